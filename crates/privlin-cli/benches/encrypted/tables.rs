//! Random tables as .npy files, and the plain server on them.

use std::fs;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use flate2::{Compression, write::GzEncoder};
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};
use privlin_lattice::{Limits, Request, Run};
use privlin_table::{Data, Options, Source, Table};

/// What a table's cells are.
#[derive(Clone, Copy, PartialEq)]
pub enum Cells {
    Genotypes,
    Int8,
    Prices,
    Float32,
}

impl Cells {
    /// The bits of a cell in the bit-packed table.
    fn bits(self) -> usize {
        match self {
            Self::Genotypes => 2,
            Self::Int8 => 8,
            Self::Prices => 20,
            Self::Float32 => 32,
        }
    }

    fn numpy_type(self) -> &'static str {
        match self {
            Self::Genotypes | Self::Int8 => "|i1",
            Self::Prices => "<i4",
            Self::Float32 => "<f4",
        }
    }

    fn append(self, rng: &mut StdRng, bytes: &mut Vec<u8>) {
        match self {
            Self::Genotypes => bytes.push(u8::from(rng.gen_bool(0.3)) + u8::from(rng.gen_bool(0.3))),
            Self::Int8 => bytes.push(rng.r#gen()),
            Self::Prices => bytes.extend(rng.gen_range(0..1i32 << 20).to_le_bytes()),
            // About normal, as embeddings are.
            Self::Float32 => {
                bytes.extend((0..4).map(|_| rng.gen_range(-0.05..0.05)).sum::<f32>().to_le_bytes())
            }
        }
    }
}

/// A table on the disk.
pub struct File {
    pub path: PathBuf,
    pub messages: usize,
    pub cells: usize,
    pub packed_bytes: usize,
}

impl File {
    pub fn write(folder: &Path, cells: Cells, messages: usize, length: usize) -> Result<Self> {
        let kind = cells.numpy_type();
        let header =
            format!("{{'descr': '{kind}', 'fortran_order': True, 'shape': ({length}, {messages}), }}");
        let mut bytes = [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes()].concat();
        let rng = &mut StdRng::seed_from_u64(1);
        for _ in 0..messages * length {
            cells.append(rng, &mut bytes);
        }
        let path = folder.join("table.npy");
        fs::write(&path, bytes)?;
        Ok(Self {
            path,
            messages,
            cells: messages * length,
            packed_bytes: messages * length * cells.bits() / 8,
        })
    }

    pub fn gzipped_bytes(&self) -> Result<usize> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&fs::read(&self.path)?)?;
        Ok(encoder.finish()?.len())
    }

    /// The seconds in which the plain server, on `fhe-math` and one thread, answers a request.
    pub fn plain_seconds(&self, request: Vec<u8>) -> Result<f64> {
        let table = Narrow(Table::load(Source::open(&self.path)?, &Options::default())?);
        let start = Instant::now();
        let shape = Request::stated_shape(&request)?;
        std::hint::black_box(Request::decode(request, &shape, &Limits::NONE)?.answer_plainly(&table)?);
        Ok(start.elapsed().as_secs_f64())
    }
}

/// The same narrow columns that the real server reads.
struct Narrow(Table);

impl privlin_lattice::Table for Narrow {
    fn planes(&self) -> usize {
        self.0.planes().len()
    }

    fn messages(&self) -> usize {
        self.0.description().messages()
    }

    fn length(&self) -> usize {
        self.0.description().length()
    }

    fn read<'a>(
        &'a self,
        plane: usize,
        message: usize,
        positions: Range<usize>,
        buffer: &'a mut Vec<i128>,
    ) -> Run<'a> {
        let run = match &self.0.planes()[plane] {
            Data::Goldilocks(dataset) => dataset.integers(message, positions, buffer),
            Data::Mersenne127(dataset) => dataset.integers(message, positions, buffer),
        };
        run.expect("a table's planes hold integers")
    }
}

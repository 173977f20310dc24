//! Plonky3 as a peer. `benches/peers/peer.rs` describes what it reads and writes.

use std::hint::black_box;
use std::io::{self, BufWriter, Read, Write};

use p3_baby_bear::BabyBear;
use p3_bn254::Bn254;
use p3_field::{Algebra, PackedValue, PrimeCharacteristicRing, PrimeField};
use p3_goldilocks::Goldilocks;
use privlin_peers::seconds;

/// One block of a query, with its rows gathered and packed.
struct Block<F: PrimeField> {
    weights: Vec<F>,
    terms: Vec<Vec<F::Packing>>,
    addends: Vec<Vec<F::Packing>>,
}

type Loop<F> = fn(&Block<F>, usize, &mut [Vec<<F as p3_field::Field>::Packing>]);

/// `mixed_dot_product` over `R` terms at a time, in blocks of `columns`.
fn multiply<F: PrimeField, const R: usize>(block: &Block<F>, columns: usize, out: &mut [Vec<F::Packing>]) {
    let (terms, len) = (block.terms.len(), block.addends[0].len());
    let step = columns / F::Packing::WIDTH;
    for start in (0..len).step_by(step) {
        let span = start..len.min(start.saturating_add(step));
        for (out, addend) in out.iter_mut().zip(&block.addends) {
            out[span.clone()].copy_from_slice(&addend[span.clone()]);
        }
        for first in (0..terms).step_by(R) {
            for (out, weights) in out.iter_mut().zip(block.weights.chunks_exact(terms)) {
                // A short last group is filled up with zero weights on a row that is in cache.
                let weights: [F; R] =
                    std::array::from_fn(|i| weights.get(first + i).copied().unwrap_or(F::ZERO));
                let out = &mut out[span.clone()];
                let rows: [&[F::Packing]; R] =
                    std::array::from_fn(|i| &block.terms[(first + i).min(terms - 1)][start..][..out.len()]);
                for (col, sum) in out.iter_mut().enumerate() {
                    *sum += F::Packing::mixed_dot_product(&std::array::from_fn(|i| rows[i][col]), &weights);
                }
            }
        }
    }
}

fn read<F: PrimeField>(input: &mut impl Read, len: usize, size: usize) -> io::Result<Vec<F>> {
    let mut bytes = vec![0; len * size];
    input.read_exact(&mut bytes)?;
    let base = F::from_u64(1 << 32);
    let element = |bytes: &[u8]| {
        bytes
            .as_chunks()
            .0
            .iter()
            .rev()
            .fold(F::ZERO, |x, &word| x * base + F::from_u32(u32::from_le_bytes(word)))
    };
    Ok(bytes.chunks_exact(size).map(element).collect())
}

fn serve<F: PrimeField>(
    input: &mut impl Read,
    header: [usize; 5],
    loops: &[(Loop<F>, usize)],
) -> io::Result<()> {
    let [size, count, rows, terms, cols] = header;
    // The modulus: the size has already told the fields apart, and the driver checks the result.
    read::<F>(input, 1, size)?;
    let mut blocks = Vec::new();
    for _ in 0..count {
        let weights = read(input, rows * terms, size)?;
        let mut row = |_| read::<F>(input, cols, size).map(|row| F::Packing::pack_slice(&row).to_vec());
        let terms = (0..terms).map(&mut row).collect::<io::Result<_>>()?;
        blocks.push(Block { weights, terms, addends: (0..rows).map(row).collect::<io::Result<_>>()? });
    }
    let mut out = vec![vec![F::Packing::ZERO; cols / F::Packing::WIDTH]; count * rows];
    let time = |&(multiply, columns): &(Loop<F>, usize), out: &mut [Vec<F::Packing>]| {
        let blocks = blocks.iter().zip(out.chunks_mut(rows));
        seconds(|| blocks.for_each(|(block, out)| multiply(block, columns, black_box(out))))
    };

    time(&loops[0], &mut out);
    let expected = out.clone();
    let mut output = BufWriter::new(io::stdout().lock());
    for x in out.iter().flat_map(|row| F::Packing::unpack_slice(row)) {
        let mut bytes = x.as_canonical_biguint().to_bytes_le();
        bytes.resize(size, 0);
        output.write_all(&bytes)?;
    }
    output.flush()?;
    while input.read(&mut [0])? == 1 {
        let mut best = f64::INFINITY;
        for candidate in loops {
            best = best.min(time(candidate, &mut out));
            let mut rows = out.iter().zip(&expected);
            assert!(
                rows.all(|(a, b)| F::Packing::unpack_slice(a) == F::Packing::unpack_slice(b)),
                "loops differ"
            );
        }
        output.write_all(&best.to_le_bytes())?;
        output.flush()?;
    }
    Ok(())
}

/// Every loop that is best for some shape of a packed field.
fn packed_loops<F: PrimeField>() -> Vec<(Loop<F>, usize)> {
    let loops: [Loop<F>; 3] = [multiply::<F, 4>, multiply::<F, 6>, multiply::<F, 8>];
    loops.into_iter().flat_map(|multiply| [(multiply, 512), (multiply, usize::MAX)]).collect()
}

fn main() -> io::Result<()> {
    let input = &mut io::stdin().lock();
    let mut header = [0; 5];
    for number in &mut header {
        let mut bytes = [0; 8];
        input.read_exact(&mut bytes)?;
        *number = u64::from_le_bytes(bytes) as usize;
    }
    match header[0] {
        4 => serve::<BabyBear>(input, header, &packed_loops()),
        8 => serve::<Goldilocks>(input, header, &packed_loops()),
        _ => serve::<Bn254>(input, header, &[(multiply::<_, 8>, 512)]),
    }
}

//! Parquet files. They are read one chunk at a time: one column of one group of rows.

mod pages;
mod pandas;
mod table;
mod values;

use std::io::{Seek, SeekFrom};

use pages::{Chunk, Pages};
use pandas::Pandas;
use parquet::column::reader::get_column_reader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
pub(crate) use table::{grid, open};
use values::{Meaning, Piece};

use super::guard::{damaged, guarded};
use crate::model::decimal::Decimal;
use crate::model::error::{Error, Quoted, Result};
use crate::model::limits::{self, Limit, check_room};
use crate::model::notes::{Notes, listed};
use crate::read::source::{Seekable, Source};
use crate::read::text::join_header;

const PARQUET: &str = "a Parquet file";

const FOOTER: Limit = Limit::new(64 << 20, "bytes in the footer of a Parquet file");
/// A limit on cells for each byte of the file. Parquet stores a run of one value in a few bytes, however long it is.
const DENSITY: Limit = Limit::new(250, "cells for each byte, in a Parquet file of over 50,000,000 cells");
const ANY_DENSITY_UP_TO: u64 = 50_000_000;

fn fault(reason: impl std::fmt::Display) -> Error {
    damaged(PARQUET, reason)
}

/// Takes out an error of this crate that came back through the parquet crate. Any other means a damaged file.
fn unwrapped(error: ParquetError) -> Error {
    match error {
        ParquetError::External(error) => error.downcast::<Error>().map_or_else(fault, |error| *error),
        error => fault(error),
    }
}

/// A column of the table.
struct Field {
    name: String,
    origin: Origin,
    meaning: Meaning,
    is_index: bool,
}

/// Where the values of a field come from.
#[derive(Clone, Copy)]
enum Origin {
    /// The file's column at this position.
    Stored(usize),
    /// An index of evenly spaced numbers, which pandas describes and does not store.
    Range { start: i64, step: i64 },
}

struct File<'a> {
    content: Box<dyn Seekable + 'a>,
    size: u64,
    metadata: ParquetMetaData,
    /// The index comes first, as pandas shows it.
    fields: Vec<Field>,
}

impl<'a> File<'a> {
    fn open(source: &'a Source, notes: &mut Notes) -> Result<Self> {
        let mut content = source.seekable()?;
        let size = content.seek(SeekFrom::End(0))?;
        let end = read_at(&mut content, size, size.saturating_sub(8), 8)?;
        let [a, b, c, d, b'P', b'A', b'R', b'1'] = end[..] else { return Err(fault("it has no footer")) };
        let length = u32::from_le_bytes([a, b, c, d]).into();
        FOOTER.check(length)?;
        let footer = read_at(&mut content, size, (size - 8).saturating_sub(length), length)?;
        // A list in the footer may claim an element for each byte that is left, and the parquet crate allocates them
        // all at once.
        check_room(length * 100, "the Parquet footer")?;
        let metadata =
            guarded(PARQUET, || ParquetMetaDataReader::decode_metadata(&footer).map_err(unwrapped))?;

        let fields = fields(&metadata, notes);
        limits::COLUMNS.check(fields.len() as u64)?;
        let rows = metadata
            .row_groups()
            .iter()
            .fold(0, |rows, group| (group.num_rows() as u64).saturating_add(rows));
        let cells = rows.saturating_mul(fields.len() as u64);
        if cells > ANY_DENSITY_UP_TO {
            DENSITY.check(cells / size)?;
        }
        Ok(Self { content, size, metadata, fields })
    }

    /// Hands over every cell with the position of its field, group by group and from left to right.
    fn read(&mut self, take: &mut dyn FnMut(usize, Piece<'_>) -> Result<()>) -> Result<()> {
        let mut top = 0;
        for group in self.metadata.row_groups().iter().filter(|group| group.num_rows() > 0) {
            let rows = group.num_rows() as usize;
            for (position, field) in self.fields.iter().enumerate() {
                let take = &mut |piece: Piece<'_>| take(position, piece);
                match field.origin {
                    Origin::Range { start, step } => {
                        for row in top..top + rows {
                            let value = i128::from(start) + row as i128 * i128::from(step);
                            take(Piece::Decimals(&[Some(Decimal::new(value, 0))]))?;
                        }
                    }
                    Origin::Stored(index) => guarded(PARQUET, || {
                        let column = group.column(index);
                        let (start, length) = column.byte_range();
                        let bytes = read_at(&mut self.content, self.size, start, length)?.into();
                        let pages = Pages::new(Chunk { start, bytes }, column, rows)?;
                        let reader = get_column_reader(column.column_descr_ptr(), Box::new(pages));
                        field.meaning.decode(reader, rows, column.column_descr().max_def_level(), take)
                    })?,
                }
            }
            top += rows;
        }
        Ok(())
    }
}

fn read_at(content: &mut dyn Seekable, size: u64, start: u64, length: u64) -> Result<Vec<u8>> {
    if start.saturating_add(length) > size {
        return Err(fault("a part lies beyond its end"));
    }
    check_room(length, "a column of the Parquet file")?;
    let mut bytes = vec![0; length as usize];
    content.seek(SeekFrom::Start(start))?;
    content.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// The columns that a table can hold, with their names. Leaves a note about the others.
fn fields(metadata: &ParquetMetaData, notes: &mut Notes) -> Vec<Field> {
    let pandas = Pandas::of(metadata.file_metadata());
    let range = pandas.range().map(|(name, start, step)| Field {
        name,
        origin: Origin::Range { start, step },
        meaning: Meaning::Number(0),
        is_index: true,
    });
    let mut fields = Vec::from_iter(range);
    let mut left_out = Vec::new();
    for (index, column) in metadata.file_metadata().schema_descr().columns().iter().enumerate() {
        let name = column.path().parts().join(".");
        match Meaning::of(column) {
            Some(meaning) => {
                fields.push(Field {
                    is_index: pandas.is_index(&name),
                    name,
                    origin: Origin::Stored(index),
                    meaning,
                });
            }
            None => left_out.extend(column.path().parts().first()),
        }
    }
    left_out.dedup();
    if let Some(list) = listed(left_out.iter().map(|name| Quoted(name))) {
        notes.remark(format_args!("columns of lists or other compound values left out: {list}"));
    }
    fields.sort_by_key(|field| !field.is_index);

    let levels: Vec<Vec<String>> = fields.iter().map(|field| pandas.levels(&field.name)).collect();
    let row = |level: usize| levels.iter().map(|name| name.get(level).cloned().unwrap_or_default()).collect();
    let header = (0..levels.iter().map(Vec::len).max().unwrap_or(1)).map(row).collect();
    let values: Vec<usize> = (0..fields.len()).filter(|&i| !fields[i].is_index).collect();
    for (field, name) in fields.iter_mut().zip(join_header(header, &values)) {
        field.name = name;
    }
    fields
}

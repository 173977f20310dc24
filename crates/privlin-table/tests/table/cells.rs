//! Tables of given cells, and what their planes hold, in big integers.

use num_bigint::BigInt;
use privlin::Dataset;
use privlin_table::{Column, Columns, Data, Decimal, Options, Result, Sink, Table, TableField};

/// The oracle counts in units of 10^-PLACES.
const PLACES: i32 = 330;

pub fn power(exponent: i32) -> BigInt {
    BigInt::from(10).pow(u32::try_from(PLACES + exponent).unwrap())
}

pub fn exact(number: impl ToString) -> BigInt {
    let text = number.to_string();
    let (digits, exponent) =
        text.split_once('e').map_or((&text[..], 0), |(digits, e)| (digits, e.parse().unwrap()));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    format!("{whole}{fraction}").parse::<BigInt>().unwrap() * power(exponent - fraction.len() as i32)
}

/// Rows of cells, where an empty one is missing, behind a column of labels.
#[derive(Clone, Debug)]
pub struct Grid {
    pub names: Vec<String>,
    pub rows: Vec<(String, Vec<String>)>,
}

impl Grid {
    /// The columns are named c0, c1, … and the rows r0, r1, ….
    pub fn new(rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let rows: Vec<_> = rows.into_iter().enumerate().map(|(i, row)| (format!("r{i}"), row)).collect();
        Self { names: (0..rows[0].1.len()).map(|j| format!("c{j}")).collect(), rows }
    }

    /// From rows between semicolons, of cells between commas.
    pub fn parse(text: &str) -> Self {
        Self::new(text.split(';').map(|row| row.split(',').map(|cell| cell.trim().to_owned()).collect()))
    }

    pub fn table(&self, options: &Options) -> Result<Table> {
        Table::from_columns(&mut self.clone(), options)
    }
}

impl Columns for Grid {
    fn columns(&self) -> Vec<Column> {
        [Column::text("id")].into_iter().chain(self.names.iter().map(Column::numbers)).collect()
    }

    fn read(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        for (label, cells) in &self.rows {
            sink.label(0, label)?;
            cells.iter().try_for_each(|cell| sink.number(cell.parse::<Decimal>().ok()))?;
        }
        Ok(())
    }
}

/// The integers of each message of a plane.
pub fn integers(plane: &Data) -> Vec<Vec<i128>> {
    fn read<F: TableField>(dataset: &Dataset<F>) -> Vec<Vec<i128>> {
        let modulus = F::KIND.modulus() as i128;
        let centred = |element: &F| {
            let value: i128 = element.to_string().parse().unwrap();
            if value > modulus / 2 { value - modulus } else { value }
        };
        let message = |message| dataset.select(&[message]).unwrap().row(0).iter().map(centred).collect();
        (0..dataset.messages()).map(message).collect()
    }
    match plane {
        Data::Goldilocks(dataset) => read(dataset),
        Data::Mersenne127(dataset) => read(dataset),
    }
}

/// The values of each message, added up over the planes, whose bounds are checked on the way.
pub fn held(table: &Table) -> Vec<Vec<BigInt>> {
    let description = table.description();
    let mut values = vec![vec![BigInt::ZERO; description.length()]; description.messages()];
    assert_eq!(description.planes().len(), table.planes().len());
    for (plane, data) in description.planes().iter().zip(table.planes()) {
        let unit = power(plane.unit());
        for (value, integer) in values.iter_mut().flatten().zip(integers(data).into_iter().flatten()) {
            assert!(integer.unsigned_abs() <= plane.largest(), "{integer} in {plane:?}");
            *value += &unit * integer;
        }
    }
    values
}

/// The bytes of a cell of each message, in each plane.
pub fn widths(table: &Table) -> Vec<Vec<usize>> {
    let width = |data: &Data, message| match data {
        Data::Goldilocks(dataset) => dataset.entry_bytes(message).unwrap(),
        Data::Mersenne127(dataset) => dataset.entry_bytes(message).unwrap(),
    };
    let messages = 0..table.description().messages();
    table.planes().iter().map(|data| messages.clone().map(|message| width(data, message)).collect()).collect()
}

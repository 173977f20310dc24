//! The crate's one error type.

use ark_std::{string::String, vec::Vec};

use crate::field::FieldFault;

/// The result of anything in this crate that can fail.
pub type Result<T> = core::result::Result<T, Error>;

/// What was wrong, with the numbers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Each variant's message explains its fields.
pub enum Error {
    #[error("{what} must be at least 1")]
    Zero { what: &'static str },

    #[error("{dimension} combinations of {support_size} messages cannot be independent: L must not exceed D")]
    DimensionExceedsSupport { dimension: usize, support_size: usize },

    #[error("a support of {support_size} messages does not fit among {messages}: D must not exceed K")]
    SupportExceedsMessages { support_size: usize, messages: usize },

    #[error("index {index} is out of range: there are {len}, counted from 0")]
    IndexOutOfRange { index: usize, len: usize },

    #[error("index {index} is given more than once")]
    RepeatedIndex { index: usize },

    #[error("index {index} comes after {after}, and the indices must ascend")]
    NotAscending { index: usize, after: usize },

    #[error("row {row} has {found} entries, and the first has {expected}")]
    RaggedMatrix { row: usize, expected: usize, found: usize },

    #[error("{what} is {found}, and should be {expected}")]
    WrongShape { what: &'static str, expected: usize, found: usize },

    #[error("{count} {what} do not fit in memory")]
    TooLarge { what: &'static str, count: u128 },

    #[error("this code needs a field of at least {needed} elements, and this one has {order}")]
    FieldTooSmall { order: u64, needed: u64 },

    #[error("a field of {order} elements is too small for this outer code: take one of at least {enough}")]
    FieldTooSmallForOuterCode { order: u64, enough: u64 },

    #[error(
        "this type is not a working field: {0}; define one with an odd prime modulus, `#[derive(MontConfig)]` and \
         `Fp64<MontBackend<_, 1>>` (or a wider `Fp`), not with `SmallFp` or `define_field!`; for characteristic 2, \
         take `fields::Gf2`"
    )]
    BrokenField(FieldFault),

    #[error("the bytes of a field element hold a number that is not below the modulus")]
    NonCanonicalElement,

    #[error("point {index} repeats an earlier one, and a GRS code needs distinct points")]
    RepeatedPoint { index: usize },

    #[error("multiplier {index} is zero, and a GRS code needs nonzero multipliers")]
    ZeroMultiplier { index: usize },

    #[error("this {rows} by {cols} matrix does not generate a GRS code of dimension {rows}")]
    NotGrs { rows: usize, cols: usize },

    #[error("the MDS test was undecided after its budget of {budget} minors")]
    BudgetExhausted { budget: u64 },

    #[error("the query does not span the demand: row {row} of V is no combination of its rows")]
    NotSpanned { row: usize },

    /// A scheme does not take these parameters, whatever the demand.
    #[error("{scheme} needs {requirement}, and here K = {messages}, D = {support_size}, L = {dimension}")]
    Unsupported {
        scheme: String,
        requirement: String,
        messages: usize,
        support_size: usize,
        dimension: usize,
    },

    #[error("a part of {size} messages cannot hold {needed}, the support and its padding")]
    PartTooSmall { size: usize, needed: usize },

    #[error(
        "parts of {in_parts} messages in all do not leave a whole number of plain parts of {support_size} \
         among {messages}"
    )]
    PartsDoNotFit { in_parts: usize, support_size: usize, messages: usize },

    #[error(
        "a part of {size} messages needs a random code: only plain, covered and whole parts take any weights"
    )]
    PartNeedsCode { size: usize },

    #[error("none of the {sets} sets holds the whole support: they were drawn for another")]
    SupportNotCovered { sets: usize },

    #[error(
        "these sets are from a query with decoys, and asking again would show the support: only `Cover` can ask again"
    )]
    HadDecoys,

    #[error("the layout is not private: position {position} does not have the weight D/K")]
    UnevenWeight { position: usize },

    #[error(
        "{count} servers are too few where {colluding} may pool what they see and {spare} may be down or wrong: at \
         least one must be taken to look, and one more is needed beyond both numbers"
    )]
    TooFewServers { count: usize, colluding: usize, spare: usize },

    #[error(
        "there are too many ways for {spare} of {count} servers to be wrong to try them all: take fewer spares"
    )]
    TooManySpares { count: usize, spare: usize },

    #[error("{needed} servers must answer, and only {found} did")]
    TooFewAnswers { needed: usize, found: usize },

    #[error(
        "the answers of the {found} servers do not agree on one result that {needed} of them bear out: a server is \
         wrong, or holds another version of the table"
    )]
    AnswersDisagree { needed: usize, found: usize },

    #[error(
        "the query needs {needed} known messages, and the demand knows {found}: see `Demand::with_known_messages`"
    )]
    TooFewKnown { needed: usize, found: usize },

    #[error("message {index} is both in the support and known: side information is about other messages")]
    KnownInSupport { index: usize },

    #[error("coefficient {index} of the known combination is zero: leave its message out")]
    ZeroCoefficient { index: usize },

    #[error("{count} distinct numbers cannot be drawn from {free}")]
    TooFewToDraw { count: usize, free: u64 },

    #[error("the coins give the same outcome again and again: use a working random generator")]
    StuckCoins,

    #[error("the plot could not be drawn: {reason}")]
    Plot { reason: String },

    #[error(transparent)]
    Kernel(privlin_kernel::Error),

    #[error(transparent)]
    Wire(#[from] crate::wire::Fault),
}

impl Error {
    /// For an error from a code that is to get `columns` more columns. A field that is too small is then reported
    /// with a size that has an element for each of those as well.
    pub(crate) fn with_more_columns(self, columns: usize) -> Self {
        match self {
            Self::FieldTooSmall { order, needed } => {
                Self::FieldTooSmall { order, needed: needed.saturating_add(columns as u64) }
            }
            error => error,
        }
    }
}

/// An empty vector with room for `count` items, or an error in place of an abort.
pub(crate) fn reserve<T>(what: &'static str, count: u128) -> Result<Vec<T>> {
    let mut items = Vec::new();
    match usize::try_from(count).map(|count| items.try_reserve_exact(count)) {
        Ok(Ok(())) => Ok(items),
        _ => Err(Error::TooLarge { what, count }),
    }
}

pub(crate) fn check_shape(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::WrongShape { what, expected, found }) }
}

pub(crate) fn check_nonzero(what: &'static str, count: usize) -> Result<()> {
    if count == 0 { Err(Error::Zero { what }) } else { Ok(()) }
}

pub(crate) fn check_index(index: usize, len: usize) -> Result<()> {
    if index < len { Ok(()) } else { Err(Error::IndexOutOfRange { index, len }) }
}

/// The positions of `indices` in ascending order of their values, which must be distinct.
pub(crate) fn ascending_order(indices: &[usize]) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..indices.len()).collect();
    order.sort_unstable_by_key(|&at| indices[at]);
    match order.windows(2).find(|pair| indices[pair[0]] == indices[pair[1]]) {
        Some(pair) => Err(Error::RepeatedIndex { index: indices[pair[0]] }),
        None => Ok(order),
    }
}

//! The one list of the options, from which the command makes its flags and the Python package its keywords.

use super::{DecimalMark, Delimiter, Encoding, Options};
use crate::model::error::Result;

/// One option, as a front end needs to know it.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// With hyphens between its words, and none in front.
    pub name: &'static str,
    /// Whether it is about a file, and so means nothing for columns in memory.
    pub needs_file: bool,
    /// What stands for its value in the help. Empty if it takes none.
    pub placeholder: &'static str,
    /// What the command's help says of it.
    pub help: Help,
    /// The kind of its value, and how that gets into [`Options`].
    pub setter: Setter,
}

/// An option's line of help.
#[derive(Clone, Copy, Debug)]
pub struct Help {
    /// For a table.
    pub table: &'static str,
    /// For a weights file. `None` if a weights file has no such option.
    pub weights: Option<&'static str>,
}

/// The kinds of value, each with the function that sets it.
#[derive(Clone, Copy, Debug)]
pub enum Setter {
    /// Off unless it is given.
    Switch(fn(Options, bool) -> Options),
    /// On, off, or guessed. The help is for the flag that turns it off.
    OnOrOff(fn(Options, Option<bool>) -> Options, Help),
    /// A number of lines or rows.
    Count(fn(Options, Option<u64>) -> Options),
    /// A number of digits.
    Digits(fn(Options, Option<u32>) -> Options),
    /// A word that must be parsed.
    Word(fn(Options, &str) -> Result<Options>),
    /// A name or a position.
    Name(fn(Options, Option<String>) -> Options),
    /// Any number of names, words or numbers.
    Names(fn(Options, Vec<String>) -> Options),
}

const fn for_tables(table: &'static str) -> Help {
    Help { table, weights: None }
}

const fn for_both(table: &'static str, weights: &'static str) -> Help {
    Help { table, weights: Some(weights) }
}

/// Every option of [`Options`], in the order of the command's help.
pub const OPTIONS: &[Declared] = &[
    Declared {
        name: "header",
        needs_file: true,
        placeholder: "",
        help: for_both("The first row names the columns", "The first row names the outputs"),
        setter: Setter::OnOrOff(
            Options::header,
            for_both("The first row is data, and the columns are named 1, 2, …", "The first row is weights"),
        ),
    },
    Declared {
        name: "header-rows",
        needs_file: true,
        placeholder: "N",
        help: for_both("The number of rows of the header", "The number of rows of the header"),
        setter: Setter::Count(Options::header_rows),
    },
    Declared {
        name: "delimiter",
        needs_file: true,
        placeholder: "DELIMITER",
        help: for_both(
            "What separates cells: comma, semicolon, tab, space, pipe or one character",
            "What separates cells",
        ),
        setter: Setter::Word(|options, word| Ok(options.delimiter(word.parse::<Delimiter>()?))),
    },
    Declared {
        name: "skip",
        needs_file: true,
        placeholder: "LINES",
        help: for_both("The number of lines above the table", "The number of lines above the header"),
        setter: Setter::Count(Options::skip),
    },
    Declared {
        name: "stop",
        needs_file: true,
        placeholder: "LINE",
        help: for_both("The last line of the table", "The last line of the weights"),
        setter: Setter::Count(Options::stop),
    },
    Declared {
        name: "keep-empty-rows",
        needs_file: true,
        placeholder: "",
        help: for_tables("Take a row of empty cells for one of missing values"),
        setter: Setter::Switch(Options::keep_empty_rows),
    },
    Declared {
        name: "sheet",
        needs_file: true,
        placeholder: "NAME",
        help: for_both(
            "The sheet of a workbook, or the file or array in an archive, by name or position",
            "The sheet of a workbook, or the file in an archive, by name or position",
        ),
        setter: Setter::Name(Options::sheet),
    },
    Declared {
        name: "decimal",
        needs_file: true,
        placeholder: "MARK",
        help: for_both("The decimal mark: point or comma", "The decimal mark: point or comma"),
        setter: Setter::Word(|options, word| Ok(options.decimal(word.parse::<DecimalMark>()?))),
    },
    Declared {
        name: "encoding",
        needs_file: true,
        placeholder: "ENCODING",
        help: for_both(
            "The encoding of a file without a byte-order mark, such as windows-1251",
            "The encoding of a file of weights or names that has no byte-order mark",
        ),
        setter: Setter::Word(|options, word| Ok(options.encoding(word.parse::<Encoding>()?))),
    },
    Declared {
        name: "text",
        needs_file: false,
        placeholder: "COLUMN",
        help: for_both(
            "A column that is text, whatever it holds; may be repeated",
            "A column of remarks, not of weights; may be repeated",
        ),
        setter: Setter::Names(Options::text),
    },
    Declared {
        name: "missing",
        needs_file: false,
        placeholder: "WORD",
        help: for_tables("One more word or number that marks a missing cell; may be repeated"),
        setter: Setter::Names(Options::missing),
    },
    Declared {
        name: "messages",
        needs_file: false,
        placeholder: "WHICH",
        help: for_tables("What is chosen privately: columns, or rows (the people of a cohort)"),
        setter: Setter::Word(|options, word| Ok(options.messages(word.parse()?))),
    },
    Declared {
        name: "names",
        needs_file: false,
        placeholder: "COLUMN",
        help: for_both(
            "The column that names the rows, with --messages rows",
            "The column that holds the names",
        ),
        setter: Setter::Name(Options::names),
    },
    Declared {
        name: "number-rows",
        needs_file: false,
        placeholder: "",
        help: for_tables("Name the rows 1, 2, …, with --messages rows"),
        setter: Setter::Switch(Options::number_rows),
    },
    Declared {
        name: "digits",
        needs_file: false,
        placeholder: "N",
        help: for_tables(
            "Round each column to N digits of its largest value, for a smaller table and smaller answers",
        ),
        setter: Setter::Digits(Options::digits),
    },
];

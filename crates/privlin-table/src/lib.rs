//! Tables in and out of [`privlin`], and decimals to and from field elements.
//!
//! A server loads a [`Table`], publishes its [`Description`] and answers queries from its [`Data`]. A client
//! resolves its [`Weights`] against the description alone. The [`Plan`] that results gives it a demand, and turns
//! what it recovers into [`Results`].
//!
//! ```
//! use privlin::rand::rngs::OsRng;
//! use privlin::{PrivacyScheme, schemes::Cover};
//! use privlin_table::{Data, Options, Source, Table, Weights};
//!
//! let file = "shop;tea;coffee;milk;sugar\nNorth;1,5;2,25;7;1\nSouth;NA;4;8;2\n";
//! let table = Table::load(Source::from_bytes("sales.csv", file), &Options::default())?;
//! let Data::Goldilocks(dataset) = table.data() else { panic!("small numbers get the small field") };
//!
//! let plan = Weights::sum(["Tea", "coffee"]).resolve(table.description())?;
//! let demand = plan.demand()?;
//! let query = Cover.query(&demand, &mut OsRng)?;
//! let recovered = query.recover(&demand, &dataset.answer(&query)?)?;
//!
//! let mut csv = Vec::new();
//! plan.results(&recovered)?.write_csv(&mut csv)?;
//! assert_eq!(csv, b"shop,sum\nNorth,3.75\nSouth,\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Delimited text and .npy arrays are always read. These features add more:
//!
//! | Feature | Files |
//! |---|---|
//! | `parquet` | Parquet |
//! | `workbooks` | Excel and OpenDocument |
//! | `zip` | .npz, and a zip archive of a table |

mod build;
mod cell;
mod columns;
mod decimal;
mod description;
mod error;
mod formats;
mod limits;
mod load;
mod missing;
mod names;
mod notes;
mod npy;
mod number;
mod options;
mod plan;
mod results;
mod scale;
mod source;
mod steady;
mod table;
mod text;
mod weights;
mod wording;

pub use build::{Part, Shard, Survey};
pub use columns::{Column, Columns, Element, Native, Numbers, Sink};
pub use decimal::Decimal;
pub use description::{Description, Plane, TextColumn, Version2};
pub use error::{Cause, Error, Place, Result};
pub use names::name_key;
pub use options::{DecimalMark, Delimiter, Encoding, Messages, Options};
pub use plan::Plan;
pub use results::{Output, Results};
pub use scale::{FieldKind, TableField};
pub use source::Source;
pub use table::{Data, Table};
pub use weights::{IfMissing, WeightLayout, WeightValue, Weights};
pub use wording::{Message, Setting, Style, Worded};

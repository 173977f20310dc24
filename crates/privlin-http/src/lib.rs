//! A server for [`privlin_table`] tables, and a client that queries them privately and repeatedly.
//!
//! ```
//! use privlin::fields::Goldilocks;
//! use privlin_http::{Access, Client, Server, State};
//! use privlin_table::{Options, Source, Table, Weights};
//!
//! let file = "shop,tea,coffee,milk,sugar\nNorth,1.5,2.25,7,1\nSouth,3,4,8,2\n";
//! let table = Table::load(Source::from_bytes("sales.csv", file), &Options::default())?;
//! let server = Server::bind("127.0.0.1:0", Access::Local)?.start(table)?;
//!
//! # let folder = tempfile::tempdir()?;
//! let (weights, state) = (Weights::sum(["tea", "coffee"]), State::open(&folder)?);
//! let remote = Client::new(&server.url())?.info()?;
//! // `remote.description().field()` says which field to name here.
//! let prepared = remote.prepare::<Goldilocks>(&weights, &state)?;
//! assert!(prepared.warnings().is_empty());
//!
//! let mut csv = Vec::new();
//! prepared.send(|_received, _total| {})?.write_csv(&mut csv)?;
//! assert_eq!(csv, b"shop,sum\nNorth,3.75\nSouth,7\n");
//! server.stop();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! All calls block. The server runs on threads of its own.

mod address;
mod client;
mod error;
mod server;
mod state;
mod token;

pub use client::{Client, Prepared, Remote};
pub use error::{Error, Result};
pub use server::{Access, Event, Limits, Running, Server};
pub use state::{State, Warning};
pub use token::Token;

const INFO_PATH: &str = "/v1/info";
const ANSWER_PATH: &str = "/v1/answer";
const BYTES_TYPE: &str = "application/octet-stream";

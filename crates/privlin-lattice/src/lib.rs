//! Exact weighted sums of one server's integers, with the weights encrypted under ring-LWE.
//!
//! A server holds K messages of N integers, in one or more planes. A client has L rows of K integer weights, and
//! gets the L × N products for each plane. The server learns L and about how large the weights may be. The bytes
//! grow about as the square root of the table, so a small table is better downloaded.
//!
//! ```
//! use privlin_lattice::{Error, Limits, Parameters, Request, Shape, Slices};
//!
//! // Public: 3 messages of 2 values, in one plane with no magnitude above 100.
//! let shape = Shape::new(3, 2, &[100])?;
//! let limits = Limits::default();
//!
//! // The client declares one row, whose magnitudes add up to at most 1000.
//! let parameters = Parameters::choose(&shape, 1, 1000, &limits)?;
//! let (query, secret) = parameters.encrypt(&[2, 0, -1])?;
//!
//! // The server checks the request before it does any work.
//! let values: [i8; 6] = [1, 2, 30, 40, -5, 100];
//! let request = Request::decode(query.bytes().to_vec(), &shape, &limits)?;
//! let mut sent = Vec::new();
//! let send = |bytes: &[u8]| {
//!     sent.extend_from_slice(bytes);
//!     Ok::<_, Error>(())
//! };
//! request.answer(&Slices::new(3, &[&values])?, send, &|| false)?;
//! assert_eq!(sent.len() as u64, parameters.cost().answer_bytes());
//!
//! // The client copies the answer, closes the connection, and only then decrypts.
//! let mut copy = Vec::new();
//! query.copy_answer(&mut &sent[..], &mut copy)?;
//! assert_eq!(secret.decrypt(&mut &copy[..])?, [[7, -96]]);
//! # Ok::<_, Error>(())
//! ```
//!
//! # The construction
//!
//! Polynomials lie in Z\[x\]/(xⁿ + 1). A ciphertext is a *mask* and a *body* modulo q, and its *phase* under the
//! secret s is body + mask·s.
//!
//! 1. The table is cut into *tiles* of a messages by b positions. A run of a messages is a *chunk*, and a run of b
//!    positions a *block*. Values too wide for one modulus are first cut into digits, each a *layer* of its plane.
//! 2. For each chunk, the client encrypts the polynomial with Δ times row l's weight of message i at x^(l·a − i).
//! 3. The server puts a tile's value of message i and position j at x^(j·L·a + i), multiplies, and adds over the
//!    chunks. The phase then has Δ times the result of row l and position j at x^((j·L + l)·a).
//! 4. Only one coefficient in a is of use. So the server *folds* 2^p blocks into one ciphertext, with Galois keys
//!    that the client sent along. That ciphertext, less its low bits, is a *piece* of the answer.
//! 5. The client divides the phase by Δ and rounds. An honest answer gives a wrong result with a probability
//!    below 2⁻¹²⁸.
//!
//! # What is hidden
//!
//! The weights are hidden if ring-LWE is hard, also where keys encrypt the secret itself (circular security).
//! Published estimates give about 128 bits against classical computers. Neither this composition nor `fhe-math` has
//! been audited, and the client is not constant-time. A caller must keep to these rules:
//!
//! - Take the number of rows and the bound on their totals from public settings, never from the weights.
//! - Retry only with the same [`Query`], and never after decrypting.
//! - Close the connection before decrypting.
//! - Keep the results from the server. They can reveal the weights to whoever holds the table, and a dishonest
//!   server can make them spell out the secret.
//!
//! Answers are not verified. A server can spoil some messages, and learn from the user's reaction whether they had
//! a weight.

#![forbid(unsafe_code)]

mod client;
mod digits;
mod error;
mod limits;
mod parameters;
mod plain;
mod ring;
mod server;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod wire;

pub use privlin_kernel::integers::{Integer, Run};

pub use client::{Query, Secret};
pub use error::{Error, Result};
pub use limits::{Cost, Limits, Resource};
pub use parameters::Parameters;
pub use server::{Cancel, Server};
pub use shape::Shape;
pub use table::{Slices, Table};
pub use wire::{END, Request};

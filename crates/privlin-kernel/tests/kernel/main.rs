//! The kernel against big integers.

mod oracle;
mod products;
mod refusals;

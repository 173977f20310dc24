//! The kernel against big integers.

mod ifma;
mod integers;
mod oracle;
mod products;
mod refusals;

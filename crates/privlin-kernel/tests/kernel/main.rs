//! The kernel against big integers.

mod ifma;
mod oracle;
mod products;
mod refusals;

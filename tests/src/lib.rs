//! What the test binaries share.

pub mod fields;

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));

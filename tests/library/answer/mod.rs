//! `Dataset::answer` on every back end, against plain ark-ff.

mod edges;
mod fields;
mod forms;
mod narrow;
mod oracle;

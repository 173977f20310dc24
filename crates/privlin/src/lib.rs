//! privlin.

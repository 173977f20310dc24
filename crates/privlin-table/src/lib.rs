//! privlin-table.

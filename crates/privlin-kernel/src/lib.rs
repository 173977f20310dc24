//! privlin-kernel.

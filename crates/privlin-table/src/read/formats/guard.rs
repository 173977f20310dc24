//! Turning errors and panics in other crates' readers into errors about the file.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::model::error::{Cause, Error, Result};

thread_local! {
    /// Whether this thread is inside [`guarded`].
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn damaged(format: &'static str, reason: impl Display) -> Error {
    Cause::Damaged { format, reason: reason.to_string() }.into()
}

/// Runs `read`, and reports a panic in it as damage to the file. The crates that read containers trust many of a
/// file's counts and offsets, and may panic on wrong ones.
///
/// The first call wraps the process's panic hook, so that it stays silent for these panics and for no other.
pub(super) fn guarded<T>(format: &'static str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let before = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                before(info);
            }
        }));
    });
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(damaged(format, "its parts do not fit together")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_about_the_file() {
        let error = guarded::<()>("a workbook", || panic!("index out of bounds")).unwrap_err();
        assert!(matches!(error.cause(), Cause::Damaged { format: "a workbook", .. }));
        assert!(!GUARDED.get());
    }
}

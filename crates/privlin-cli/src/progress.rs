//! Progress bars, on standard error if it is a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A callback for the work done and its total. The bar goes away with it.
pub fn bar(label: &'static str) -> impl FnMut(u64, u64) {
    let (start, mut bar) = (Instant::now(), None);
    move |done, total| {
        if bar.is_some() || start.elapsed() > PATIENCE {
            let bar = bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%, {eta} left");
                let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = ProgressBar::new(total).with_style(style).with_prefix(label);
                bar.with_finish(ProgressFinish::AndClear)
            });
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}

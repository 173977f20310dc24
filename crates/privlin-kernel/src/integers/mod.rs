//! Exact sums of narrow integers.

//! The subsets of a given size.

pub(crate) use privlin::servers::subsets;

/// How many there are; infinite beyond the range of a float.
pub(crate) fn count(len: usize, size: usize) -> f64 {
    (0..size.min(len - size).min(1100)).fold(1.0, |count, i| count * (len - i) as f64 / (i + 1) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subsets_are_listed_once_each_and_counted() {
        assert_eq!(subsets(4, 2).collect::<Vec<_>>(), [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
        assert_eq!((subsets(9, 5).count(), count(9, 5), subsets(3, 4).count()), (126, 126.0, 0));
        assert_eq!((count(1_000_000, 500_000), count(7, 7)), (f64::INFINITY, 1.0));
    }
}

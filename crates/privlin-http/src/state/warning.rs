//! What a server may learn from several queries.

use std::fmt;

/// A way in which a query and an earlier one show more than either alone. It prints as a sentence that says what.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The support overlaps an earlier one without equalling it.
    #[non_exhaustive]
    Overlap {
        /// Where the earlier query went.
        host: String,
        /// How many messages are in both.
        shared: usize,
    },
    /// The support avoids an earlier one, though both are so large that they would hardly do so by chance.
    #[non_exhaustive]
    Disjoint {
        /// Where the earlier query went.
        host: String,
    },
    /// The support is known, and its table has changed. The kept sets are used as far as they still exist.
    #[non_exhaustive]
    Reshaped {
        /// K and N when the sets were drawn.
        before: (usize, usize),
        /// K and N now.
        now: (usize, usize),
        /// How many names are new.
        added: usize,
        /// How many names are gone.
        removed: usize,
    },
    /// The support is known, and gets new sets: on request, or since both host and table are others.
    #[non_exhaustive]
    FreshSets {
        /// Where the earlier query went.
        host: String,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overlap { host, shared } => write!(
                f,
                "this choice overlaps an earlier one sent to {host}, in {shared} of its names: by intersecting the \
                 sets of the two queries, the server may learn the shared names, and from them both choices"
            ),
            Self::Disjoint { host } => write!(
                f,
                "this choice shares no name with an earlier one sent to {host}, which at their sizes is hardly chance: \
                 by finding the sets of the two queries that avoid each other, the server may learn both choices"
            ),
            Self::Reshaped { before, now, added, removed } => {
                let ((k0, n0), (k, n)) = (before, now);
                write!(
                    f,
                    "the table has changed shape since these names were first asked for, from {k0} × {n0} to {k} × {n}"
                )?;
                if added + removed == 0 {
                    return f.write_str(
                        ": the same sets are used, so the server learns only that the choice is the same",
                    );
                }
                write!(
                    f,
                    " (names: {added} added, {removed} removed). The old sets are used if they still fit, and else \
                     their messages are downloaded whole. The server may learn that the choice holds no added \
                     name, and is none of the sets that lost one. --fresh draws new sets, from which a server \
                     that saw the old ones can tell the choice"
                )
            }
            Self::FreshSets { host } => write!(
                f,
                "the same names were asked of {host} before, over other sets: whoever sees both queries can learn \
                 the names, as the intersection of their sets"
            ),
        }
    }
}

//! What a server may learn beyond what a query promises.

use std::fmt;

use privlin_table::{Setting, Style, Worded};

use super::error::printable;

/// A way in which a query may show more than it promises. It prints as a sentence that says what.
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
    /// Much the same names were asked for before the table's names changed, and no kept sets fit. New ones could be
    /// matched with that query, so the whole table is downloaded.
    #[non_exhaustive]
    NamesChanged {
        /// Where the earlier query went.
        host: String,
    },
    /// The chosen messages lie together in the table, or at equal steps.
    Neighbours,
    /// The chosen names start or end alike, and few others do.
    #[non_exhaustive]
    Alike {
        /// What they have in common.
        text: String,
    },
    /// The weights are divided by a scale for each message, from which a server can tell the messages.
    Scaled,
    /// The caller has said that the weights give a [clue](crate::QueryOptions::clue) to the choice.
    #[non_exhaustive]
    Clue {
        /// How they do.
        reason: String,
    },
    /// Names that the table lacks are left out, so the size of the support shows how many it has.
    IgnoresUnknown,
    /// A name that many weights files have, such as `const`, is a name of the table, and so counts as chosen.
    #[non_exhaustive]
    ExpectedName {
        /// That name.
        name: String,
    },
    /// All of the table's messages are chosen, or over nine in ten, as in a search by an embedding. A single server
    /// then sees the weights, and there is next to no choice to hide.
    EveryMessage,
    /// The weights file could run either way and the table's names have decided which, so the size of a request
    /// depends on those names.
    EitherWay,
    /// Two of several servers are on one host.
    #[non_exhaustive]
    SameHost {
        /// That host.
        host: String,
    },
    /// A share would cross the network unencrypted.
    #[non_exhaustive]
    InTheClear {
        /// The server that it is for.
        url: String,
    },
    /// A single server is reached over plain HTTP. That shows the server nothing more, so it is no
    /// [risk](Self::is_risk), and the command and Python show it once, before they connect.
    PlainHttp,
}

impl Warning {
    /// Whether a server may learn something about the choice or the weights. Other warnings, such as one of a longer
    /// or shorter table, are no reason to hold a query back.
    pub fn is_risk(&self) -> bool {
        !matches!(self, Self::Reshaped { added: 0, removed: 0, .. } | Self::PlainHttp)
    }
}

impl Worded for Warning {
    fn worded(&self, style: Style) -> String {
        let [encrypt, fresh, whole] =
            ["encrypt", "fresh", "whole"].map(|name| Setting::new(name).switch(true).worded(style));
        let remedies = format!(
            "{encrypt} hides the choice and the weights. So does a second server, and {whole}, which downloads \
             everything"
        );
        match self {
            Self::Overlap { host, shared } => format!(
                "this choice overlaps an earlier one sent to {host}, in {shared} of its names: by intersecting the \
                 sets of the two queries, the server may learn the shared names, and from them both choices. \
                 {remedies}"
            ),
            Self::Disjoint { host } => format!(
                "this choice shares no name with an earlier one sent to {host}, which at their sizes is hardly \
                 chance: by finding the sets of the two queries that avoid each other, the server may learn both \
                 choices. {remedies}"
            ),
            Self::Reshaped { before: (k0, n0), now: (k, n), added, removed } => {
                let change = format!(
                    "the table has changed shape since these names were first asked for, from {k0} × {n0} to {k} × {n}"
                );
                if !self.is_risk() {
                    return change
                        + ": the same sets are used, so the server learns only that the choice is the same";
                }
                format!(
                    "{change} (names: {added} added, {removed} removed). The old sets are used if they still fit, \
                     and else their messages are downloaded whole. The server may learn that the choice holds no \
                     added name, and is none of the sets that lost one. {encrypt} needs no sets. {fresh} draws new sets, from which a server \
                     that saw the old ones can tell the choice"
                )
            }
            Self::FreshSets { host } => format!(
                "the same names were asked of {host} before, over other sets: whoever sees both queries can learn \
                 the names, as the intersection of their sets. {remedies}"
            ),
            Self::NamesChanged { host } => format!(
                "the table's names have changed since much the same choice was sent to {host}. The server could \
                 match new sets with that query, so the whole table is downloaded; it may still learn that the \
                 choice holds a name that it added or removed. {encrypt} needs no sets, and {fresh} draws them all the same"
            ),
            Self::Neighbours => format!(
                "the chosen names are neighbours in the table, or evenly spaced, and the other sets of the query are \
                 random: the server can pick out yours at a glance. {remedies}"
            ),
            Self::Alike { text } => format!(
                "the chosen names have the common prefix or suffix {:?}, which few others have, and the other sets \
                 of the query are random: the server can pick out yours at a glance. {remedies}",
                printable(text)
            ),
            Self::Scaled => format!(
                "the weights are divided by each column's own scale, and the server sees them: it can tell which \
                 columns they fit. {remedies}"
            ),
            Self::Clue { reason } => format!("{reason}. {remedies}"),
            Self::IgnoresUnknown => format!(
                "with {} the query shows how many of the names the table has, and their weights: by leaving a \
                 name out or adding it, a server can learn whether it is one of yours. {remedies}",
                Setting::new("ignore-unknown").switch(true).worded(style)
            ),
            Self::ExpectedName { name } => format!(
                "{:?} is a name of the table, and so is chosen. Many files have it as an intercept or a heading, \
                 so the server may expect it and pick out the set that holds it. {remedies}. If it is the intercept, \
                 say so with {}; if a heading, remove it",
                printable(name),
                Setting::new("weights-intercept").text(name).worded(style)
            ),
            Self::EveryMessage => format!(
                "all or nearly all of the table's names are chosen, so there is no choice to hide, and the server \
                 sees the weights as they are. {remedies}"
            ),
            Self::EitherWay => format!(
                "the weights file could run either way, and the table's names have decided which: by publishing \
                 other names, a server can turn it round and learn how many names it has. Say which way it runs \
                 with {} or {}",
                Setting::new("weights-rows").switch(true).worded(style),
                Setting::new("weights-columns").switch(true).worded(style)
            ),
            Self::PlainHttp => {
                "without https, others on the network can read the token, the query and the answer".to_owned()
            }
            Self::SameHost { host } => format!(
                "two of the servers are on the same host, {host}: whoever runs it sees both shares, and counts as \
                 two servers that pool what they see"
            ),
            Self::InTheClear { url } => format!(
                "{url} is reached without https: others on the network can read its token, share and answer, and \
                 whoever reads enough shares learns the choice and the weights"
            ),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Style::Plain))
    }
}

//! What an audit of several servers found.

use std::fmt;

use super::subject::Shape;
use crate::{Leakage, Method, Verdict};

/// The result of one audit of a scheme for several servers, at one K and L. It prints as a verdict with its evidence.
#[derive(Clone, Debug)]
#[must_use]
pub struct ServersAudit {
    pub(super) shape: Shape,
    pub(super) method: Method,
    pub(super) verdict: Verdict,
    pub(super) queries: u64,
    pub(super) evidence: String,
    pub(super) leakage: Option<Leakage>,
    pub(super) smallest_leak: Option<f64>,
}

impl ServersAudit {
    pub(super) fn new(
        shape: Shape,
        method: Method,
        verdict: Verdict,
        queries: u64,
        evidence: String,
    ) -> Self {
        Self { shape, method, verdict, queries, evidence, leakage: None, smallest_leak: None }
    }

    /// Pass, leak or inconclusive. To refuse a demand that the scheme says it takes is a leak.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Exact or statistical.
    pub fn method(&self) -> Method {
        self.method
    }

    /// How many outcomes it walked, or how many sets of queries it drew.
    pub fn queries(&self) -> u64 {
        self.queries
    }

    /// After an exact audit that walked every outcome: how much the coalition that learns most learns of the demand.
    pub fn leakage(&self) -> Option<&Leakage> {
        self.leakage.as_ref()
    }

    /// After a statistical pass: the smallest share of the queries in which a slip would have been seen 99 times in
    /// 100, if one of the classifier's features then gives away one of the two demands of its longest run.
    pub fn smallest_leak(&self) -> Option<f64> {
        self.smallest_leak
    }
}

impl fmt::Display for ServersAudit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { shape, method, verdict, evidence, .. } = self;
        write!(f, "{verdict}: {method} audit at {shape}: {evidence}")
    }
}

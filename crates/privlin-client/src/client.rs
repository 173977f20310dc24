//! A table's holders, and the description that they agree on.

use std::sync::Arc;
use std::thread;

use privlin::servers::Servers;
use privlin_table::{Description, Version2, Weights};

use crate::error::{Error, Result};
use crate::listing::Listing;
use crate::prepared::{Outcome, Prepared, QueryOptions};
use crate::report::Fault;
use crate::source::{Location, Source};
use crate::warning::Warning;

/// A client of one table, which it has the description of.
pub struct Client {
    pub(crate) members: Vec<Member>,
    pub(crate) description: Arc<Description>,
    /// `None` for a single server.
    pub(crate) servers: Option<Servers>,
    /// About the servers, whatever is asked of them.
    pub(crate) warnings: Vec<Warning>,
}

/// One holder of the table.
pub(crate) struct Member {
    pub source: Box<dyn Source>,
    pub name: String,
    /// An error if it takes no part.
    pub listing: std::result::Result<Listing, Arc<Error>>,
}

impl Member {
    pub fn fault(&self, error: impl Into<Arc<Error>>) -> Fault {
        Fault { server: self.name.clone(), error: error.into() }
    }
}

impl Client {
    /// A client of a single server, or of a table in this process. It fetches the description.
    pub fn new(source: impl Source) -> Result<Self> {
        let listing = source.describe()?;
        let description = Arc::clone(&listing.description);
        let member = Member { name: name(&source, 0), source: Box::new(source), listing: Ok(listing) };
        Ok(Self { members: vec![member], description, servers: None, warnings: Vec::new() })
    }

    /// A client of servers that hold one table. Up to `spare` of them may be down or wrong, and up to `colluding`
    /// may pool what they see: by default all but one of the rest. One server alone is as for [`new`](Self::new).
    pub fn of_servers<S: Source>(
        sources: impl IntoIterator<Item = S>,
        colluding: impl Into<Option<usize>>,
        spare: usize,
    ) -> Result<Self> {
        let (mut sources, colluding) = (Vec::from_iter(sources), colluding.into());
        if sources.len() == 1 {
            let given = [("collude", colluding.is_some()), ("spare", spare > 0)]
                .into_iter()
                .find(|(_, given)| *given);
            return match given {
                Some((option, _)) => Err(Error::Inapplicable { option, reason: "it needs several servers" }),
                None => Self::new(sources.remove(0)),
            };
        }
        let all_but_one = sources.len().saturating_sub(spare).saturating_sub(1).max(1);
        let servers = Servers::new(sources.len(), colluding.unwrap_or(all_but_one), spare)?;
        let warnings = check_locations(&Vec::from_iter(sources.iter().filter_map(Source::location)))?;
        let listings = at_once(&sources, |source| source.describe());
        let member = |(at, (source, listing)): (usize, (S, Result<Listing>))| Member {
            name: name(&source, at),
            source: Box::new(source),
            listing: listing.map_err(Arc::new),
        };
        let mut members: Vec<Member> = sources.into_iter().zip(listings).enumerate().map(member).collect();
        let description = agree(&mut members, servers.needed())?;
        Ok(Self { members, description, servers: Some(servers), warnings })
    }

    /// What is public about the table.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Builds the query, and sends and stores nothing.
    ///
    /// A name that the table lacks is no error yet. A server could leave one out and watch whether a query follows,
    /// so a query of the same shape stands in, and [`Prepared::send`] fails after the download.
    pub fn prepare(&self, weights: &Weights, options: &QueryOptions) -> Result<Prepared<'_>> {
        Prepared::new(self, weights, options)
    }

    /// Prepares a query and sends it. Its warnings stop it only if the options are [strict](QueryOptions::strict).
    pub fn query(&self, weights: &Weights, options: &QueryOptions) -> Result<Outcome<'_>> {
        self.prepare(weights, options)?.send(|_, _| true)
    }

    pub(crate) fn faults(&self) -> Vec<Fault> {
        faults(&self.members)
    }
}

impl std::fmt::Debug for Client {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Client")
            .field(&Vec::from_iter(self.members.iter().map(|member| &member.name)))
            .finish()
    }
}

fn name(source: &dyn Source, at: usize) -> String {
    source.location().map_or_else(|| format!("server {}", at + 1), |location| location.url)
}

fn faults(members: &[Member]) -> Vec<Fault> {
    members
        .iter()
        .filter_map(|member| Some(member.fault(Arc::clone(member.listing.as_ref().err()?))))
        .collect()
}

/// Does `work` for every item at the same time, and waits for all.
pub(crate) fn at_once<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    thread::scope(|scope| {
        let threads: Vec<_> = items.into_iter().map(|item| scope.spawn(|| work(item))).collect();
        let join = |thread: thread::ScopedJoinHandle<'_, R>| thread.join();
        threads
            .into_iter()
            .map(join)
            .map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// Refuses a server that would get two shares, and warns where someone else may see two.
fn check_locations(locations: &[Location]) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for (at, Location { url, host, endpoint, in_the_clear }) in locations.iter().enumerate() {
        if locations[..at].iter().any(|other| other.endpoint == *endpoint) {
            return Err(Error::RepeatedServer { url: url.clone() });
        }
        if locations[..at].iter().filter(|other| other.host == *host).count() == 1 {
            warnings.push(Warning::SameHost { host: host.clone() });
        }
        warnings.extend(in_the_clear.then(|| Warning::InTheClear { url: url.clone() }));
    }
    Ok(warnings)
}

/// The description that `needed` servers vouch for. The servers that cannot answer for it take no further part.
///
/// A server of version 1 knows only the first plane. It vouches for no more than that, so that one liar cannot bring
/// in planes or means of its own.
fn agree(members: &mut [Member], needed: usize) -> Result<Arc<Description>> {
    let listed: Vec<(usize, Listing, Description)> = members
        .iter()
        .enumerate()
        .filter_map(|(at, member)| member.listing.clone().ok().map(|listing| (at, listing)))
        .map(|(at, listing)| {
            let first_plane = listing.description.first_plane();
            (at, listing, first_plane)
        })
        .collect();
    type Listed = (usize, Listing, Description);
    let vouches = |(_, claim, claimed): &Listed, (_, other, first_plane): &Listed| match claim.sizes {
        Some(_) => other.sizes.is_some() && Version2(&*other.description) == Version2(&*claim.description),
        None => first_plane == claimed,
    };
    let votes: Vec<usize> =
        listed.iter().map(|claim| listed.iter().filter(|other| vouches(claim, other)).count()).collect();
    let rank =
        |&i: &usize| (votes[i].min(needed), listed[i].1.sizes.is_some(), votes[i], std::cmp::Reverse(i));
    let Some(best) = (0..listed.len()).max_by_key(rank) else {
        return Err(Error::Servers { needed, faults: faults(members) });
    };

    let (claim, mut is_contested) = (&listed[best], false);
    for (other, &votes) in listed.iter().zip(&votes) {
        let has_all_planes =
            other.1.sizes.is_none() && other.2 == claim.2 && claim.1.description.planes().len() == 1;
        if !vouches(claim, other) && !has_all_planes {
            // With many spares, the servers with an old table may be enough by themselves.
            is_contested |= votes >= needed && (other.1.sizes.is_some() || other.2 != claim.2);
            members[other.0].listing =
                Err(Arc::new(Error::OtherTable { other: members[claim.0].name.clone() }));
        }
    }
    if votes[best] < needed || is_contested {
        return Err(Error::Servers { needed, faults: faults(members) });
    }
    Ok(Arc::clone(&claim.1.description))
}

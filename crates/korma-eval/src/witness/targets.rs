//! The failures that a search is aimed at. One search may have many targets, and goes on when it
//! has met one: the call that got to a site is the best start for the sites beside it.

use korma_base::{Span, Symbol};
use korma_flatcurry::{QName, is_library};

use super::Query;
use crate::{Failure, Place};

/// A way to fail.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// It must be on the failure's chain.
    pub site: Place,
    /// One witness is enough for all targets that have the same.
    pub fault: FaultKey,
    /// The last function outside the library on that chain, if it matters.
    pub end: Option<QName>,
    /// The sites that lead there. They are hints until the target is met.
    pub way: Vec<Place>,
}

/// What the user sees as one fault. The missing cases of a function, or the selectors of a lazy
/// pattern, are many sites with one place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKey {
    Source(Symbol, Span),
    Site(Place),
}

impl Target {
    /// Any failure by way of a site.
    pub fn through(site: Place) -> Target {
        Target { site, fault: FaultKey::Site(site), end: None, way: Vec::new() }
    }

    /// What [`Target::end`] is for a chain.
    pub fn end_of(chain: &[Place]) -> Option<QName> {
        chain.iter().map(|place| place.function).rfind(|function| !is_library(function.module))
    }

    pub fn is_met_by(&self, chain: &[Place]) -> bool {
        chain.contains(&self.site) && (self.end.is_none() || self.end == Target::end_of(chain))
    }
}

/// The targets that have no witness yet.
#[derive(Clone)]
pub(super) struct OpenTargets<'a> {
    open: Vec<&'a Target>,
    /// Any one failure is enough.
    takes_any: bool,
}

impl<'a> OpenTargets<'a> {
    pub fn of(query: &Query<'a>) -> OpenTargets<'a> {
        let takes_any = query.targets.is_empty() || query.takes_any_failure;
        OpenTargets { open: query.targets.iter().collect(), takes_any }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'a Target> {
        self.open.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && !self.takes_any
    }

    pub fn has_many_faults(&self) -> bool {
        self.open.iter().any(|target| target.fault != self.open[0].fault)
    }

    pub fn admit(&self, failure: &Failure) -> bool {
        self.takes_any || self.open.iter().any(|target| target.is_met_by(&failure.chain))
    }

    pub fn close(&mut self, failure: &Failure) {
        let met = self.iter().filter(|target| target.is_met_by(&failure.chain));
        let faults: Vec<FaultKey> = met.map(|target| target.fault).collect();
        self.open.retain(|target| !self.takes_any && !faults.contains(&target.fault));
        self.takes_any = false;
    }
}

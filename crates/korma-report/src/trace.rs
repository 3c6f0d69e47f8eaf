//! Chains of calls, with their places in the source.

use korma_base::Symbol;
use korma_flatcurry::{Reason, Site, SiteId};
use korma_infer::{Lack, Step};

use crate::Place;
use crate::call::Call;
use crate::codebase::FunctionRef;
use crate::words::quote;

/// One way in which an operation may fail, and who is at fault.
#[derive(Clone)]
pub(crate) struct Trace<'a> {
    pub(crate) operation: FunctionRef<'a>,
    pub(crate) stops: Vec<Stop<'a>>,
    pub(crate) lack: Lack,
    /// Whether what fails is a search, which is at fault only for reaching an I/O action.
    pub(crate) is_search: bool,
    /// The written operation that is at fault.
    pub(crate) culprit: FunctionRef<'a>,
    /// The position of the stop that is at fault, if one has a place in the culprit's source.
    pub(crate) blamed: Option<usize>,
    /// The call that this stop is part of.
    pub(crate) call: Option<Call>,
}

/// A [`Step`] whose function has been looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stop<'a> {
    pub(crate) function: FunctionRef<'a>,
    pub(crate) site: SiteId,
}

impl<'a> Trace<'a> {
    pub(crate) fn unexplained(operation: FunctionRef<'a>) -> Trace<'a> {
        Trace {
            operation,
            stops: Vec::new(),
            lack: Lack::OutOfBudget,
            is_search: false,
            culprit: operation,
            blamed: None,
            call: None,
        }
    }

    /// Nobody is blamed yet.
    pub(crate) fn along(operation: FunctionRef<'a>, steps: &[Step], lack: &Lack) -> Trace<'a> {
        let stop = |step: &Step| {
            Some(Stop { function: operation.resolve(step.function)?, site: step.site })
        };
        let stops = steps.iter().filter_map(stop).collect();
        Trace { stops, lack: lack.clone(), ..Trace::unexplained(operation) }
    }

    /// Where the warning stands.
    pub(crate) fn place(&self) -> Place {
        let blamed = self.blamed_stop().and_then(Stop::place);
        let place = blamed.unwrap_or_else(|| self.culprit.definition());
        Place { span: self.call.as_ref().map_or(place.span, |call| call.span), ..place }
    }

    pub(crate) fn blamed_stop(&self) -> Option<Stop<'a>> {
        self.stops.get(self.blamed?).copied()
    }

    /// The stops after the one that is at fault.
    pub(crate) fn below(&self) -> &[Stop<'a>] {
        self.blamed.map_or(&[], |blamed| &self.stops[blamed + 1..])
    }

    /// Whether `run` passes the blamed step, and fails where this trace does.
    pub(crate) fn is_shown_by(&self, run: &Trace<'a>) -> bool {
        self.blamed_stop().is_some_and(|stop| run.stops.contains(&stop))
            && self.stops.last().is_some_and(|stop| run.stops.contains(stop))
    }

    /// The position of the last stop that has a place. How `error` itself works is of no interest.
    pub(crate) fn end(&self) -> Option<usize> {
        self.stops.iter().rposition(|stop| {
            stop.place().is_some()
                && !(stop.function.key.name.as_str() == "error" && stop.function.is_in_library())
        })
    }

    /// The position of the last stop that has a place outside the library, if that lies below the
    /// one that is at fault.
    pub(crate) fn root(&self) -> Option<usize> {
        let is_own = |stop: &Stop<'_>| !stop.function.is_in_library() && stop.place().is_some();
        Some(self.blamed? + 1 + self.below().iter().rposition(is_own)?)
    }

    /// The operation outside the library whose condition the blamed call breaks.
    pub(crate) fn callee(&self) -> Option<FunctionRef<'a>> {
        let stated = match self.lack {
            Lack::StatedCondition(name) => self.operation.resolve(name),
            _ => None,
        };
        let functions = self.below().iter().map(|stop| stop.function).chain(stated);
        let mut operations = functions.map(FunctionRef::outermost);
        operations
            .find(|it| *it != self.culprit && !it.is_in_library() && it.written_name().is_some())
    }
}

impl<'a> Stop<'a> {
    pub(crate) fn step(self) -> Step {
        Step { function: self.function.qualified_name(), site: self.site }
    }

    pub(crate) fn source(self) -> Option<&'a Site> {
        self.function.source()?.site(self.site)
    }

    pub(crate) fn place(self) -> Option<Place> {
        let span = self.source().map(|site| site.span).filter(|span| !span.is_empty())?;
        Some(self.function.place(span))
    }

    pub(crate) fn is_call(self) -> bool {
        self.source().is_some_and(|site| matches!(site.reason, Reason::Call(_)))
    }

    pub(crate) fn called_name(self) -> Option<Symbol> {
        if let Reason::Call(name) = self.source()?.reason { name } else { None }
    }

    /// The site's code in backquotes, short enough for a message.
    pub(crate) fn quoted(self) -> Option<String> {
        Some(quote(self.function.code(self.source()?.span)?))
    }
}

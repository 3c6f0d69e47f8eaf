//! Chains of calls, with their places and names in the source.

use korma_base::{QName, Span, Symbol};
use korma_flatcurry::{Origin, Reason, Site, SiteId};
use korma_infer::{Condition, Lack, Step};

use super::call::Call;
use crate::database::Db;
use crate::file::decoded;
use crate::imports::module_name;
use crate::operation::parameter_names;
use crate::program::{FunctionId, ModuleProgram};
use crate::{Format, Module, Place, expression, words};

/// One way in which an operation may fail, and who is at fault.
pub(super) struct Trace<'db> {
    pub(super) operation: FunctionId<'db>,
    pub(super) stops: Vec<Stop<'db>>,
    pub(super) lack: Lack,
    /// The written operation that is at fault.
    pub(super) culprit: FunctionId<'db>,
    /// The position of the stop that is at fault, if one has a place in the culprit's source.
    pub(super) blamed: Option<usize>,
    /// The call that this stop is part of.
    pub(super) call: Option<Call>,
}

/// A [`Step`] whose function has been looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stop<'db> {
    pub(super) function: FunctionId<'db>,
    pub(super) site: SiteId,
}

impl<'db> Trace<'db> {
    pub(super) fn unexplained(operation: FunctionId<'db>) -> Trace<'db> {
        Trace {
            operation,
            stops: Vec::new(),
            lack: Lack::OutOfBudget,
            culprit: operation,
            blamed: None,
            call: None,
        }
    }

    /// Where the warning stands.
    pub(super) fn place(&self, db: &'db dyn Db) -> Place {
        let blamed = self.blamed_stop().and_then(|stop| stop.place(db));
        let place = blamed.unwrap_or_else(|| definition(db, self.culprit));
        Place { span: self.call.as_ref().map_or(place.span, |call| call.span), ..place }
    }

    pub(super) fn blamed_stop(&self) -> Option<Stop<'db>> {
        self.stops.get(self.blamed?).copied()
    }

    /// Whether `run` passes the blamed step, and fails where this trace does.
    pub(super) fn is_shown_by(&self, run: &Trace<'db>) -> bool {
        self.blamed_stop().is_some_and(|stop| run.stops.contains(&stop))
            && self.stops.last().is_some_and(|stop| run.stops.contains(stop))
    }

    /// The last stop that has a place.
    pub(super) fn end(&self, db: &'db dyn Db) -> Option<Stop<'db>> {
        self.stops.iter().rev().copied().find(|stop| stop.place(db).is_some())
    }
}

impl<'db> Stop<'db> {
    pub(super) fn along(
        program: ModuleProgram<'db>,
        steps: impl Iterator<Item = Step>,
    ) -> Vec<Stop<'db>> {
        steps
            .filter_map(|step| Some(Stop { function: program.id(step.function)?, site: step.site }))
            .collect()
    }

    pub(super) fn step(self, db: &dyn Db) -> Step {
        Step { function: self.function.qualified_name(db), site: self.site }
    }

    pub(super) fn source(self, db: &'db dyn Db) -> Option<&'db Site> {
        self.function.source(db)?.site(self.site)
    }

    pub(super) fn place(self, db: &'db dyn Db) -> Option<Place> {
        let span = self.source(db).map(|site| site.span).filter(|span| !span.is_empty())?;
        Some(Place { file: self.function.module(db).source(db), span })
    }

    pub(super) fn called_name(self, db: &dyn Db) -> Option<Symbol> {
        if let Reason::Call(name) = self.source(db)?.reason { name } else { None }
    }

    /// What the source says at a span of this function, if it is Curry.
    pub(super) fn code(self, db: &'db dyn Db, span: Span) -> Option<&'db str> {
        let file = self.function.module(db).source(db);
        let is_curry = file.format(db) != Format::FlatCurry && !span.is_empty();
        is_curry.then(|| decoded(db, file).0.slice(span))
    }

    /// The site's code in backquotes, short enough for a message.
    pub(super) fn quoted(self, db: &'db dyn Db) -> Option<String> {
        Some(quote(self.code(db, self.source(db)?.span)?))
    }
}

pub(super) fn quote(code: &str) -> String {
    quote_whole(&words::shorten(code))
}

pub(super) fn quote_whole(code: &str) -> String {
    if code.contains('`') { format!("``{code}``") } else { format!("`{code}`") }
}

/// The name in a function's first rule.
pub(super) fn definition(db: &dyn Db, function: FunctionId<'_>) -> Place {
    let span = function.source(db).map(|source| source.span).unwrap_or_default();
    Place { file: function.module(db).source(db), span }
}

/// The name that the user wrote for a function, or else for the operation around it.
pub(super) fn written_name(db: &dyn Db, function: FunctionId<'_>) -> Option<Symbol> {
    named(db, function).source(db)?.name
}

pub(super) fn name(db: &dyn Db, function: FunctionId<'_>) -> String {
    written_name(db, function).unwrap_or_else(|| readable(function.name(db))).in_prefix_form()
}

/// The name in backquotes, with the instance or class of a method.
pub(crate) fn title(db: &dyn Db, function: FunctionId<'_>) -> String {
    if written_name(db, function) == Some(expression::name()) {
        return "the expression".to_owned();
    }
    let named = named(db, function).source(db).filter(|source| source.owner.is_none());
    match named.and_then(|source| Some((source.name, source.container?))) {
        Some((Some(name), container)) => format!("`{}` of `{container}`", name.in_prefix_form()),
        Some((None, container)) => format!("`{container}`"),
        None => format!("`{}`", name(db, function)),
    }
}

/// A call with a name for each parameter, and the condition over those names, both in backquotes.
pub(super) fn requirement(
    db: &dyn Db,
    function: FunctionId<'_>,
    condition: &Condition,
) -> Option<(String, String)> {
    let names = parameter_names(function.function(db)?, function.source(db));
    let captured = function.source(db).map_or(0, |source| source.captured);
    let written = names.iter().skip(captured).filter(|name| !name.is_empty()).cloned();
    let call: Vec<String> = [name(db, function)].into_iter().chain(written).collect();
    Some((quote_whole(&call.join(" ")), quote_whole(&condition.to_curry(&names))))
}

/// The top-level function that this one is, or is a part of.
pub(super) fn top_level_name(db: &dyn Db, function: FunctionId<'_>) -> Option<QName> {
    let outermost = owner(db, function).unwrap_or(function).function(db)?;
    (outermost.origin == Origin::TopLevel).then_some(outermost.name)
}

/// The outermost function around a local one.
pub(super) fn owner<'db>(db: &'db dyn Db, function: FunctionId<'db>) -> Option<FunctionId<'db>> {
    Some(FunctionId::new(db, function.module(db), function.source(db)?.owner?))
}

/// A lambda or a selector goes by the name of its owner.
fn named<'db>(db: &'db dyn Db, function: FunctionId<'db>) -> FunctionId<'db> {
    let is_nameless = function.source(db).is_some_and(|source| source.name.is_none());
    owner(db, function).filter(|_| is_nameless).unwrap_or(function)
}

pub(super) fn name_seen_from(db: &dyn Db, function: FunctionId<'_>, module: Module) -> String {
    let home = function.module(db);
    let name = written_name(db, function).unwrap_or_else(|| readable(function.name(db)));
    if home == module {
        name.in_prefix_form()
    } else {
        QName::new(module_name(db, home.source(db)), name).to_string()
    }
}

/// `split` for `split._#lambda3`, where no source map knows better.
fn readable(name: Symbol) -> Symbol {
    name.as_str().split_once("._#").map_or(name, |(outer, _)| Symbol::new(outer))
}

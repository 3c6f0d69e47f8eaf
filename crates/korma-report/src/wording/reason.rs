//! Says in the user's words why a step may fail, and what would mend it.

use korma_base::prelude;
use korma_flatcurry::Reason;
use korma_infer::Lack;
use korma_infer::precise::stated_condition;

use super::cases::{self, Missing};
use super::mend::COMPARE_INSTEAD;
use super::{caller, outcome};
use crate::Reporter;
use crate::codebase::FunctionRef;
use crate::trace::{Stop, Trace};
use crate::words::{quote, quote_whole, quoted_list, shorten};

pub(super) struct Explanation {
    /// A clause that is clear without the source.
    pub(super) cause: String,
    /// The same, to be read beside the source.
    pub(super) label: String,
    pub(super) help: String,
    /// Another way to deal with it.
    pub(super) note: Option<String>,
}

/// For the step that is at fault.
pub(super) fn at_fault(reporter: &Reporter<'_>, trace: &Trace<'_>) -> Explanation {
    if trace.lack == Lack::OutOfBudget {
        return out_of_steps(&trace.culprit.title());
    }
    let Some(stop) = trace.blamed_stop() else { return at_end(reporter, trace) };
    if trace.is_search {
        return of_search(trace, stop);
    }
    match trace.lack {
        _ if !stop.is_call() => {
            let last = trace.stops.last().copied().unwrap_or(stop);
            of_construct(reporter, stop, last, &trace.lack)
        }
        Lack::Failed | Lack::Unification | Lack::Error if trace.end() == trace.blamed => {
            at_end(reporter, trace)
        }
        _ => caller::explain(reporter, trace, stop),
    }
}

/// For the last step outside the library, with its operation, if that is not the one at fault.
pub(super) fn at_root<'a>(
    reporter: &Reporter<'_>,
    trace: &Trace<'a>,
) -> Option<(FunctionRef<'a>, Explanation)> {
    let root = trace.root()?;
    let culprit = trace.stops[root].function.outermost();
    let rest = Trace { culprit, is_search: false, ..trace.clone() };
    let mut explanation = at_fault(reporter, &reporter.blaming(rest, Some(root)));
    if !culprit.is_reported() {
        let module = culprit.qualified_name().module;
        explanation.help = format!(
            "rule out such arguments before the call, or have {} of module `{module}` handle them",
            culprit.title()
        );
    } else if !explanation.help.starts_with("add a rule for `") {
        explanation.help = format!("in {}, {}", culprit.title(), explanation.help);
    }
    Some((culprit, explanation))
}

/// For the last step that has a place.
pub(super) fn at_end(reporter: &Reporter<'_>, trace: &Trace<'_>) -> Explanation {
    let (Some(end), Some(&last)) = (trace.end(), trace.stops.last()) else {
        return of_primitive(reporter, None, &trace.lack);
    };
    match trace.stops[end] {
        stop if stop.is_call() => of_primitive(reporter, Some(stop), &trace.lack),
        stop => of_construct(reporter, stop, last, &trace.lack),
    }
}

impl Explanation {
    pub(super) fn new(cause: String, help: impl Into<String>) -> Explanation {
        Explanation { label: cause.clone(), cause, help: help.into(), note: None }
    }

    pub(super) fn labelled(self, label: impl Into<String>) -> Explanation {
        Explanation { label: label.into(), ..self }
    }
}

/// An I/O action depends on a search at `stop`.
fn of_search(trace: &Trace<'_>, stop: Stop<'_>) -> Explanation {
    let action = trace.culprit.title();
    let search = match stop.is_call() {
        true => outcome::subject(trace, stop),
        false => format!("a rule of {}", stop.function.title()),
    };
    let call = trace.call.as_ref().filter(|call| !call.has_no_arguments());
    let code = call.and_then(|call| stop.function.code(call.span));
    let capsule = match code.filter(|code| shorten(code) == *code) {
        Some(code) => quote_whole(&format!("oneValue ({code})")),
        None => "`oneValue`".to_owned(),
    };
    Explanation::new(
        format!("the search in {search} may find nothing, and then the action {action} fails"),
        format!(
            "encapsulate the search: {capsule} of `Control.Search.Unsafe` gives `Nothing` if there \
             is no solution, and `allValues` or a set function gives all"
        ),
    )
    .labelled("this search may have no solution")
}

/// A match at `stop` lacks a case. The test itself is at `last`, which may be generated code.
fn of_construct(
    reporter: &Reporter<'_>,
    stop: Stop<'_>,
    last: Stop<'_>,
    lack: &Lack,
) -> Explanation {
    let Some(site) = stop.source() else { return of_primitive(reporter, Some(stop), lack) };
    let Missing { cases, patterns, proviso, .. } = cases::missing(last, lack);
    let (function, code) =
        (stop.function.title(), stop.quoted().unwrap_or_else(|| "a pattern".into()));
    let or_else = |items: &[String], word: &str| match (items, &proviso) {
        ([], _) => word.to_owned(),
        (_, Some(proviso)) => format!("{} {proviso}", quoted_list(items, "or")),
        _ => quoted_list(items, "or"),
    };
    let (lacking, constructors) =
        (or_else(&cases, "some values"), or_else(&patterns, "some constructors"));
    let wanted = match cases.is_empty() || proviso.is_some() {
        true => None,
        false if cases.len() == 1 => Some(quote_whole(&cases[0])),
        false => Some(quoted_list(&cases, "and")),
    };
    let last_alternative = || "add a last alternative, `_ -> …`".to_owned();
    match site.reason {
        Reason::Rules => Explanation::new(
            format!("{function} has no rule for {lacking}"),
            match (wanted, cases.first().map(|case| quote(case))) {
                (Some(wanted), _) => format!("add a rule for {wanted}"),
                (None, Some(case)) => {
                    format!("add a rule for {case}, guarded against the other rules")
                }
                (None, None) => "add a rule for the other values".to_owned(),
            },
        ),
        Reason::Alternatives if cases.is_empty() => Explanation::new(
            format!("the guards of a `case` in {function} may all be false"),
            last_alternative(),
        ),
        Reason::Alternatives => Explanation::new(
            format!("a `case` in {function} has no alternative for {lacking}"),
            wanted.map_or_else(last_alternative, |it| format!("add an alternative for {it}")),
        )
        .labelled(format!("no alternative for {lacking}")),
        Reason::Guards => Explanation::new(
            format!("the guards of {function} may all be false"),
            "add a last guard, `| otherwise = …`",
        ),
        Reason::LambdaPattern | Reason::LazyPattern => Explanation::new(
            format!("{code} does not match {lacking}"),
            "match with a `case` in its place, and end that with an alternative `_ -> …`",
        ),
        Reason::FieldSelection(field) => Explanation::new(
            format!("there is no field `{field}` in {constructors}"),
            format!("match on the constructor first, and handle {constructors}"),
        ),
        Reason::RecordUpdate => Explanation::new(
            format!("{code} updates a field that is not in {constructors}"),
            format!("match on the constructor first, and handle {constructors}"),
        ),
        Reason::FunctionalPattern => Explanation::new(
            format!("a functional pattern of {function} may not match"),
            "add a default rule, or use ordinary patterns that cover every value",
        ),
        Reason::NonLinearPattern => Explanation::new(
            format!("a rule of {function} repeats a variable, but the arguments may differ"),
            "use two variables, and compare them with `==` in guards that cover every case",
        ),
        Reason::MissingMethod(method) => Explanation::new(
            format!("the method `{method}` has no definition"),
            format!("define `{method}`"),
        ),
        Reason::Derived(method) => Explanation::new(
            format!("the derived `{method}` has no result for {lacking}"),
            "test the argument before the call",
        ),
        Reason::Call(_) => of_primitive(reporter, Some(stop), lack),
    }
}

/// The failure happens in a call that has no Curry behind it.
fn of_primitive(reporter: &Reporter<'_>, stop: Option<Stop<'_>>, lack: &Lack) -> Explanation {
    let function = stop.map_or_else(|| "it".to_owned(), |stop| stop.function.title());
    let code = stop.and_then(Stop::quoted).unwrap_or_else(|| format!("a call in {function}"));
    let is_failed = |stop: Stop<'_>| {
        reporter.call_at(stop).is_none_or(|call| call.callee == Some(prelude!("failed")))
    };
    let (cause, help) = match lack {
        Lack::Failed if stop.is_none_or(is_failed) => {
            let help =
                format!("return a `Maybe` instead; or, if it is meant to fail, {}", mark(stop));
            return Explanation::new(format!("{function} can reach `failed`"), help);
        }
        Lack::Failed | Lack::Constructors(_) | Lack::OtherLiterals(_) => {
            (format!("{code} may have no value"), "handle the case in which it has none")
        }
        Lack::Unification => (format!("{code} may have no solution"), COMPARE_INSTEAD),
        Lack::DivisionByZero => (format!("{code} may divide by zero"), "test the divisor first"),
        Lack::NegativeRoot => (format!("{code} may get a negative number"), "test its sign first"),
        Lack::Error => {
            (format!("{function} can reach `error`"), "return a `Maybe` or an `Either` instead")
        }
        Lack::StatedCondition(name) => (
            format!("{code} may not meet the stated condition of `{}`", name.name.in_prefix_form()),
            "test that condition before the call",
        ),
        Lack::UnknownFunction(name) => {
            (format!("`{}` did not compile", name.name), "mend its error")
        }
        Lack::OutOfBudget => return out_of_steps(&function),
    };
    Explanation::new(cause, help)
}

/// How to say that the operation around a stop is meant to fail.
fn mark(stop: Option<Stop<'_>>) -> String {
    let operation = stop.map(|stop| stop.function.outermost());
    let line = operation.and_then(|operation| {
        let name = stated_condition(operation.top_level_name()?).name;
        let parameters = operation.parameter_names()?.iter().filter(|it| !it.is_empty()).count();
        Some(format!("add `{name}{} = False`", " _".repeat(parameters)))
    });
    line.unwrap_or_else(|| "write `-- korma: allow(may-fail)`".to_owned())
}

fn out_of_steps(function: &str) -> Explanation {
    Explanation::new(
        format!("the proof for {function} ran out of steps"),
        "split the operation into smaller ones, or state their conditions with `f'nonfail`",
    )
}

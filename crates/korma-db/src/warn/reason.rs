//! Says in the user's words why a step may fail, and what would mend it.

use korma_base::prelude;
use korma_flatcurry::Reason;
use korma_infer::Lack;
use korma_infer::precise::stated_condition;

use super::call::Call;
use super::caller;
use super::cases::{self, Missing};
use super::trace::{self, Stop, Trace, title};
use crate::database::Db;
use crate::words::quoted_list;

pub(super) struct Explanation {
    /// A clause that is clear without the source.
    pub(super) cause: String,
    /// The same, to be read beside the source.
    pub(super) label: String,
    pub(super) help: String,
    pub(super) missing_cases: Vec<String>,
}

pub(super) const COMPARE_INSTEAD: &str =
    "compare with `==` and handle both results, or encapsulate the search";

/// For the step that is at fault.
pub(super) fn at_fault<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> Explanation {
    if trace.lack == Lack::OutOfBudget {
        return out_of_steps(&title(db, trace.culprit));
    }
    let Some(blamed) = trace.blamed else { return at_end(db, trace) };
    let stop = trace.stops[blamed];
    let is_call = stop.source(db).is_some_and(|site| matches!(site.reason, Reason::Call(_)));
    match trace.lack {
        _ if !is_call => {
            of_construct(db, stop, trace.stops.last().copied().unwrap_or(stop), &trace.lack)
        }
        Lack::Failed | Lack::Unification | Lack::Error if trace.end(db) == Some(stop) => {
            at_end(db, trace)
        }
        _ => caller::explain(db, trace, stop),
    }
}

/// For the last step that has a place.
pub(super) fn at_end<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> Explanation {
    let (Some(stop), Some(&last)) = (trace.end(db), trace.stops.last()) else {
        return of_primitive(db, None, &trace.lack);
    };
    match stop.source(db).map(|site| site.reason) {
        Some(Reason::Call(_)) | None => of_primitive(db, Some(stop), &trace.lack),
        Some(_) => of_construct(db, stop, last, &trace.lack),
    }
}

impl Explanation {
    pub(super) fn new(cause: String, help: impl Into<String>) -> Explanation {
        Explanation { label: cause.clone(), cause, help: help.into(), missing_cases: Vec::new() }
    }

    pub(super) fn labelled(self, label: impl Into<String>) -> Explanation {
        Explanation { label: label.into(), ..self }
    }
}

/// A match at `stop` lacks a case. The test itself is at `last`, which may be generated code.
fn of_construct(db: &dyn Db, stop: Stop<'_>, last: Stop<'_>, lack: &Lack) -> Explanation {
    let Some(site) = stop.source(db) else { return of_primitive(db, Some(stop), lack) };
    let Missing { cases, patterns, .. } = cases::missing(db, last, lack);
    let (function, code) =
        (title(db, stop.function), stop.quoted(db).unwrap_or_else(|| "a pattern".into()));
    let or_else = |items: &[String], word: &str| match items {
        [] => word.to_owned(),
        _ => quoted_list(items, "or"),
    };
    let (lacking, constructors) =
        (or_else(&cases, "some values"), or_else(&patterns, "some constructors"));
    let wanted =
        if cases.is_empty() { "the other values".to_owned() } else { quoted_list(&cases, "and") };
    let explanation = match site.reason {
        Reason::Rules => Explanation::new(
            format!("{function} has no rule for {lacking}"),
            format!("add a rule for {wanted}"),
        ),
        Reason::Alternatives if cases.is_empty() => Explanation::new(
            format!("the guards of a `case` in {function} may all be false"),
            "add a last alternative, `_ -> …`",
        ),
        Reason::Alternatives => Explanation::new(
            format!("a `case` in {function} has no alternative for {lacking}"),
            format!("add an alternative for {wanted}"),
        )
        .labelled(format!("no alternative for {lacking}")),
        Reason::Guards => Explanation::new(
            format!("the guards of {function} may all be false"),
            "add a last guard, `| otherwise = …`",
        ),
        Reason::LambdaPattern | Reason::LazyPattern => Explanation::new(
            format!("{code} does not match {lacking}"),
            "match with a `case` that has an alternative for every value",
        ),
        Reason::FieldSelection(field) => Explanation::new(
            format!("there is no field `{field}` in {constructors}"),
            "match on the constructor first",
        ),
        Reason::RecordUpdate => Explanation::new(
            format!("{code} updates a field that is not in {constructors}"),
            "match on the constructor first",
        ),
        Reason::FunctionalPattern => Explanation::new(
            format!("a functional pattern of {function} may not match"),
            "test the argument before the call, or use ordinary patterns that cover every value",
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
        Reason::Call(_) => return of_primitive(db, Some(stop), lack),
    };
    let is_match = matches!(site.reason, Reason::Rules | Reason::Alternatives);
    Explanation { missing_cases: if is_match { cases } else { Vec::new() }, ..explanation }
}

/// The failure happens in a call that has no Curry behind it.
fn of_primitive(db: &dyn Db, stop: Option<Stop<'_>>, lack: &Lack) -> Explanation {
    let function = stop.map_or_else(|| "it".to_owned(), |stop| title(db, stop.function));
    let code =
        stop.and_then(|stop| stop.quoted(db)).unwrap_or_else(|| format!("a call in {function}"));
    let is_failed = |stop: Stop<'_>| {
        Call::at(db, stop).is_none_or(|call| call.callee == Some(prelude!("failed")))
    };
    let (cause, help) = match lack {
        Lack::Failed if stop.is_none_or(is_failed) => {
            let name = stop.and_then(|stop| trace::top_level_name(db, stop.function));
            let mark =
                name.map(|name| format!("define `{}` as `False`", stated_condition(name).name));
            let mark = mark.unwrap_or_else(|| "write `-- korma: allow(may-fail)`".to_owned());
            let help = format!("return a `Maybe` instead; or, if it is meant to fail, {mark}");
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

fn out_of_steps(function: &str) -> Explanation {
    Explanation::new(
        format!("the proof for {function} ran out of steps"),
        "split the operation into smaller ones, or state their conditions with `f'nonfail`",
    )
}

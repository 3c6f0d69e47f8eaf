//! Says in the user's words why a step may fail, and what would mend it.

use korma_base::{Span, prelude};
use korma_flatcurry::Reason;
use korma_infer::{Condition, Lack, Shape, Verdict};

use super::call::Call;
use super::cases::{self, Missing};
use super::trace::{Stop, Trace, quote, quote_whole, title};
use crate::database::Db;
use crate::operation::parameter_names;
use crate::words::{self, quoted_list};

pub(super) struct Explanation {
    /// A clause that is clear without the source.
    pub(super) cause: String,
    /// The same, to be read beside the source.
    pub(super) label: String,
    pub(super) help: String,
    pub(super) missing_cases: Vec<String>,
}

/// For the step that is at fault.
pub(super) fn at_fault<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> Explanation {
    let Some(blamed) = trace.blamed else { return at_end(db, trace) };
    let stop = trace.stops[blamed];
    let is_call = stop.source(db).is_some_and(|site| matches!(site.reason, Reason::Call(_)));
    match trace.lack {
        Lack::OutOfBudget => at_end(db, trace),
        _ if !is_call => {
            of_construct(db, stop, trace.stops.last().copied().unwrap_or(stop), &trace.lack)
        }
        Lack::Failed | Lack::Unification | Lack::Error if trace.end(db) == Some(stop) => {
            at_end(db, trace)
        }
        _ => of_call(db, trace, stop),
    }
}

/// For the last step that has a place.
pub(super) fn at_end<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> Explanation {
    let (Some(stop), Some(&last)) = (trace.end(db), trace.stops.last()) else {
        return of_primitive(db, None, &trace.lack);
    };
    match stop.source(db).map(|site| site.reason) {
        Some(Reason::Call(_)) | None => of_primitive(db, Some(stop), &trace.lack),
        _ if trace.lack == Lack::OutOfBudget => of_primitive(db, Some(stop), &trace.lack),
        Some(_) => of_construct(db, stop, last, &trace.lack),
    }
}

impl Explanation {
    fn new(cause: String, help: impl Into<String>) -> Explanation {
        Explanation { label: cause.clone(), cause, help: help.into(), missing_cases: Vec::new() }
    }

    fn labelled(self, label: impl Into<String>) -> Explanation {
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
        Reason::Alternatives => Explanation::new(
            format!("a `case` in {function} has no alternative for {lacking}"),
            format!("add an alternative for {wanted}"),
        ),
        Reason::Guards => Explanation::new(
            format!("the guards of {function} may all be false"),
            "add a last guard, `| otherwise = …`",
        ),
        Reason::LambdaPattern | Reason::LazyPattern => Explanation::new(
            format!("the pattern of {code} does not match {lacking}"),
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
    let is_failed =
        |stop: Stop<'_>| Call::at(db, stop).is_none_or(|call| call.callee == prelude!("failed"));
    let (cause, help) = match lack {
        Lack::Failed if stop.is_none_or(is_failed) => (
            format!("{function} can reach `failed`"),
            "return a `Maybe`; if failing is the purpose, say so with an operation `f'nonfail` that is `False`",
        ),
        Lack::Failed | Lack::Constructors(_) | Lack::OtherLiterals(_) => {
            (format!("{code} may have no value"), "handle the case in which it has none")
        }
        Lack::Unification => (
            format!("{code} may have no solution"),
            "compare with `==` and handle both results, or encapsulate the search",
        ),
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
        Lack::OutOfBudget => (
            "the proof ran out of steps".to_owned(),
            "split the operation into smaller ones, or state their conditions with `f'nonfail`",
        ),
    };
    Explanation::new(cause, help)
}

/// The call at `stop` is at fault for what fails further down.
fn of_call<'db>(db: &'db dyn Db, trace: &Trace<'db>, stop: Stop<'db>) -> Explanation {
    let call = Call::at(db, stop);
    let code = call
        .as_ref()
        .and_then(|call| stop.code(db, call.span))
        .map(quote)
        .or_else(|| stop.quoted(db));
    let code = code.unwrap_or_else(|| match stop.source(db).map(|site| site.reason) {
        Some(Reason::Call(Some(name))) => format!("a call of `{}`", name.in_prefix_form()),
        _ => "a call".to_owned(),
    });
    let specific = call.and_then(|call| {
        of_argument(db, trace, stop, &call, &code).or_else(|| of_condition(db, stop, &call, &code))
    });
    specific.unwrap_or_else(|| {
        let (what, help) = outcome(db, trace);
        Explanation::new(format!("{code} {what}"), help).labelled(format!("this {what}"))
    })
}

/// "`s` may be empty", where one argument is all that the callee tests.
fn of_argument<'db>(
    db: &'db dyn Db,
    trace: &Trace<'db>,
    stop: Stop<'db>,
    call: &Call,
    code: &str,
) -> Option<Explanation> {
    let (parameter, patterns) = match condition_of(db, stop, call).and_then(non_empty_parameter) {
        Some(parameter) => (parameter, vec!["[]".to_owned()]),
        None => {
            let &[_, last] = trace.stops.get(trace.blamed?..)? else { return None };
            let missing = cases::missing(db, last, &trace.lack);
            let is_plain = last.step(db).function == call.callee
                && !matches!(trace.lack, Lack::OtherLiterals(_));
            (missing.parameter.filter(|_| is_plain)?, missing.patterns)
        }
    };
    let text = stop.code(db, *call.arguments.get(parameter)?)?;
    let (argument, values) = (quote(text), quoted_list(&patterns, "or"));
    if patterns.iter().any(|pattern| pattern == text) || text == "\"\"" {
        let callee = title(db, stop.function.program(db).id(call.callee)?);
        let label = format!("{callee} is not defined for {argument}");
        return Some(Explanation::new(
            label,
            "pass a value for which it is defined, or define it for this one",
        ));
    }
    let label = format!("{argument} may be {}", if patterns == ["[]"] { "empty" } else { &values });
    let help = format!("match on {argument} first, and handle {}", quoted_list(&patterns, "and"));
    Some(Explanation::new(format!("{label} in {code}"), help).labelled(label))
}

/// "``a `div` b`` needs `b /= 0`": the callee's condition, over the arguments as they are written.
fn of_condition(db: &dyn Db, stop: Stop<'_>, call: &Call, code: &str) -> Option<Explanation> {
    let condition = condition_of(db, stop, call)?;
    let callee = stop.function.program(db).id(call.callee)?;
    let mut names = parameter_names(callee.function(db)?, callee.source(db));
    let own_names = condition.to_curry(&names);
    // A parameter that gets no argument here has no name that the user would know.
    const UNKNOWN: &str = "\0";
    for (position, name) in names.iter_mut().enumerate().filter(|(_, name)| !name.is_empty()) {
        let span = call.arguments.get(position).copied().unwrap_or(Span::default());
        *name = stop.code(db, span).map_or_else(|| UNKNOWN.to_owned(), as_argument);
    }
    let needed = condition.to_curry(&names);
    const LONGEST_CONDITION: usize = 120;
    if needed.contains(UNKNOWN) || needed.len().max(own_names.len()) > LONGEST_CONDITION {
        return None;
    }
    let needed = quote_whole(&needed);
    let explanation = Explanation::new(
        format!("{code} needs {needed}"),
        format!("make the call only where {needed} holds"),
    );
    Some(explanation.labelled(format!("{needed} may not hold")))
}

/// What a call may lead to, where its arguments cannot be named.
fn outcome<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> (String, &'static str) {
    const GUARD: &str =
        "make sure that such values cannot get there, or use an operation that handles them";
    let (end, last) = (trace.end(db), trace.stops.last());
    let function = end.map_or_else(|| "an operation".to_owned(), |stop| title(db, stop.function));
    let reason = end.and_then(|stop| stop.source(db)).map(|site| site.reason);
    let missing = last.map(|&last| cases::missing(db, last, &trace.lack)).unwrap_or_default();
    match (&trace.lack, reason) {
        (Lack::DivisionByZero, _) => ("may divide by zero".into(), "test the divisor first"),
        (Lack::NegativeRoot, _) => {
            ("may take the root of a negative number".into(), "test its sign first")
        }
        (Lack::StatedCondition(name), _) => (
            format!("may not meet the stated condition of `{}`", name.name.in_prefix_form()),
            "test that condition before the call",
        ),
        (_, Some(Reason::MissingMethod(method))) => {
            (format!("may call `{method}`, which has no definition"), "define the method")
        }
        (Lack::Error, _) => (format!("may reach `error` in {function}"), GUARD),
        (Lack::Unification, _) => (format!("may find no solution in {function}"), GUARD),
        (_, Some(Reason::Rules)) if !missing.cases.is_empty() => {
            (format!("may lead to {}", words::quoted_list(&missing.cases, "or")), GUARD)
        }
        (_, Some(Reason::Guards)) => (format!("may meet no guard of {function}"), GUARD),
        (_, Some(Reason::Call(_)) | None) => (format!("may fail in {function}"), GUARD),
        _ => (format!("may reach a missing case in {function}"), GUARD),
    }
}

fn condition_of<'db>(db: &'db dyn Db, stop: Stop<'db>, call: &Call) -> Option<&'db Condition> {
    match &stop.function.program(db).id(call.callee)?.judgement(db)?.verdict {
        Verdict::Conditional(condition) => Some(condition),
        Verdict::Total | Verdict::Failing => None,
    }
}

/// The parameter, if the condition says no more than that it is not the empty list.
fn non_empty_parameter(condition: &Condition) -> Option<usize> {
    match condition {
        Condition::Matches { parameter, shape: Shape::Constructors(shapes) } => {
            let is_any_cons = |(name, fields): &(_, Vec<Shape>)| {
                *name == prelude!(":") && fields.iter().all(|field| *field == Shape::Any)
            };
            matches!(shapes.as_slice(), [only] if is_any_cons(only)).then_some(*parameter)
        }
        Condition::Is { place, constructors, negated } if place.path.is_empty() => {
            let expected = if *negated { (prelude!("[]"), 0) } else { (prelude!(":"), 2) };
            (*constructors == [expected]).then_some(place.parameter)
        }
        _ => None,
    }
}

fn as_argument(code: &str) -> String {
    let is_word = code.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''));
    let is_closed = |open, close| {
        code.starts_with(open) && code[1..].find(close) == Some(code.len().saturating_sub(2))
    };
    let code = words::shorten(code);
    if is_word || is_closed('[', ']') || is_closed('"', '"') || is_closed('(', ')') {
        code
    } else {
        format!("({code})")
    }
}

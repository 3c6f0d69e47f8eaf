//! Says what a call may lead to, where nothing can be said of its arguments.

use korma_flatcurry::Reason;
use korma_infer::Lack;

use super::reason::{self, Explanation};
use super::{cases, mend};
use crate::Reporter;
use crate::trace::{Stop, Trace};
use crate::words::{fits, quote};

/// The call's code. A function that is only passed on is shown with the call that gets it.
pub(super) fn subject(trace: &Trace<'_>, stop: Stop<'_>) -> String {
    let call = trace.call.as_ref();
    let span = call.map(|call| call.outer.filter(|_| call.has_no_arguments()).unwrap_or(call.span));
    let code = span.and_then(|span| stop.function.code(span)).map(quote).or_else(|| stop.quoted());
    code.unwrap_or_else(|| match stop.called_name() {
        Some(name) => format!("a call of `{}`", name.in_prefix_form()),
        None => "a call".to_owned(),
    })
}

pub(super) fn explain(reporter: &Reporter<'_>, trace: &Trace<'_>, stop: Stop<'_>) -> Explanation {
    let (subject, (what, help)) = (subject(trace, stop), outcome(trace));
    let root = reason::at_root(reporter, trace);
    let (what, detail) = match (what, &root) {
        (Some(what), _) => (what, None),
        (None, Some((operation, why))) => {
            (format!("may fail in {}", operation.title()), Some(&why.cause))
        }
        (None, None) => (vague_outcome(trace), None),
    };
    // "`f 7` may lead to `f 7`" would say nothing.
    let cause = if what.ends_with(&subject) && what.starts_with("may lead") {
        format!("there is no rule for {subject}")
    } else {
        let detailed = detail.map(|why| format!("{subject} {what}: {why}"));
        detailed.filter(|it| fits(it)).unwrap_or_else(|| format!("{subject} {what}"))
    };
    let help = root.as_ref().map(|(_, root)| root.help.as_str()).or(help);
    let help = help.unwrap_or("test the arguments first, with a guard or a `case`");
    Explanation::new(cause, help).labelled(format!("this {what}"))
}

/// What the call may lead to, if that is easy to say, and the help for it.
fn outcome(trace: &Trace<'_>) -> (Option<String>, Option<&'static str>) {
    let (end, last) = (trace.end().map(|end| trace.stops[end]), trace.stops.last());
    let function = end.map_or_else(|| "an operation".to_owned(), |stop| stop.function.title());
    let reason = end.and_then(Stop::source).map(|site| site.reason);
    let missing = last.map(|&last| cases::missing(last, &trace.lack)).unwrap_or_default();
    let root = trace.root().map(|root| trace.stops[root].function.outermost().title());
    let within = root.map(|root| format!(" in {root}")).unwrap_or_default();
    let (what, help) = match (&trace.lack, reason, missing.cases.first()) {
        _ if mend::fails_in_read(trace) && within.is_empty() => {
            ("fails if the text does not parse".into(), None)
        }
        _ if mend::fails_in_read(trace) => {
            (format!("may `read` a text that does not parse{within}"), None)
        }
        (Lack::DivisionByZero, ..) => {
            (format!("may divide by zero{within}"), Some("test the divisor first"))
        }
        (Lack::NegativeRoot, ..) => {
            (format!("may take the root of a negative number{within}"), Some("test its sign first"))
        }
        (Lack::StatedCondition(name), ..) => (
            format!("may not meet the stated condition of `{}`", name.name.in_prefix_form()),
            Some("test that condition before the call"),
        ),
        (_, Some(Reason::MissingMethod(method)), _) => {
            (format!("may call `{method}`, which has no definition"), Some("define the method"))
        }
        (Lack::Error, ..) if end.is_some_and(|it| it.function.is_in_library()) => {
            let what = match function.as_str() {
                "`fromJust`" => format!("may lead to `fromJust Nothing`{within}"),
                _ => format!("may give {function} an argument for which it calls `error`{within}"),
            };
            (what, None)
        }
        (Lack::Error, ..) => (format!("may reach the call of `error` in {function}"), None),
        (Lack::Unification, Some(Reason::Call(_)), _) => {
            ("may have no solution".into(), Some(mend::COMPARE_INSTEAD))
        }
        (Lack::Unification, ..) => (format!("may not match the patterns of {function}"), None),
        _ if !within.is_empty() && end.is_some_and(|it| it.function.is_in_library()) => {
            return (None, None);
        }
        (_, Some(Reason::Rules), Some(case)) if missing.proviso.is_none() => {
            let is_itself = trace.call.as_ref().is_some_and(|call| {
                call.outer.is_none()
                    && call.has_no_arguments()
                    && call.callee == last.map(|it| it.step().function)
            });
            let verb = if is_itself { "be called as" } else { "lead to" };
            (format!("may {verb} {}", quote(case)), None)
        }
        (_, Some(Reason::Rules), _) => (format!("may match no rule of {function}"), None),
        (_, Some(Reason::Guards), _) => (format!("may meet no guard of {function}"), None),
        _ => return (None, None),
    };
    (Some(what), help)
}

fn vague_outcome(trace: &Trace<'_>) -> String {
    let end = trace.end().filter(|&end| Some(end) != trace.blamed);
    end.map_or("may fail".to_owned(), |end| {
        format!("may fail in {}", trace.stops[end].function.title())
    })
}

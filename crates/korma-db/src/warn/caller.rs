//! Says why a call is at fault for what fails further down. The most specific wording wins:
//!
//! 1. "`s` may be empty in `head s`", where the callee tests just one argument;
//! 2. "``a `div` b`` needs `b /= 0`", the callee's condition over the arguments as they are written;
//! 3. "`fac (-1)` may not meet the condition `n >= 0` of `fac n`", where that would read badly;
//! 4. "`map head xss` may lead to `head []`", which only names the end of the chain.

use korma_base::{QName, prelude};
use korma_flatcurry::{Program, Reason};
use korma_infer::{Condition, Lack, Shape};

use super::call::Call;
use super::cases;
use super::pattern::Head;
use super::reason::{self, Explanation};
use super::template::Template;
use super::trace::{self, Stop, Trace, quote, quote_whole, title};
use crate::database::Db;
use crate::operation::is_written;
use crate::program::FunctionId;
use crate::words::quoted_list;

pub(super) fn explain<'db>(db: &'db dyn Db, trace: &Trace<'db>, stop: Stop<'db>) -> Explanation {
    let specific = trace.call.as_ref().and_then(|call| {
        let callee = stop.function.program(db).id(call.callee?)?;
        let caller = Caller { db, stop, call, callee, code: quote(stop.code(db, call.span)?) };
        (caller.excluded_by_condition().and_then(|excluded| caller.argument(excluded)))
            .or_else(|| caller.condition())
            .or_else(|| caller.argument(caller.untested(trace)?))
    });
    specific.unwrap_or_else(|| {
        let (what, help) = outcome(db, trace);
        let subject = subject(db, trace, stop);
        // "`f 7` may lead to `f 7`" would say nothing.
        let cause = if what.ends_with(&subject) && what.starts_with("may lead") {
            format!("there is no rule for {subject}")
        } else {
            format!("{subject} {what}")
        };
        Explanation::new(cause, help).labelled(format!("this {what}"))
    })
}

struct Caller<'a, 'db> {
    db: &'db dyn Db,
    stop: Stop<'db>,
    call: &'a Call,
    callee: FunctionId<'db>,
    /// The call in backquotes.
    code: String,
}

/// The values of one parameter for which a callee fails.
struct Excluded {
    parameter: usize,
    patterns: Vec<String>,
}

/// A longer argument is not repeated in a message.
const LONGEST_ARGUMENT: usize = 20;
const LONGEST_CONDITION: usize = 120;

impl<'db> Caller<'_, 'db> {
    fn argument(&self, Excluded { parameter, patterns }: Excluded) -> Option<Explanation> {
        let (db, code) = (self.db, &self.code);
        let text = self.written_argument(parameter)?;
        if patterns.iter().any(|pattern| pattern == text) || text == "\"\"" {
            let callee = quote(&trace::name(db, self.callee));
            let label = format!("{callee} is not defined for {}", quote(text));
            let is_own = self.callee.module(db) == self.stop.function.module(db)
                && is_written(self.callee.function(db)?.origin);
            let other_way =
                if is_own { format!(", or define {callee} for this one") } else { String::new() };
            let explanation = Explanation::new(
                format!("{label} in {code}"),
                format!("pass another value{other_way}"),
            );
            return Some(explanation.labelled(label));
        }
        let argument = match self.call.arguments.iter().filter(|span| !span.is_empty()).count() {
            1 if text.len() > LONGEST_ARGUMENT => "the argument".to_owned(),
            _ => quote(text),
        };
        let values =
            if patterns == ["[]"] { "empty".to_owned() } else { quoted_list(&patterns, "or") };
        let label = format!("{argument} may be {values}");
        let help =
            format!("match on {argument} first, and handle {}", quoted_list(&patterns, "and"));
        Some(Explanation::new(format!("{label} in {code}"), help).labelled(label))
    }

    /// If the callee's condition only excludes some constructors.
    fn excluded_by_condition(&self) -> Option<Excluded> {
        let template = self.template()?;
        let (parameter, listed, are_excluded): (_, Vec<QName>, _) = match self
            .callee
            .condition(self.db)?
        {
            Condition::Matches { parameter, shape: Shape::Constructors(shapes) }
                if shapes
                    .iter()
                    .flat_map(|(_, fields)| fields)
                    .all(|field| *field == Shape::Any) =>
            {
                (*parameter, shapes.iter().map(|&(name, _)| name).collect(), false)
            }
            Condition::Is { place, constructors, negated } if place.path.is_empty() => {
                (place.parameter, constructors.iter().map(|&(name, _)| name).collect(), *negated)
            }
            _ => (template.non_empty_parameter()?, vec![prelude!("[]")], true),
        };
        let program = self.callee.program(self.db);
        let all = program.constructor(*listed.first()?)?.0.constructors().iter();
        let excluded = all.filter(|constructor| listed.contains(&constructor.name) == are_excluded);
        Some(Excluded { parameter, patterns: excluded.map(|it| Head::any(it).show()).collect() })
    }

    /// If the callee fails right at its test of a parameter.
    fn untested(&self, trace: &Trace<'db>) -> Option<Excluded> {
        let &[_, last] = trace.stops.get(trace.blamed?..)? else { return None };
        let missing = cases::missing(self.db, last, &trace.lack);
        let is_plain = last.function == self.callee;
        Some(Excluded {
            parameter: missing.parameter.filter(|_| is_plain)?,
            patterns: missing.patterns,
        })
    }

    fn condition(&self) -> Option<Explanation> {
        let (code, template) = (&self.code, self.template().filter(Template::is_simple)?);
        let needed = template.fill(|parameter| self.written_argument(parameter))?;
        let arguments =
            || template.parameters().filter_map(|parameter| self.written_argument(parameter));
        // `not (null [])` and `0 > 0` explain nothing.
        let is_variable = |argument: &str| argument.starts_with(char::is_lowercase);
        if arguments().any(is_variable)
            && needed.len() <= LONGEST_CONDITION
            && !needed.contains('\n')
        {
            let needed = quote_whole(&needed);
            let help = format!("make the call only where {needed} holds");
            return Some(
                Explanation::new(format!("{code} needs {needed}"), help)
                    .labelled(format!("{needed} may not hold")),
            );
        }
        let (call, needed) =
            trace::requirement(self.db, self.callee, self.callee.condition(self.db)?)?;
        let label = format!("{call} needs {needed}");
        let explanation = Explanation::new(
            format!("{code} may not meet the condition {needed} of {call}"),
            "pass arguments that meet the condition",
        );
        Some(explanation.labelled(label))
    }

    fn written_argument(&self, parameter: usize) -> Option<&'db str> {
        self.stop.code(self.db, *self.call.arguments.get(parameter)?)
    }

    fn template(&self) -> Option<Template> {
        Template::of(self.db, self.callee).filter(|template| !template.is_vacuous())
    }
}

/// The call's code. A function that is only passed on is shown with the call that gets it.
fn subject<'db>(db: &'db dyn Db, trace: &Trace<'db>, stop: Stop<'db>) -> String {
    let span = trace
        .call
        .as_ref()
        .map(|call| call.outer.filter(|_| call.has_no_arguments()).unwrap_or(call.span));
    let code = span.and_then(|span| stop.code(db, span)).map(quote).or_else(|| stop.quoted(db));
    code.unwrap_or_else(|| match stop.called_name(db) {
        Some(name) => format!("a call of `{}`", name.in_prefix_form()),
        None => "a call".to_owned(),
    })
}

/// What the call may lead to, and the help for that.
fn outcome<'db>(db: &'db dyn Db, trace: &Trace<'db>) -> (String, &'static str) {
    const GUARD: &str =
        "make sure that such values cannot get there, or use an operation that handles them";
    let (end, last) = (trace.end(db), trace.stops.last());
    let function = end.map_or_else(|| "an operation".to_owned(), |stop| title(db, stop.function));
    let reason = end.and_then(|stop| stop.source(db)).map(|site| site.reason);
    let missing = last.map(|&last| cases::missing(db, last, &trace.lack)).unwrap_or_default();
    match (&trace.lack, reason, missing.cases.first()) {
        (Lack::DivisionByZero, ..) => ("may divide by zero".into(), "test the divisor first"),
        (Lack::NegativeRoot, ..) => {
            ("may take the root of a negative number".into(), "test its sign first")
        }
        (Lack::StatedCondition(name), ..) => (
            format!("may not meet the stated condition of `{}`", name.name.in_prefix_form()),
            "test that condition before the call",
        ),
        (_, Some(Reason::MissingMethod(method)), _) => {
            (format!("may call `{method}`, which has no definition"), "define the method")
        }
        (Lack::Error, ..) => (format!("may reach `error` in {function}"), GUARD),
        (Lack::Unification, Some(Reason::Call(_)), _) => {
            ("may have no solution".into(), reason::COMPARE_INSTEAD)
        }
        (Lack::Unification, ..) => (format!("may not match the patterns of {function}"), GUARD),
        (_, Some(Reason::Rules), Some(case)) => {
            let is_itself = trace.call.as_ref().is_some_and(|call| {
                call.outer.is_none()
                    && call.has_no_arguments()
                    && call.callee == last.map(|it| it.step(db).function)
            });
            (
                format!(
                    "may {} {}",
                    if is_itself { "be called as" } else { "lead to" },
                    quote(case)
                ),
                GUARD,
            )
        }
        (_, Some(Reason::Guards), _) => (format!("may meet no guard of {function}"), GUARD),
        (_, Some(Reason::Call(_)) | None, _) => (format!("may fail in {function}"), GUARD),
        _ => (format!("may reach a missing case in {function}"), GUARD),
    }
}

//! Says why a call is at fault for what fails further down. The most specific wording wins:
//!
//! 1. "`s` may be empty in `head s`", where the callee tests just one argument;
//! 2. "``a `div` b`` needs `b /= 0`", the callee's condition over the arguments as they are written;
//! 3. "`fac (-1)` may not meet the condition `n >= 0` of `fac n`", where that would read badly;
//! 4. "`map head xss` may lead to `head []`", which only names the end of the chain.

use korma_base::{QName, prelude};
use korma_flatcurry::Origin;
use korma_infer::precise::stated_condition;
use korma_infer::{Cause, Condition, Shape};

use super::pattern::Head;
use super::reason::Explanation;
use super::template::Template;
use super::{cases, mend, outcome};
use crate::Reporter;
use crate::blame::Standard;
use crate::call::Call;
use crate::codebase::FunctionRef;
use crate::trace::{Stop, Trace};
use crate::words::{fits, quote, quote_whole, quoted_list};

pub(super) fn explain(reporter: &Reporter<'_>, trace: &Trace<'_>, stop: Stop<'_>) -> Explanation {
    let caller = trace.call.as_ref().and_then(|call| {
        let callee = stop.function.resolve(call.callee?)?;
        Some(Caller { trace, stop, call, callee, code: quote(stop.function.code(call.span)?) })
    });
    // A function among the arguments may fail where the callee's condition holds.
    let caller =
        caller.filter(|it| trace.below().first().is_none_or(|next| next.function == it.callee));
    let specific = caller.as_ref().filter(|_| !mend::fails_in_read(trace)).and_then(|caller| {
        (caller.excluded_by_condition().and_then(|excluded| caller.argument(excluded)))
            .or_else(|| caller.condition())
            .or_else(|| caller.argument(caller.untested()?))
    });
    let mut explanation = specific.unwrap_or_else(|| outcome::explain(reporter, trace, stop));
    if let Some(alternative) = mend::alternative(trace) {
        let guard = caller.as_ref().and_then(Caller::needed).map(|it| quote_whole(&it));
        let guard = guard.map(|needed| format!("; or guard the call with {needed}"));
        explanation.help = format!("{alternative}{}", guard.unwrap_or_default());
    }
    explanation.note = caller.and_then(|caller| caller.line_to_state());
    explanation
}

struct Caller<'c, 'a> {
    trace: &'c Trace<'a>,
    stop: Stop<'a>,
    call: &'c Call,
    callee: FunctionRef<'a>,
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

impl<'a> Caller<'_, 'a> {
    fn argument(&self, Excluded { parameter, patterns }: Excluded) -> Option<Explanation> {
        let (code, text) = (&self.code, self.written_argument(parameter)?);
        let callee = quote(&self.callee.name());
        let is_own = self.callee.is_reported()
            && self.callee.declaration().is_some_and(|it| crate::is_written(it.origin));
        let other_way =
            |what| if is_own { format!(", or define {callee} for {what}") } else { String::new() };
        if patterns.iter().any(|pattern| pattern == text) || text == "\"\"" {
            let label = format!("{callee} is not defined for {}", quote(text));
            let help = format!("pass another value{}", other_way("this one"));
            return Some(Explanation::new(format!("{label} in {code}"), help).labelled(label));
        }
        let argument = match self.call.arguments.iter().filter(|span| !span.is_empty()).count() {
            1 if text.len() > LONGEST_ARGUMENT => "the argument".to_owned(),
            _ => quote(text),
        };
        let values =
            if patterns == ["[]"] { "empty".to_owned() } else { quoted_list(&patterns, "or") };
        let label = format!("{argument} may be {values}");
        let (handled, them) =
            (quoted_list(&patterns, "and"), if patterns.len() == 1 { "it" } else { "them" });
        let help = format!("match on {argument} first and handle {handled}{}", other_way(them));
        let whole = Some(format!("{label} in {code}")).filter(|it| fits(it));
        let cause = whole.unwrap_or_else(|| format!("the argument of {callee} may be {values}"));
        Some(Explanation::new(cause, help).labelled(label))
    }

    /// If the callee's condition only excludes some constructors.
    fn excluded_by_condition(&self) -> Option<Excluded> {
        let template = self.template()?;
        let is_flat = |shapes: &[(QName, Vec<Shape>)]| {
            shapes.iter().flat_map(|(_, fields)| fields).all(|field| *field == Shape::Any)
        };
        let (parameter, listed, are_excluded): (_, Vec<QName>, _) = match self.callee.condition()? {
            Condition::Matches { parameter, shape: Shape::Constructors(shapes) }
                if is_flat(shapes) =>
            {
                (*parameter, shapes.iter().map(|&(name, _)| name).collect(), false)
            }
            Condition::Is { place, constructors, negated } if place.path.is_empty() => {
                (place.parameter, constructors.iter().map(|&(name, _)| name).collect(), *negated)
            }
            _ => (template.non_empty_parameter()?, vec![prelude!("[]")], true),
        };
        // The test that fails knows which of the excluded values this call can bring.
        if let Some(possible) = self.untested().filter(|it| it.parameter == parameter) {
            return Some(possible);
        }
        let all = self.callee.base.siblings(self.callee.key.module, *listed.first()?)?.iter();
        let excluded = all.filter(|constructor| listed.contains(&constructor.name) == are_excluded);
        Some(Excluded { parameter, patterns: excluded.map(|it| Head::any(it).show()).collect() })
    }

    /// If the callee fails right at its test of a parameter.
    fn untested(&self) -> Option<Excluded> {
        let &[last] = self.trace.below() else { return None };
        let missing = cases::missing(last, &self.trace.lack);
        let parameter = missing.parameter.filter(|_| last.function == self.callee)?;
        Some(Excluded { parameter, patterns: missing.patterns })
    }

    fn condition(&self) -> Option<Explanation> {
        let code = &self.code;
        if let Some(needed) = self.needed().map(|needed| quote_whole(&needed)) {
            let cause = Some(format!("{code} needs {needed}")).filter(|it| fits(it));
            let cause =
                cause.unwrap_or_else(|| format!("`{}` needs {needed} here", self.callee.name()));
            let help = format!("make the call only under the guard {needed}");
            return Some(Explanation::new(cause, help).labelled(format!("{needed} may not hold")));
        }
        self.template().filter(|it| it.is_simple() && !self.call.has_no_arguments())?;
        let (call, needed) = self.callee.requirement(self.callee.condition()?)?;
        let cause = Some(format!("{code} may not meet the condition {needed} of {call}"));
        let explanation = Explanation::new(
            cause.filter(|it| fits(it))?,
            format!("pass arguments for which {needed} holds, or test for that first"),
        );
        Some(explanation.labelled(format!("{call} needs {needed}")))
    }

    /// The callee's condition over the arguments as they are written, if that reads well.
    fn needed(&self) -> Option<String> {
        const LONGEST: usize = 80;
        let template = self.template().filter(Template::is_simple)?;
        let needed = template.fill(|parameter| self.written_argument(parameter))?;
        let mut arguments = template.parameters().filter_map(|it| self.written_argument(it));
        // `not (null [])` and `0 > 0` explain nothing.
        let has_variable = arguments.any(|argument| argument.starts_with(char::is_lowercase));
        (has_variable && needed.len() <= LONGEST && !needed.contains('\n')).then_some(needed)
    }

    /// The `f'nonfail` that hands the call's condition to the callers of `f`, if that is all that
    /// `f` needs, and can be said of its parameters.
    fn line_to_state(&self) -> Option<String> {
        let operation = self.stop.function;
        let (declaration, source) = (operation.declaration()?, operation.source()?);
        (declaration.origin == Origin::TopLevel && !operation.is_stated()).then_some(())?;
        let is_this_call = |cause: &Cause| cause.chain.first() == Some(&self.stop.step());
        operation
            .causes(Standard::Reported)
            .iter()
            .all(|it| is_this_call(it.cause))
            .then_some(())?;
        let (needed, mut parameters) = (self.needed()?, operation.parameter_names()?);
        parameters.retain(|name| !name.is_empty());
        let words: Vec<&str> =
            needed.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).collect();
        let variables = source.variables.iter().map(|(_, name)| name.as_str());
        let mut used = variables.filter(|name| words.contains(name)).peekable();
        used.peek()?;
        let is_parameter = |name: &str| parameters.iter().any(|it| it == name);
        let mut has_local_function = false;
        declaration.for_each_callee(|callee| {
            let callee = operation
                .resolve(callee)
                .filter(|it| *it != operation && it.outermost() == operation);
            has_local_function |= callee.is_some_and(|it| words.contains(&it.name().as_str()));
        });
        let name = stated_condition(declaration.name).name;
        (used.all(is_parameter) && !has_local_function && !declaration.name.name.is_operator())
            .then(|| {
                let line = quote_whole(&format!("{name} {} = {needed}", parameters.join(" ")));
                format!("to have the callers checked instead, add {line}")
            })
    }

    fn written_argument(&self, parameter: usize) -> Option<&'a str> {
        self.stop.function.code(*self.call.arguments.get(parameter)?)
    }

    /// `None` unless the failure is one that the callee's condition is about.
    fn template(&self) -> Option<Template> {
        let causes = self.callee.causes(Standard::Reported);
        let is_avoided = |cause| self.callee.base.merely_avoids(self.callee.key, cause);
        (!causes.iter().any(|it| is_avoided(it.cause))).then_some(())?;
        Template::of(self.callee, self.stop.function).filter(|template| !template.is_vacuous())
    }
}

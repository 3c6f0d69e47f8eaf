//! The words of the warnings.

mod caller;
mod cases;
mod chain;
mod mend;
mod outcome;
mod pattern;
mod reason;
mod template;

use korma_infer::precise::stated_condition;
use korma_infer::{Cause, Condition, Lack};

use self::reason::Explanation;
use crate::codebase::FunctionRef;
use crate::trace::Trace;
use crate::{FunctionKey, Remark, Reporter, Run, Warning, codes};

/// The warning for one place, with what is needed to merge it with others.
#[derive(PartialEq, Eq)]
pub(crate) struct Worded {
    pub(crate) warning: Warning,
    /// What it says beside its place.
    pub(crate) label: String,
    pub(crate) culprit: FunctionKey,
    /// Whether its chain starts in the culprit.
    is_own: bool,
    /// Whether it has a witness that uses exported names only.
    is_public: bool,
    pub(crate) is_search: bool,
    /// The operation outside the library whose condition is broken.
    pub(crate) callee: Option<FunctionKey>,
    pub(crate) root: Option<Root>,
}

/// The last step outside the library, where that lies below the one that is at fault.
#[derive(PartialEq, Eq)]
pub(crate) struct Root {
    pub(crate) operation: FunctionKey,
    pub(crate) cause: String,
    pub(crate) help: String,
}

impl Worded {
    /// The lowest is the one to show.
    pub(crate) fn rank(&self) -> impl Ord + use<> {
        let witness = self.warning.witness.as_ref().map(|(witness, _)| witness.text.len());
        (witness.is_none(), !self.is_public, !self.is_own, witness)
    }
}

impl Reporter<'_> {
    /// Shows where a branch of an evaluation has failed. Nobody is blamed, so it stands there.
    pub fn failed_branch(&self, function: FunctionKey, cause: &Cause) -> Warning {
        let function = self.function(function);
        let trace = Trace::along(function, &cause.chain, &cause.lack);
        let chain = chain::of(self, &trace, "");
        let place = chain.last().map_or_else(|| trace.place(), |last| last.place);
        let cause = reason::at_end(self, &trace).cause;
        Warning { chain, ..Warning::new(codes::FAILS, place, function.qualified_name(), &cause) }
    }

    /// For a cause that no condition excuses.
    pub(crate) fn failure(&self, trace: &Trace<'_>, run: Option<Run>) -> Worded {
        let explanation = reason::at_fault(self, trace);
        let code = if run.is_some() { codes::FAILS } else { codes::MAY_FAIL };
        let name = trace.culprit.qualified_name();
        let mut warning = Warning::new(code, trace.place(), name, &explanation.cause);
        if run.is_none() && self.base.has_witnesses() && trace.lack != Lack::OutOfBudget {
            warning.notes.push("no failing call was found, and no proof that there is none".into());
        }
        let root = reason::at_root(self, trace).map(|(operation, explanation)| Root {
            help: explanation.help,
            operation: operation.key,
            cause: explanation.cause,
        });
        let callee = trace.callee().map(|callee| callee.key);
        Worded { callee, root, ..self.worded(warning, trace, explanation, run) }
    }

    /// For an `f'nonfail` that admits what `trace` shows.
    pub(crate) fn wrong_condition(&self, trace: &Trace<'_>, run: Option<Run>) -> Worded {
        let (operation, mut explanation) = (trace.operation, reason::at_fault(self, trace));
        let condition = stated_for(operation);
        let (name, stated, place) = (operation.title(), condition.title(), condition.definition());
        let message = match run {
            Some(_) => format!("{stated} is wrong: it holds for a call of {name} that fails"),
            None => format!("{stated} could not be proved: {}", explanation.cause),
        };
        let mut warning =
            Warning::new(codes::WRONG_CONDITION, place, operation.qualified_name(), &message);
        let proved = operation.condition().and_then(|it| guarantee(operation, it));
        warning.notes.extend(proved.map(|it| format!("it is proved that {it}")));
        warning.labels.push(Remark { place, message: "the stated condition".to_owned() });
        explanation.help =
            format!("make {stated} false for such arguments, or {}", explanation.help);
        Worded { culprit: operation.key, ..self.worded(warning, trace, explanation, run) }
    }

    /// For an `f'nonfail` whose type does not fit `f`.
    pub(crate) fn ill_typed_condition(&self, operation: FunctionRef<'_>) -> Worded {
        let (condition, name) = (stated_for(operation), operation.title());
        let cause = format!("the type of {} does not fit that of {name}", condition.title());
        let (place, subject) = (condition.definition(), operation.qualified_name());
        let warning = Warning::new(codes::WRONG_CONDITION, place, subject, &cause);
        let help =
            format!("give it the parameters of {name}, with their types, and the result `Bool`");
        self.worded(warning, &Trace::unexplained(operation), Explanation::new(cause, help), None)
    }

    /// For `--require-total`.
    pub(crate) fn not_total(
        &self,
        trace: &Trace<'_>,
        condition: &Condition,
        run: Option<Run>,
    ) -> Worded {
        let (operation, mut explanation) = (trace.operation, reason::at_fault(self, trace));
        let (message, place) =
            (format!("{} is exported but not total", operation.title()), operation.definition());
        let mut warning =
            Warning::new(codes::NOT_TOTAL, place, operation.qualified_name(), &message);
        warning.notes.extend(guarantee(operation, condition));
        warning.labels.push(Remark { place, message: "this needs a condition".to_owned() });
        explanation.help += ", or stop exporting it";
        Worded { culprit: operation.key, ..self.worded(warning, trace, explanation, run) }
    }

    /// For a run that has two I/O actions to choose from.
    pub(crate) fn io_choice(&self, trace: &Trace<'_>, run: Run) -> Worded {
        let choice = match trace.blamed_stop().filter(|stop| stop.is_call()) {
            Some(stop) => outcome::subject(trace, stop),
            None => trace.culprit.title(),
        };
        let cause = format!("{choice} gives an I/O action a choice, on which PAKCS aborts");
        let mut warning =
            Warning::new(codes::IO_CHOICE, trace.place(), trace.culprit.qualified_name(), &cause);
        let origin = trace.root().and_then(|root| trace.stops[root].place());
        warning.labels.extend(origin.map(|place| Remark { place, message: "the choice".into() }));
        let explanation =
            Explanation::new(cause, mend::DECIDE_FIRST).labelled("this may have several values");
        let stops = trace.stops[..trace.blamed.map_or(0, |it| it + 1)].to_vec();
        self.worded(warning, &Trace { stops, ..trace.clone() }, explanation, Some(run))
    }

    fn worded(
        &self,
        mut warning: Warning,
        trace: &Trace<'_>,
        Explanation { label, help, note, .. }: Explanation,
        run: Option<Run>,
    ) -> Worded {
        let is_public = run.as_ref().is_some_and(|run| run.is_public);
        warning.chain = chain::of(self, trace, &label);
        warning.help = Some(help);
        warning.notes.extend(note.filter(|_| codes::family(warning.code) == codes::MAY_FAIL));
        warning.witness = run.map(|run| (run.witness, self.base.file(run.module)));
        Worded {
            warning,
            label,
            culprit: trace.culprit.key,
            is_own: trace.operation == trace.culprit,
            is_public,
            is_search: trace.is_search,
            callee: None,
            root: None,
        }
    }
}

fn stated_for(operation: FunctionRef<'_>) -> FunctionRef<'_> {
    operation.neighbour(stated_condition(operation.qualified_name()).name)
}

/// "`top xs` does not fail if `not (null xs)`"
fn guarantee(operation: FunctionRef<'_>, condition: &Condition) -> Option<String> {
    let (call, needed) = operation.requirement(condition)?;
    Some(format!("{call} does not fail if {needed}"))
}

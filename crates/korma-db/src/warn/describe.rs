//! The words of the warnings.

use korma_base::Diagnostic;
use korma_infer::Condition;
use korma_infer::precise::stated_condition;

use super::reason::{self, Explanation};
use super::trace::{self, Stop, Trace, definition, quote_whole, title};
use crate::database::Db;
use crate::program::FunctionId;
use crate::witness::Witness;
use crate::{File, Finding, Method, Place, Remark, codes, words};

/// The warning for a cause that no condition excludes.
pub(super) fn failure<'db>(
    db: &'db dyn Db,
    trace: &Trace<'db>,
    witness: Option<&Witness>,
) -> Finding {
    let Explanation { cause, label, help, missing_cases } = reason::at_fault(db, trace);
    let operation = title(db, trace.operation);
    let operation = if cause.contains(&operation) { "it" } else { &operation };
    let (code, message) = match (witness, db.shared().options.method) {
        (Some(witness), _) => {
            (codes::FAILS, format!("{cause}: evaluation fails for {}", quote_whole(&witness.text)))
        }
        (None, Method::Paper) => (codes::MAY_FAIL, format!("{cause}, so {operation} may fail")),
        (None, Method::Precise) => {
            (codes::MAY_FAIL, format!("{cause}, so {operation} may fail; no failing call found"))
        }
    };
    let place = trace.place(db);
    let warning = Diagnostic::warning(code, place.span, message).with_help(help);
    Finding { chain: chain(db, trace, label), missing_cases, ..about(db, trace.culprit, &warning) }
}

/// The warning for an `f'nonfail` that admits what `trace` shows.
pub(super) fn wrong_condition<'db>(
    db: &'db dyn Db,
    trace: &Trace<'db>,
    witness: Option<&Witness>,
) -> Finding {
    let operation = trace.operation;
    let condition = FunctionId::new(
        db,
        operation.module(db),
        stated_condition(operation.qualified_name(db)).name,
    );
    let (name, stated) = (title(db, operation), title(db, condition));
    let Explanation { cause, label, help, .. } = reason::at_fault(db, trace);
    let it = if cause.contains(&name) { "it" } else { &name };
    let message = match witness {
        Some(witness) => format!(
            "{stated} is wrong: it holds, yet {name} fails for {}",
            quote_whole(&witness.text)
        ),
        None => format!(
            "{stated} could not be proved: {cause}, so {it} may fail; no failing call found"
        ),
    };
    let place = definition(db, condition);
    let mut warning = Diagnostic::warning(codes::WRONG_CONDITION, place.span, message)
        .with_help(format!("make {stated} false for such arguments, or {help}"));
    if let Some(inferred) = operation.condition(db) {
        warning
            .notes
            .extend(guarantee(db, operation, inferred).map(|it| format!("it is proved that {it}")));
    }
    Finding {
        chain: chain(db, trace, label),
        labels: vec![Remark { place, message: "the stated condition".to_owned() }],
        ..about(db, operation, &warning)
    }
}

/// The warning of `--require-total`.
pub(super) fn not_total<'db>(
    db: &'db dyn Db,
    trace: &Trace<'db>,
    condition: &Condition,
    witness: Option<&Witness>,
) -> Finding {
    let (operation, explanation) = (trace.operation, reason::at_fault(db, trace));
    let example =
        witness.map(|it| format!(": it fails for {}", quote_whole(&it.text))).unwrap_or_default();
    let message = format!("{} is exported but not total{example}", title(db, operation));
    let place = definition(db, operation);
    let mut warning = Diagnostic::warning(codes::NOT_TOTAL, place.span, message)
        .with_help(format!("{}, or stop exporting it", explanation.help));
    warning.notes.extend(guarantee(db, operation, condition));
    Finding {
        chain: chain(db, trace, explanation.label),
        labels: vec![Remark { place, message: "this needs a condition".to_owned() }],
        missing_cases: explanation.missing_cases,
        ..about(db, operation, &warning)
    }
}

/// It stands where the failure happened, since nobody is blamed.
pub(super) fn failed_branch<'db>(db: &'db dyn Db, trace: Trace<'db>) -> Finding {
    let chain = chain(db, &trace, String::new());
    let place = chain.last().map_or_else(|| trace.place(db), |last| last.place);
    let warning = Diagnostic::warning(codes::FAILS, place.span, reason::at_end(db, &trace).cause);
    Finding { chain, ..Finding::in_file(place.file, &warning) }
}

/// The steps that the user can make sense of. `blame` is said at the one that is at fault.
fn chain<'db>(db: &'db dyn Db, trace: &Trace<'db>, blame: String) -> Vec<Remark> {
    let placed = |(position, stop): (usize, &Stop<'db>)| Some((position, stop.place(db)?));
    let mut steps: Vec<(usize, Place)> =
        trace.stops.iter().enumerate().filter_map(placed).collect();
    let end = steps.last().map(|&(position, _)| position);
    let is_kept = |position| Some(position) == trace.blamed || Some(position) == end;
    steps.retain(|&(position, _)| is_kept(position) || is_telling(db, trace.stops[position]));
    // Of two steps of which one encloses the other, the inner one says it all.
    steps.dedup_by(|next, previous| {
        let encloses = previous.1.file == next.1.file && previous.1.span.contains(next.1.span);
        if encloses && !is_kept(previous.0) {
            *previous = *next;
            return true;
        }
        previous.1 == next.1
    });
    let skipped = thin_out(&mut steps, trace.place(db).file, is_kept);

    let remark = |&(position, place): &(usize, Place)| match Some(position) {
        at if at == trace.blamed => Remark { place: trace.place(db), message: blame.clone() },
        at if at == end => Remark { place, message: reason::at_end(db, trace).cause },
        _ => Remark { place, message: passing(db, trace.stops[position]) },
    };
    let mut chain: Vec<Remark> = steps.iter().map(remark).collect();
    if let Some(last) = chain.last_mut().filter(|_| skipped > 0) {
        last.message = format!("after {}, {}", words::count(skipped, "more call"), last.message);
    }
    chain
}

/// Whether the stop is a call that the user would know by its name.
fn is_telling(db: &dyn Db, stop: Stop<'_>) -> bool {
    stop.called_name(db).is_some() && trace::written_name(db, stop.function).is_some()
}

fn passing(db: &dyn Db, stop: Stop<'_>) -> String {
    let callee = stop.called_name(db).map(|name| name.in_prefix_form()).unwrap_or_default();
    format!("{} uses `{callee}`", title(db, stop.function))
}

/// Drops steps from the far end of a long chain, and says how many. Those in other files than the
/// `home` of the warning go first.
fn thin_out(steps: &mut Vec<(usize, Place)>, home: File, is_kept: impl Fn(usize) -> bool) -> usize {
    let (before, mut room_at_home, mut room_elsewhere) = (steps.len(), 4_usize, 2);
    steps.retain(|&(position, place)| {
        let room = if place.file == home { &mut room_at_home } else { &mut room_elsewhere };
        is_kept(position) || std::mem::replace(room, room.saturating_sub(1)) > 0
    });
    before - steps.len()
}

/// "`top xs` does not fail if `not (null xs)`"
fn guarantee(db: &dyn Db, operation: FunctionId<'_>, condition: &Condition) -> Option<String> {
    let (call, needed) = trace::requirement(db, operation, condition)?;
    Some(format!("{call} does not fail if {needed}"))
}

fn about(db: &dyn Db, operation: FunctionId<'_>, warning: &Diagnostic) -> Finding {
    Finding {
        operation: Some(operation.name(db)),
        ..Finding::in_module(db, operation.module(db), warning)
    }
}

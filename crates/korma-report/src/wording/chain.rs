//! Picks the steps of a chain that the user can make sense of, and says what happens at each.

use korma_infer::Lack;

use super::{mend, reason};
use crate::trace::{Stop, Trace};
use crate::{FileKey, Place, Remark, Reporter, words};

/// `blame` is said at the step that is at fault.
pub(super) fn of(reporter: &Reporter<'_>, trace: &Trace<'_>, blame: &str) -> Vec<Remark> {
    let root = trace.root().or_else(|| trace.blamed.is_none().then(|| last_own(trace))?);
    // How `read` and unification go about their work says nothing about the program.
    let is_opaque =
        trace.blamed.is_some() && (mend::fails_in_read(trace) || trace.lack == Lack::Unification);
    let end = if is_opaque { root.or(trace.blamed) } else { trace.end() };
    let shown = trace.stops.iter().enumerate().take(end.max(trace.blamed).map_or(0, |it| it + 1));
    let mut steps: Vec<(usize, Place)> =
        shown.filter_map(|(position, stop)| Some((position, stop.place()?))).collect();
    let is_kept = |position| [trace.blamed, root, end].contains(&Some(position));
    steps.retain(|&(position, _)| is_kept(position) || is_telling(trace.stops[position]));
    // Of two steps of which one encloses the other, the inner one says it all.
    steps.dedup_by(|next, previous| {
        let encloses = previous.1.file == next.1.file && previous.1.span.contains(next.1.span);
        if encloses && !is_kept(previous.0) {
            *previous = *next;
            return true;
        }
        previous.1 == next.1
    });

    let remark = |(position, place, skipped): (usize, Place, usize)| {
        let at_root = || reason::at_root(reporter, trace).filter(|_| Some(position) == root);
        let (place, message) = match Some(position) {
            at if at == trace.blamed => {
                return Remark { place: trace.place(), message: blame.into() };
            }
            at if at == end && !is_opaque => (place, reason::at_end(reporter, trace).cause),
            _ => (place, at_root().map_or_else(|| passing(trace.stops[position]), |it| it.1.label)),
        };
        let gap = (skipped > 0).then(|| format!("after {}, ", words::count(skipped, "more call")));
        Remark { place, message: gap.unwrap_or_default() + &message }
    };
    thin_out(&steps, trace.place().file, is_kept).into_iter().map(remark).collect()
}

fn last_own(trace: &Trace<'_>) -> Option<usize> {
    trace.stops.iter().rposition(|stop| !stop.function.is_in_library() && is_telling(*stop))
}

/// Whether the stop is a call that the user would know by its name.
fn is_telling(stop: Stop<'_>) -> bool {
    stop.called_name().is_some() && stop.function.written_name().is_some()
}

fn passing(stop: Stop<'_>) -> String {
    let callee = stop.called_name().map(|name| name.in_prefix_form()).unwrap_or_default();
    format!("{} uses `{callee}`", stop.function.title())
}

/// Drops steps from the far end of a long chain, and says how many before each that stays. Those
/// in other files than the `home` of the warning go first.
fn thin_out(
    steps: &[(usize, Place)],
    home: FileKey,
    is_kept: impl Fn(usize) -> bool,
) -> Vec<(usize, Place, usize)> {
    let (mut room_at_home, mut room_elsewhere, mut skipped) = (4_usize, 2, 0);
    let mut left = Vec::new();
    for &(position, place) in steps {
        let room = if place.file == home { &mut room_at_home } else { &mut room_elsewhere };
        if is_kept(position) || std::mem::replace(room, room.saturating_sub(1)) > 0 {
            left.push((position, place, std::mem::take(&mut skipped)));
        } else {
            skipped += 1;
        }
    }
    left
}

//! Records that a world fails.

use korma_domain::shapes::FailureId;

use super::{Machine, recheck};
use crate::store::{Context, Hit, Id, Origin, measures, smt};
use crate::trace::Subject;
use crate::{Failure, Lack, Source, Trace};

/// The current world fails at a site.
pub fn fail(m: &mut Machine, origin: Origin, lack: Lack) {
    if origin.trusted || is_refuted(m) {
        return;
    }
    let trace = trace(m, origin);
    let failure = Failure::new(Source::Site(trace.steps.last().copied(), lack));
    m.tell(|m| format!("{:?} may fail in {}", failure.source, path_condition(m)));
    let (failure, world) = (m.store.hits.intern(failure), m.store.world());
    m.record([Hit { failure, trace, world, summarised: false, is_tested: true }]);
}

/// A failure that a shape holds happens, in the part of the current world where it can.
pub fn fire(m: &mut Machine, failure: FailureId, context: Id<Context>) {
    if m.store.heap.contexts[context].origin.trusted {
        return;
    }
    let tests = m.store.worlds.tests(m.store.world());
    m.aside(|m| {
        let (worlds, own) = (&mut m.store.worlds, &m.store.heap.contexts[context]);
        let guard = own.guards.iter().find(|guard| guard.0 == failure);
        if guard.is_none_or(|guard| measures::assume_relations(worlds, &guard.1, own))
            && !is_refuted(m)
        {
            m.tell(|m| format!("fail#{} may happen in {}", failure.0, path_condition(m)));
            let (world, traces) =
                (m.store.world(), traces_of(m, Subject::Failure(failure), context));
            let is_tested = m.store.worlds.tests(world) > tests;
            let hit = |trace| Hit { failure, trace, world, summarised: true, is_tested };
            m.record(traces.into_iter().map(hit));
        }
    });
}

/// The way to a site, with the site.
pub fn trace(m: &mut Machine, origin: Origin) -> Trace {
    let frame = match (origin.trace, origin.frame) {
        (Some(trace), _) => return m.store.heap.traces[trace].clone(),
        (None, None) => return Trace::default(),
        (None, Some(frame)) => frame,
    };
    let (way, outer) = (m.store.heap.frames[frame].trace.take(), m.store.heap.frames[frame].origin);
    let way = way.unwrap_or_else(|| trace(m, outer));
    let function = m.store.heap.frames[frame].function;
    let trace = way.through(function, m.code.callee(function), origin.site);
    m.store.heap.frames[frame].trace = Some(way);
    trace
}

/// At least one way to something that a shape holds.
pub fn traces_of(m: &mut Machine, subject: Subject, context: Id<Context>) -> Vec<Trace> {
    let Context { sources, origin, .. } = &m.store.heap.contexts[context];
    let Some(sources) = sources else {
        return vec![Trace { start: Some(subject), ..Trace::default() }];
    };
    let traces: Vec<Trace> = sources.of(subject).cloned().collect();
    if !traces.is_empty() {
        return traces;
    }
    // The summary was made for arguments that cover more than those of this call.
    let origin = *origin;
    let call = Trace { borrowed: true, ..trace(m, origin) };
    match subject {
        Subject::Failure(failure)
            if let Source::Site(place, _) = &m.store.hits.failure(failure).source =>
        {
            vec![call.then(place.as_slice())]
        }
        _ => vec![call],
    }
}

/// Whether the current world is impossible, by means that cost too much to use before it fails.
fn is_refuted(m: &mut Machine) -> bool {
    m.precision.refutation
        && (recheck::is_refuted(m)
            || (m.code.environment.solver())
                .is_some_and(|solver| smt::is_refuted(&m.store.worlds, m.activation.start, solver)))
}

fn path_condition(m: &Machine) -> String {
    use crate::store::{Binding, Fact, Value};
    use korma_domain::shapes::Names;
    let tests = m.store.worlds.path_condition(m.store.world()).filter(|fact| fact.1);
    let texts = tests.filter_map(|(fact, _)| match fact {
        Fact::Range(unknown, range) => Some(format!("{unknown} in {range}")),
        Fact::Relation(relation) => Some(relation.to_string()),
        Fact::FloatRange(unknown, range) => Some(format!("{unknown} in {range}")),
        Fact::Bind(cell, Binding::Value(Value::Data(constructor, _))) => {
            Some(format!("c{} is {}", cell.index(), m.code.constructor(constructor)))
        }
        _ => None,
    });
    format!("[{}]", texts.collect::<Vec<_>>().join(", "))
}

//! From cells to shapes. The cell is evaluated ahead of need, and the failures that this meets
//! become part of its shape, so that they count only if the value is forced after all.

use std::rc::Rc;

use korma_base::QName;
use korma_domain::numbers::{Gaps, Interval, Sum};
use korma_domain::shapes::{
    Base, ConstructorId, Extent, FailureId, Form, Ghost, Head, Length, List, Merge, Relations,
    ShapeId,
};
use korma_flatcurry::SiteId;

use super::eval::{define, delay, on_argument, speculate};
use super::{Machine, check, hit, measure};
use crate::Purpose;
use crate::code::{Kind, Knot};
use crate::store::{
    CellId, Closure, Content, Context, Hit, Id, Origin, Scope, Store, Value, floats, fresh,
    measures, speculation,
};
use crate::trace::{Sources, Subject, Ways};

/// What some shapes refer to, as it is gathered.
#[derive(Default)]
pub struct Description {
    pub ghosts: Vec<(Ghost, Sum)>,
    pub sources: Sources,
    /// What holds of the ghosts where each failure happens, if that is wanted.
    pub guards: Option<Vec<(FailureId, Relations)>>,
    /// Closures that hold values are known only by their failures, since they would not stop growing.
    pub coarse: bool,
    /// The elements of lists are of no interest. The shapes then leave out failures too.
    pub spine_only: bool,
}

/// Where in a shape a value is described.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: Option<Ghost>,
    /// How much deeper the description may go, in all and in closures.
    depth: u8,
    closures: u8,
}

impl Description {
    pub fn new(ghosts: Vec<(Ghost, Sum)>) -> Description {
        Description { ghosts, ..Description::default() }
    }

    /// The context in which the shapes are read where they were described.
    pub fn into_context(self, store: &mut Store, origin: Origin) -> Id<Context> {
        let context = Context::of_arguments(self.ghosts, origin);
        store.heap.contexts.add(Context { ways: Ways::Described(self.sources), ..context })
    }

    fn ghost_at(&self, spot: Spot) -> Option<&(Ghost, Sum)> {
        self.ghosts.iter().find(|ghost| Some(ghost.0) == spot.position)
    }
}

impl Spot {
    pub fn result(m: &Machine) -> Spot {
        Spot { position: None, depth: m.sizes.shape_depth, closures: m.sizes.closures_in_results }
    }

    pub fn argument(m: &Machine, index: usize) -> Spot {
        let position = (index < Ghost::PARAMETERS).then_some(Ghost(index as u32));
        Spot { position, depth: m.sizes.shape_depth, closures: m.sizes.closures_in_arguments }
    }

    fn inner(self) -> Spot {
        Spot { position: None, depth: self.depth.saturating_sub(1), ..self }
    }
}

pub fn cell(m: &mut Machine, cell: CellId, spot: Spot, into: &mut Description) -> ShapeId {
    if !m.step() {
        return ShapeId::ANY;
    }
    m.nested(|m| match m.store.is_clean(cell) {
        true if spot.depth == 0 || m.is_late() => ShapeId::ANY,
        true => m.optionally(Purpose::Description, |m| by_forcing(m, cell, spot, into)),
        false if spot.depth == 0 => {
            let ((), found) = m.catching(|m| check::escape(m, cell));
            let failures = hits(m, found, into);
            m.store.shapes.join(failures, ShapeId::ANY)
        }
        false => by_forcing(m, cell, spot, into),
    })
}

pub fn result(m: &mut Machine, result: Value, into: &mut Description) -> ShapeId {
    value(m, m.store.latest(result), Spot::result(m), into)
}

/// The shape that has these failures and no value.
pub fn hits(m: &mut Machine, mut hits: Vec<Hit>, into: &mut Description) -> ShapeId {
    let (start, mut latest) = (m.store.world(), None);
    for hit in &mut hits {
        if !m.precision.measures && m.store.worlds.is_numeric(hit.world) {
            hit.failure = m.store.hits.changed(hit.failure, |failure| failure.numeric = true);
        }
        into.sources.add(Subject::Failure(hit.failure), hit.trace.clone());
        let Some(guards) = &mut into.guards else { continue };
        // A summary's hits come in runs that share a world.
        let (_, guard) = match latest.take_if(|(world, _)| *world == hit.world) {
            Some(known) => latest.insert(known),
            None => {
                m.store.go_to(hit.world);
                latest.insert((hit.world, measure::relations(m, &into.ghosts)))
            }
        };
        match guards.iter_mut().find(|known| known.0 == hit.failure) {
            Some(known) => known.1 = known.1.merge(guard, Merge::Join),
            None => guards.push((hit.failure, guard.clone())),
        }
    }
    m.store.go_to(start);
    m.store.shapes.failing(hits.iter().map(|hit| hit.failure))
}

/// A cell that covers a binding of a recursive `let`: the least fixpoint of the bindings' shapes.
pub fn tie(m: &mut Machine, knot: &Rc<Knot>, index: usize, scope: Scope) -> CellId {
    let origin = m.store.heap.origin(scope, SiteId::NONE);
    let (mut shapes, mut description) =
        (vec![ShapeId::NEVER; knot.bindings.len()], Description::default());
    let mut round = 0;
    loop {
        let known = Description { sources: description.sources.clone(), ..Description::default() };
        let (context, mut inner) = (known.into_context(&mut m.store, origin), scope);
        let cells =
            shapes.iter().map(|&shape| fresh::described(&mut m.store, shape, context, None));
        let cells: Vec<CellId> = cells.collect();
        for ((var, _), &cell) in knot.bindings.iter().zip(&cells) {
            define(&mut m.store, &mut inner, *var, cell);
        }
        let before = shapes.clone();
        for ((_, expr), shape) in knot.bindings.iter().zip(&mut shapes) {
            let binding = delay(&mut m.store, expr, inner);
            let next = m.aside(|m| cell(m, binding, Spot::result(m), &mut description));
            *shape = m.store.shapes.merge(*shape, next, m.policy.merge(round));
        }
        if shapes == before || m.is_exhausted() {
            return cells[index];
        }
        round += 1;
    }
}

fn by_forcing(m: &mut Machine, cell: CellId, spot: Spot, into: &mut Description) -> ShapeId {
    if let Some(shape) = as_it_is(m, cell, spot, into) {
        return shape;
    }
    let trial = match speculate(m, cell) {
        Ok(known) => return value(m, known, spot, into),
        Err(trial) => trial,
    };
    let failures = hits(m, trial.hits, into);
    m.aside(|m| {
        trial.outcomes.into_iter().fold(failures, |all, (world, outcome)| {
            m.store.go_to(world);
            let own = value(m, m.store.latest(outcome), spot, into);
            m.store.shapes.join(all, own)
        })
    })
}

/// The shape of an untouched cell that has one already.
fn as_it_is(m: &mut Machine, own: CellId, spot: Spot, into: &mut Description) -> Option<ShapeId> {
    let described =
        m.store.heap.described(own).filter(|_| m.store.worlds.binding(own).is_none())?;
    let (traits, shape) =
        (m.store.shapes.traits(described.shape), m.store.shapes.get(described.shape));
    let is_folded = shape.forms.iter().any(|form| matches!(form, Form::Folded { .. }));
    let has_measure = shape.forms.iter().any(|form| form.extent().is_some());
    let is_trusted = m.store.heap.contexts[described.context].origin.trusted;
    let is_usable = traits.depth <= spot.depth
        && traits.closure_depth <= spot.closures
        && !traits.has_ghosts
        && !(is_trusted && traits.partial);
    match is_folded {
        true if !is_usable => return Some(cell(m, own, Spot { depth: 0, ..spot }, into)),
        false if !is_usable || has_measure || !into.ghosts.is_empty() => return None,
        _ => {}
    }
    let mut subjects = Vec::new();
    m.store.shapes.walk(described.shape, |shape| {
        subjects.extend(shape.failures.iter().map(|&failure| Subject::Failure(failure)));
        subjects.extend(shape.forms.iter().filter_map(Form::function).map(Subject::Closure));
    });
    for subject in subjects {
        for trace in hit::traces_of(m, subject, described.context) {
            into.sources.add(subject, trace);
        }
        if let (Subject::Failure(failure), Some(guards)) = (subject, &mut into.guards) {
            let guard = measure::relations(m, &into.ghosts);
            match guards.iter_mut().find(|known| known.0 == failure) {
                Some(known) => known.1 = known.1.merge(&guard, Merge::Join),
                None => guards.push((failure, guard)),
            }
        }
    }
    Some(described.shape)
}

fn value(m: &mut Machine, value: Value, spot: Spot, into: &mut Description) -> ShapeId {
    let form = match value {
        Value::Int(sum) => number(m, &m.store.heap.sums[sum], spot, into),
        Value::Float(float) => Form::Float(floats::range(&m.store.worlds, float)),
        Value::Data(constructor, _) if constructor.is_list() => list(m, value, spot, into),
        Value::Data(constructor, fields) => {
            node(m, m.code.types.head(constructor), &m.store.heap.list(fields), spot, into)
        }
        Value::Partial(id) => return closure(m, id, spot, into),
        Value::Open(cell, shape) => return open(m, cell, shape, spot, into),
    };
    m.store.shapes.of(form)
}

fn number(m: &Machine, measure: &Sum, spot: Spot, into: &Description) -> Form {
    let mut ghosts =
        into.ghosts.iter().filter(|_| m.activation.mode.rechecks && spot.position.is_none());
    let unequal_to = ghosts.find(|ghost| m.store.worlds.has_hole(&(measure - &ghost.1)));
    let extent = extent_at(m, measure, spot, into);
    let known = measure
        .as_unknown()
        .map(|unknown| m.store.worlds.gaps(unknown))
        .filter(|it| !it.is_empty());
    let gaps =
        known.map(|gaps| Gaps::of_union([(extent.bound(Base::Zero), gaps)])).unwrap_or_default();
    Form::Any(Extent { unequal_to: unequal_to.map(|it| it.0), gaps, ..extent })
}

/// At the position of a ghost, the bounds are those of the sum that the ghost stands for.
fn extent_at(m: &Machine, sum: &Sum, spot: Spot, into: &Description) -> Extent {
    match into.ghost_at(spot) {
        Some((ghost, sum)) => measure::extent(m, sum, &into.ghosts, Some(*ghost)),
        None => measure::extent(m, sum, &into.ghosts, None),
    }
}

fn node(m: &mut Machine, head: Head, parts: &[CellId], spot: Spot, into: &mut Description) -> Form {
    let is_recursive = matches!(head, Head::Data { recursive: true, .. });
    let shapes = parts.iter().enumerate().map(|(index, &part)| {
        let position = fresh::position(&m.store, spot.position, head, index);
        // Folding takes the depth of a tree away again.
        let depth = if is_recursive { spot.depth } else { spot.inner().depth };
        let shape = cell(m, part, Spot { position, depth, ..spot }, into);
        if is_recursive { m.store.shapes.fold(shape) } else { shape }
    });
    let shapes: Vec<ShapeId> = shapes.collect();
    Form::Node(labelled(m, head, &shapes), shapes)
}

/// The values of an abstract type are told apart by which of their lists are empty, since its
/// invariant often ties these together. So are pairs: `span` gives two empty lists only for an empty one.
fn labelled(m: &Machine, head: Head, parts: &[ShapeId]) -> Head {
    let Head::Data { constructor, recursive: false, .. } = head else { return head };
    let info = m.code.types.get(constructor);
    let has_cases =
        if info.name == QName::tuple(2) { m.precision.pair_cases } else { info.is_abstract };
    if !m.precision.result_cases || !has_cases {
        return head;
    }
    let emptiness = |&part: &ShapeId| match &m.store.shapes.get(part).forms[..] {
        [Form::List(list)] => match list.length.extent.bound(Base::Zero) {
            Interval { high: ..=0, .. } => Some(1),
            Interval { low: 1.., .. } => Some(2),
            _ => Some(0),
        },
        _ => None,
    };
    let lists = parts.iter().filter_map(emptiness).take(m.sizes.case_fields);
    Head::Data {
        constructor,
        recursive: false,
        label: lists.fold(0, |label: u8, it| label.wrapping_mul(4) + it),
    }
}

fn closure(m: &mut Machine, id: Id<Closure>, spot: Spot, into: &mut Description) -> ShapeId {
    let Closure { head, arguments, origin } = m.store.heap.closures[id];
    let arguments = m.store.heap.list(arguments);
    let Head::Closure { function, .. } = head else {
        let node = node(m, head, &arguments, spot, into);
        return m.store.shapes.of(node);
    };
    let callee = *m.code.callee(function);
    let is_action = callee.function.is_some_and(|function| function.arity < callee.arity);
    let is_cheap = callee.instance || arguments.is_empty();
    if into.coarse && !is_action && !is_cheap {
        let whole = m.store.ready(Value::Partial(id));
        return cell(m, whole, Spot { depth: 0, ..spot }, into);
    }
    let form = if is_action || (spot.closures == 0 && !is_cheap) {
        let (whole, argument) = (m.store.ready(Value::Partial(id)), fresh::anything(&mut m.store));
        let result =
            m.store.heap.cell(Content::Applied(whole, argument, origin), m.store.is_clean(whole));
        match m.aside(|m| cell(m, result, spot.inner(), into)) {
            ShapeId::ANY => return ShapeId::ANY,
            result => Form::Function(result),
        }
    } else {
        if !callee.instance {
            into.sources.add(Subject::Closure(function), hit::trace(m, origin));
        }
        let head = Head::Closure { function, total: callee.total || origin.trusted };
        let closures = spot.closures.saturating_sub(u8::from(!is_cheap));
        node(m, head, &arguments, Spot { closures, ..spot }, into)
    };
    m.store.shapes.of(form)
}

fn open(
    m: &mut Machine,
    own: CellId,
    shape: ShapeId,
    spot: Spot,
    into: &mut Description,
) -> ShapeId {
    let Some(described) = m.store.heap.described(own) else { return ShapeId::ANY };
    let measure = m.store.heap.sums[described.measure].clone();
    let mut part = |m: &mut Machine, part: ShapeId| match part {
        ShapeId::ANY | ShapeId::NEVER => part,
        _ if into.spine_only && m.store.shapes.get(part).forms.is_empty() => ShapeId::NEVER,
        _ if into.spine_only => ShapeId::ANY,
        _ => {
            let fresh = fresh::described(&mut m.store, part, described.context, None);
            m.aside(|m| cell(m, fresh, spot.inner(), into))
        }
    };
    let forms = match &m.store.shapes.get(shape).forms[..] {
        [Form::Any(_)] => vec![number(m, &measure, spot, into)],
        [Form::Function(result)] => vec![Form::Function(part(m, *result))],
        [Form::List(list)] => {
            measures::know_length(&mut m.store, Value::Open(own, shape));
            let longest = m.store.worlds.range(&measure).high;
            let first = if longest > 0 { part(m, list.first) } else { ShapeId::NEVER };
            let later = match list.later {
                _ if longest < 2 => ShapeId::NEVER,
                same if same == list.first => first,
                later => part(m, later),
            };
            let (breaks, endless) = (part(m, list.breaks), list.length.endless);
            let of_spine = endless && into.ghost_at(spot).is_none();
            let length = Length {
                extent: Extent { of_spine, ..extent_at(m, &measure, spot, into) },
                endless,
            };
            vec![Form::List(List { length, first, later, breaks })]
        }
        nodes => {
            let own_node = |constructor| {
                let fields = fresh::fields(&mut m.store, &m.code.types, own, shape, constructor);
                node(m, m.code.types.head(constructor), &m.store.heap.list(fields), spot, into)
            };
            nodes.iter().filter_map(Form::constructor).map(own_node).collect()
        }
    };
    m.store.shapes.of_all(forms)
}

/// Walks the spine as far as it can be forced ahead of need, and describes the rest as a whole.
fn list(m: &mut Machine, mut value: Value, spot: Spot, into: &mut Description) -> Form {
    let never = ShapeId::NEVER;
    let mut list = List { length: Length::default(), first: never, later: never, breaks: never };
    let mut count = 0;
    let (rest, exact) = loop {
        let Value::Data(ConstructorId::CONS, fields) = value else {
            break (None, Some(Sum::default()));
        };
        let (element, rest) = (m.store.heap.slice(fields)[0], m.store.heap.slice(fields)[1]);
        let shape =
            if into.spine_only { ShapeId::ANY } else { cell(m, element, spot.inner(), into) };
        let slot = if count == 0 { &mut list.first } else { &mut list.later };
        (*slot, count) = (m.store.shapes.join(*slot, shape), count + 1);
        if let Some((elements, length)) = rest_of_literal(m, rest, count) {
            list.later = m.store.shapes.join(list.later, elements);
            break (None, Some(Sum::constant(length)));
        }
        let is_late = !m.step() || (m.store.is_clean(rest) && m.is_late());
        match (!is_late).then(|| speculate_on_rest(m, rest)) {
            Some(Some(data @ Value::Data(constructor, _))) if constructor.is_list() => value = data,
            Some(Some(open)) => {
                measures::know_length(&mut m.store, open);
                break (Some(rest), m.store.measure_of(open));
            }
            _ => break (Some(rest), None),
        }
    };
    let rest = rest.map(|rest| cell(m, rest, Spot { position: None, ..spot }, into));
    let rest = rest.map(|rest| add_rest(&mut m.store, &mut list, rest));
    let endless =
        rest.as_ref().is_some_and(|rest| rest.as_ref().is_none_or(|length| length.endless));
    list.length = match exact {
        _ if into.ghost_at(spot).is_some() => {
            Length { extent: extent_at(m, &Sum::default(), spot, into), endless }
        }
        Some(exact) if !endless => {
            Length::exactly(measure::extent(m, &exact.plus(count), &into.ghosts, None))
        }
        _ => {
            let seen = measure::extent(m, &Sum::constant(count), &into.ghosts, None);
            let seen =
                Length { extent: Extent { of_spine: true, nonzero: false, ..seen }, endless: true };
            seen.merge(
                &rest.flatten().map_or_else(|| seen.clone(), |rest| rest.longer(count)),
                Merge::Join,
            )
        }
    };
    Form::List(list)
}

/// The value of the rest of a list, if it can be had ahead of need. If not, the work is kept.
fn speculate_on_rest(m: &mut Machine, rest: CellId) -> Option<Value> {
    match on_argument(m, rest, speculate) {
        Ok(value) => return Some(value),
        Err(_) if m.store.worlds.binding(rest).is_some() => {}
        Err(trial) => speculation::remember(&mut m.store, rest, trial),
    }
    None
}

/// The elements and the length of what is left of a string, or of a long clean list.
fn rest_of_literal(m: &mut Machine, rest: CellId, count: i64) -> Option<(ShapeId, i64)> {
    let length = m.store.heap.literal_length(rest).filter(|&length| length > 0)? as i64;
    if let Content::Text { literal, .. } = m.store.heap.content(rest)
        && let Kind::Text(text) = &literal.kind
    {
        return Some((m.store.shapes.of(Form::Any(Extent::within(text.codes))), length));
    }
    (m.store.is_clean(rest) && (count > m.sizes.table_length || m.is_late()))
        .then_some((ShapeId::ANY, length))
}

/// Adds the elements of the rest of a list to it. Returns the length of the rest, if it has a value.
fn add_rest(Store { shapes, .. }: &mut Store, list: &mut List, rest: ShapeId) -> Option<Length> {
    let rest = shapes.get(rest);
    let failures = shapes.failing(rest.failures.iter().copied());
    list.breaks = shapes.join(list.breaks, failures);
    let lengths = rest.forms.iter().filter_map(|form| {
        let (length, elements) = match form {
            Form::Any(extent) => (Length::exactly(extent.clone()), ShapeId::ANY),
            Form::List(own) => {
                list.breaks = shapes.join(list.breaks, own.breaks);
                (own.length.clone(), shapes.join(own.first, own.later))
            }
            _ => return None,
        };
        list.later = shapes.join(list.later, elements);
        Some(Length { extent: length.as_measure(), ..length })
    });
    lengths.reduce(|a, b| a.merge(&b, Merge::Join))
}

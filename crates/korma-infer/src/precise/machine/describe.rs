//! From cells to shapes. The cell is evaluated ahead of need, and the failures that this meets
//! become part of its shape, so that they count only if the value is forced after all.

use std::rc::Rc;

use super::budget::{Effort, Purpose};
use super::heap::{CellId, Closure, Content, Context, Id, Origin, Scope, Value};
use super::world::Role;
use super::{Hit, Machine};
use crate::precise::code::{ConstructorId, Kind, Knot};
use crate::precise::domain::{Base, Extent, Form, Ghost, Head, List, Merge, Relations, ShapeId};
use crate::precise::failure::{Failure, FailureId, Sources, Subject};
use crate::precise::numbers::{Interval, Sum};

/// What lies deeper is known only by its failures.
const DEEPEST: u8 = 9;
/// How deep closures may lie within closures before they are known only by their results.
const CLOSURES_IN_ARGUMENTS: u8 = 3;
const CLOSURES_IN_RESULTS: u8 = 2;
/// The rounds of a fixpoint that join; later ones widen.
pub const ROUNDS_BEFORE_WIDENING: u32 = 2;

/// What some shapes refer to, as it is gathered.
#[derive(Default)]
pub struct Description {
    pub ghosts: Vec<(Ghost, Sum)>,
    pub sources: Sources,
    /// What holds of the ghosts where each failure happens, if that is wanted.
    pub guards: Option<Vec<(FailureId, Relations)>>,
    /// Closures that hold values are known only by their failures, since they would not stop growing.
    pub coarse: bool,
    /// The elements of lists are of no interest.
    pub spine_only: bool,
}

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

    pub fn of_spine(ghosts: Vec<(Ghost, Sum)>) -> Description {
        Description { spine_only: true, ..Description::new(ghosts) }
    }

    fn ghost_at(&self, spot: Spot) -> Option<&(Ghost, Sum)> {
        self.ghosts.iter().find(|ghost| Some(ghost.0) == spot.position)
    }
}

impl Spot {
    pub const RESULT: Spot = Spot { position: None, depth: DEEPEST, closures: CLOSURES_IN_RESULTS };

    pub fn argument(index: usize) -> Spot {
        let position = (index < Ghost::PARAMETERS).then_some(Ghost(index as u32));
        Spot { position, depth: DEEPEST, closures: CLOSURES_IN_ARGUMENTS }
    }

    fn inner(self) -> Spot {
        Spot { position: None, depth: self.depth.saturating_sub(1), ..self }
    }
}

impl Machine<'_> {
    pub(super) fn describe(&mut self, cell: CellId, spot: Spot, into: &mut Description) -> ShapeId {
        if !self.step() {
            return ShapeId::ANY;
        }
        self.budget.nesting += 1;
        let shape = match self.is_clean(cell) {
            true if spot.depth == 0 || self.is_past_deadline() => ShapeId::ANY,
            true => {
                self.optionally(Purpose::Description, |m| m.describe_by_forcing(cell, spot, into))
            }
            false if spot.depth == 0 => {
                let ((), hits) = self.catching(|m| m.escape(cell));
                let failures = self.describe_hits(hits, into);
                self.shapes.join(failures, ShapeId::ANY)
            }
            false => self.describe_by_forcing(cell, spot, into),
        };
        self.budget.nesting -= 1;
        shape
    }

    pub(super) fn describe_result(&mut self, value: Value, into: &mut Description) -> ShapeId {
        self.describe_value(self.latest(value), Spot::RESULT, into)
    }

    /// The shape that has these failures and no value.
    pub(super) fn describe_hits(&mut self, mut hits: Vec<Hit>, into: &mut Description) -> ShapeId {
        let (start, mut latest) = (self.worlds.current(), None);
        for hit in &mut hits {
            if self.effort == Effort::Quick && self.worlds.is_numeric(hit.world) {
                hit.failure = self
                    .failures
                    .intern(Failure { numeric: true, ..self.failures.get(hit.failure).clone() });
            }
            into.sources.add(Subject::Failure(hit.failure), hit.trace.clone());
            let Some(guards) = &mut into.guards else { continue };
            // A summary's hits come in runs that share a world.
            let (_, guard) = match latest.take_if(|(world, _)| *world == hit.world) {
                Some(known) => latest.insert(known),
                None => {
                    self.worlds.go_to(hit.world);
                    latest.insert((hit.world, self.relations(&into.ghosts)))
                }
            };
            match guards.iter_mut().find(|known| known.0 == hit.failure) {
                Some(known) => known.1 = known.1.merge(guard, Merge::Join),
                None => guards.push((hit.failure, guard.clone())),
            }
        }
        self.worlds.go_to(start);
        self.shapes.failing(hits.iter().map(|hit| hit.failure))
    }

    /// The context in which shapes are read where they were described.
    pub(super) fn context_of(&mut self, description: Description, origin: Origin) -> Id<Context> {
        let Description { ghosts, sources, .. } = description;
        self.heap.contexts.add(Context {
            ghosts,
            sources: Some(sources),
            guards: Vec::new(),
            origin,
        })
    }

    /// A cell that covers a binding of a recursive `let`: the least fixpoint of the bindings' shapes.
    pub(super) fn tie(&mut self, knot: &Rc<Knot>, index: usize, scope: Scope) -> CellId {
        let origin = self.heap.origin(scope, korma_flatcurry::SiteId::NONE);
        let (mut shapes, mut description) =
            (vec![ShapeId::NEVER; knot.bindings.len()], Description::default());
        for round in 0.. {
            let known =
                Description { sources: description.sources.clone(), ..Description::default() };
            let (context, mut inner) = (self.context_of(known, origin), scope);
            let cells: Vec<CellId> =
                shapes.iter().map(|&shape| self.described(shape, context, None)).collect();
            for ((var, _), &cell) in knot.bindings.iter().zip(&cells) {
                self.define(&mut inner, *var, cell);
            }
            let before = shapes.clone();
            for ((_, expr), shape) in knot.bindings.iter().zip(&mut shapes) {
                let cell = self.delay(expr, inner);
                let next = self.aside(|m| m.describe(cell, Spot::RESULT, &mut description));
                let how = if round < ROUNDS_BEFORE_WIDENING { Merge::Join } else { Merge::Widen };
                *shape = self.shapes.merge(*shape, next, how);
            }
            if shapes == before || self.budget.exhausted {
                return cells[index];
            }
        }
        self.anything()
    }

    fn describe_by_forcing(&mut self, cell: CellId, spot: Spot, into: &mut Description) -> ShapeId {
        if let Some(shape) = self.describe_as_it_is(cell, spot, into) {
            return shape;
        }
        let trial = match self.attempt(cell) {
            Ok(value) => return self.describe_value(value, spot, into),
            Err(trial) => trial,
        };
        let failures = self.describe_hits(trial.hits, into);
        self.aside(|m| {
            trial.outcomes.into_iter().fold(failures, |all, (world, value)| {
                m.worlds.go_to(world);
                let own = m.describe_value(m.latest(value), spot, into);
                m.shapes.join(all, own)
            })
        })
    }

    /// The shape of an untouched cell that has one already.
    fn describe_as_it_is(
        &mut self,
        cell: CellId,
        spot: Spot,
        into: &mut Description,
    ) -> Option<ShapeId> {
        let described =
            self.heap.described(cell).filter(|_| self.worlds.binding(cell).is_none())?;
        let (traits, shape) =
            (self.shapes.traits(described.shape), self.shapes.get(described.shape));
        let is_folded = shape.forms.iter().any(|form| matches!(form, Form::Folded { .. }));
        let has_measure = shape.forms.iter().any(|form| form.extent().is_some());
        let fits = traits.depth <= spot.depth && traits.closure_depth <= spot.closures;
        let is_portable = !traits.has_ghosts && (is_folded || into.ghosts.is_empty());
        let is_trusted = self.heap.contexts[described.context].origin.trusted;
        if is_folded && !(fits && is_portable && !(is_trusted && traits.partial)) {
            return Some(self.describe(cell, Spot { depth: 0, ..spot }, into));
        }
        if !fits || !is_portable || (has_measure && !is_folded) || (is_trusted && traits.partial) {
            return None;
        }
        let mut subjects = Vec::new();
        self.shapes.walk(described.shape, |shape| {
            subjects.extend(shape.failures.iter().map(|&failure| Subject::Failure(failure)));
            subjects.extend(shape.forms.iter().filter_map(Form::function).map(Subject::Closure));
        });
        for subject in subjects {
            for trace in self.traces_of(subject, described.context) {
                let Subject::Failure(failure) = subject else {
                    into.sources.add(subject, trace);
                    continue;
                };
                let world = self.worlds.current();
                let hit = Hit { failure, trace, world, summarised: true, is_tested: false };
                self.describe_hits(vec![hit], into);
            }
        }
        Some(described.shape)
    }

    fn describe_value(&mut self, value: Value, spot: Spot, into: &mut Description) -> ShapeId {
        let form = match value {
            Value::Int(sum) => self.describe_number(&self.heap.sums[sum], spot, into),
            Value::Float(float) => Form::Float(self.float_range(float)),
            Value::Data(constructor, _) if constructor.is_list() => {
                self.describe_list(value, spot, into)
            }
            Value::Data(constructor, fields) => {
                self.describe_node(self.data_head(constructor), &self.heap.list(fields), spot, into)
            }
            Value::Partial(closure) => return self.describe_closure(closure, spot, into),
            Value::Open(cell, shape) => return self.describe_open(cell, shape, spot, into),
        };
        self.shapes.of(form)
    }

    fn describe_number(&self, measure: &Sum, spot: Spot, into: &Description) -> Form {
        let mut ghosts =
            into.ghosts.iter().filter(|_| self.is_rechecking && spot.position.is_none());
        let unequal_to = ghosts.find(|ghost| self.worlds.has_hole(&(measure - &ghost.1)));
        Form::Any(Extent {
            unequal_to: unequal_to.map(|it| it.0),
            ..self.extent_at(measure, spot, into)
        })
    }

    /// At the position of a ghost, the bounds are those of the sum that the ghost stands for.
    fn extent_at(&self, measure: &Sum, spot: Spot, into: &Description) -> Extent {
        match into.ghost_at(spot) {
            Some((ghost, sum)) => self.extent(sum, &into.ghosts, Some(*ghost)),
            None => self.extent(measure, &into.ghosts, None),
        }
    }

    fn describe_node(
        &mut self,
        head: Head,
        parts: &[CellId],
        spot: Spot,
        into: &mut Description,
    ) -> Form {
        let is_recursive = matches!(head, Head::Data { recursive: true, .. });
        let shapes = parts.iter().enumerate().map(|(index, &part)| {
            let position = spot
                .position
                .and_then(|own| self.positions.get(&(own, head.position_key(), index)));
            // Folding takes the depth of a tree away again.
            let depth = if is_recursive { spot.depth } else { spot.inner().depth };
            let shape =
                self.describe(part, Spot { position: position.copied(), depth, ..spot }, into);
            if is_recursive { self.shapes.fold(shape) } else { shape }
        });
        Form::Node(head, shapes.collect())
    }

    fn describe_closure(&mut self, id: Id<Closure>, spot: Spot, into: &mut Description) -> ShapeId {
        let Closure { head, arguments, origin } = self.heap.closures[id];
        let arguments = self.heap.list(arguments);
        let Head::Closure { function, .. } = head else {
            let node = self.describe_node(head, &arguments, spot, into);
            return self.shapes.of(node);
        };
        let callee = self.code.callee(function);
        let is_action = callee.function.is_some_and(|function| function.arity < callee.arity);
        let is_cheap = callee.instance || arguments.is_empty();
        if into.coarse && !is_action && !is_cheap {
            let closure = self
                .heap
                .cell(Content::Ready(Value::Partial(id)), self.is_clean_value(Value::Partial(id)));
            return self.describe(closure, Spot { depth: 0, ..spot }, into);
        }
        let form = if is_action || (spot.closures == 0 && !is_cheap) {
            let clean = self.is_clean_value(Value::Partial(id));
            let (function, argument) =
                (self.heap.cell(Content::Ready(Value::Partial(id)), clean), self.anything());
            let result = self.heap.cell(Content::Applied(function, argument, origin), clean);
            match self.aside(|m| m.describe(result, spot.inner(), into)) {
                ShapeId::ANY => return ShapeId::ANY,
                result => Form::Function(result),
            }
        } else {
            let total = callee.total || origin.trusted;
            if !callee.instance {
                let trace = self.trace(origin);
                into.sources.add(Subject::Closure(function), trace);
            }
            let closures = spot.closures.saturating_sub(u8::from(!is_cheap));
            self.describe_node(
                Head::Closure { function, total },
                &arguments,
                Spot { closures, ..spot },
                into,
            )
        };
        self.shapes.of(form)
    }

    fn describe_open(
        &mut self,
        cell: CellId,
        shape: ShapeId,
        spot: Spot,
        into: &mut Description,
    ) -> ShapeId {
        let Some(described) = self.heap.described(cell) else { return ShapeId::ANY };
        let measure = self.heap.sums[described.measure].clone();
        let mut part = |m: &mut Self, part: ShapeId| {
            if part == ShapeId::ANY || part == ShapeId::NEVER {
                return part;
            }
            if into.spine_only {
                return if m.shapes.get(part).forms.is_empty() {
                    ShapeId::NEVER
                } else {
                    ShapeId::ANY
                };
            }
            let cell = m.described(part, described.context, None);
            m.aside(|m| m.describe(cell, spot.inner(), into))
        };
        let own = self.shapes.get(shape);
        let forms = match &own.forms[..] {
            [Form::Any(_)] => vec![self.describe_number(&measure, spot, into)],
            [Form::Function(result)] => vec![Form::Function(part(self, *result))],
            [Form::List(list)] => {
                self.worlds.assume_within(&measure, Interval::NATURAL, Role::Given);
                let longest = self.worlds.range(&measure).high;
                let first = if longest > 0 { part(self, list.first) } else { ShapeId::NEVER };
                let later = match list.later {
                    _ if longest < 2 => ShapeId::NEVER,
                    same if same == list.first => first,
                    later => part(self, later),
                };
                let breaks = part(self, list.breaks);
                let mut length = self.extent_at(&measure, spot, into);
                length.endless = list.length.endless;
                length.of_spine = length.endless && into.ghost_at(spot).is_none();
                vec![Form::List(List { length, first, later, breaks })]
            }
            nodes => {
                let constructors = nodes.iter().filter_map(Form::constructor);
                let node = |constructor| {
                    let fields = self.fields(cell, shape, constructor);
                    self.describe_node(
                        self.data_head(constructor),
                        &self.heap.list(fields),
                        spot,
                        into,
                    )
                };
                constructors.map(node).collect()
            }
        };
        self.shapes.of_all(forms)
    }

    /// Walks the spine as far as it can be forced ahead of need, and describes the rest as a whole.
    fn describe_list(&mut self, mut value: Value, spot: Spot, into: &mut Description) -> Form {
        let never = ShapeId::NEVER;
        let mut list =
            List { length: Extent::default(), first: never, later: never, breaks: never };
        let mut count = 0;
        let (rest, exact) = loop {
            let Value::Data(ConstructorId::CONS, fields) = value else {
                break (None, Some(Sum::default()));
            };
            let (element, rest) = (self.heap.slice(fields)[0], self.heap.slice(fields)[1]);
            let shape = if into.spine_only {
                ShapeId::ANY
            } else {
                self.describe(element, spot.inner(), into)
            };
            let slot = if count == 0 { &mut list.first } else { &mut list.later };
            (*slot, count) = (self.shapes.join(*slot, shape), count + 1);
            if let Some((elements, length)) = self.describe_rest_of_literal(rest, count) {
                list.later = self.shapes.join(list.later, elements);
                break (None, Some(Sum::constant(length)));
            }
            let is_late = !self.step() || (self.is_clean(rest) && self.is_past_deadline());
            match (!is_late).then(|| self.attempt_rest(rest)) {
                Some(Some(data @ Value::Data(constructor, _))) if constructor.is_list() => {
                    value = data
                }
                Some(Some(open)) => break (Some(rest), self.measure_of(open)),
                _ => break (Some(rest), None),
            }
        };
        if let Some(exact) = &exact {
            self.worlds.assume_within(exact, Interval::NATURAL, Role::Given);
        }
        let rest = rest.map(|rest| self.describe(rest, Spot { position: None, ..spot }, into));
        let rest = rest.map(|rest| self.add_rest(&mut list, rest));
        let endless =
            rest.as_ref().is_some_and(|rest| rest.as_ref().is_none_or(|extent| extent.endless));
        list.length = match exact {
            _ if into.ghost_at(spot).is_some() => {
                Extent { endless, ..self.extent_at(&Sum::default(), spot, into) }
            }
            Some(exact) if !endless => self.extent(&exact.plus(count), &into.ghosts, None),
            _ => {
                let seen = self.extent(&Sum::constant(count), &into.ghosts, None);
                let seen = Extent { of_spine: true, endless: true, nonzero: false, ..seen };
                seen.merge(
                    &rest.flatten().map_or_else(|| seen.clone(), |rest| rest.longer(count)),
                    Merge::Join,
                )
            }
        };
        Form::List(list)
    }

    /// The value of the rest of a list, if it can be had ahead of need. If not, the work is kept.
    fn attempt_rest(&mut self, rest: CellId) -> Option<Value> {
        let attempt = self.attempt_as_argument(rest);
        let is_named = self.worlds.binding(rest).is_some();
        attempt
            .map_err(|trial| {
                if !is_named {
                    self.remember_trial(rest, trial)
                }
            })
            .ok()
    }

    /// The elements and the length of what is left of a string, or of a long clean list.
    fn describe_rest_of_literal(&mut self, rest: CellId, count: i64) -> Option<(ShapeId, i64)> {
        const LONGEST_TABLE: i64 = 400;
        let length = self.literal_length(rest).filter(|&length| length > 0)? as i64;
        match &self.heap.cells[rest].content {
            Content::Text { literal, .. } if let Kind::Text(text) = &literal.kind => {
                Some((self.shapes.of(Form::Any(Extent::within(text.codes))), length))
            }
            _ if self.is_clean(rest) && (count > LONGEST_TABLE || self.is_past_deadline()) => {
                Some((ShapeId::ANY, length))
            }
            _ => None,
        }
    }

    /// Adds the elements of the rest of a list to it. Returns the extent of the rest, if it has a value.
    fn add_rest(&mut self, list: &mut List, rest: ShapeId) -> Option<Extent> {
        let rest = self.shapes.get(rest);
        let failures = self.shapes.failing(rest.failures.iter().copied());
        list.breaks = self.shapes.join(list.breaks, failures);
        let extents = rest.forms.iter().filter_map(|form| {
            let (extent, elements) = match form {
                Form::Any(extent) => (extent, ShapeId::ANY),
                Form::List(own) => {
                    list.breaks = self.shapes.join(list.breaks, own.breaks);
                    (&own.length, self.shapes.join(own.first, own.later))
                }
                _ => return None,
            };
            list.later = self.shapes.join(list.later, elements);
            let mut natural = Extent { bounds: Default::default(), unequal_to: None, ..*extent };
            natural.push(Base::Zero, extent.bound(Base::Zero).meet(Interval::NATURAL));
            natural
                .bounds
                .extend(extent.bounds.iter().filter(|bound| bound.0 != Base::Zero).copied());
            Some(natural)
        });
        extents.reduce(|a, b| a.merge(&b, Merge::Join))
    }

    /// The leaks of a search: see [`Machine::check_functions_in`].
    pub(super) fn check_what_leaves_capsule(&mut self, cell: CellId, origin: Origin) {
        if self.is_clean(cell) {
            return;
        }
        let mut description = Description::default();
        self.activation.capsules += 1;
        self.has_met_capsule = true;
        let shape = self.aside(|m| m.describe(cell, Spot::RESULT, &mut description));
        self.activation.capsules -= 1;
        let context = self.context_of(description, origin);
        self.check_functions_in(shape, context);
    }
}

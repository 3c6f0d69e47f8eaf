//! Conditions on all elements of a list, or on all depths of a tree.
//!
//! No single world says such a thing, so they are guessed from what the failures lack and from the
//! types of the parameters. A guess stands if a run on arguments that meet it has fewer failures.

use korma_base::{QName, prelude};
use korma_flatcurry::Type;

use super::cubes::{self, Cubes, at_least, joined, negated};
use super::{Judge, Run};
use crate::precise::code::{ConstructorId, FunctionId, Sort};
use crate::precise::domain::{Extent, Form, List, ShapeId};
use crate::precise::machine::{Effort, Hit, Machine};
use crate::precise::numbers::Interval;
use crate::{Condition, Lack, Place, Quantity, Relation, Unit, Verdict};

const MOST_GUESSES: usize = 6;
const DEEPEST_GUESS: usize = 3;
const DEEPEST_TYPE: usize = 4;
/// Each guess costs a run, so only a function whose run took fewer steps gets any.
const HARDEST: u64 = 5_000;

impl<'h> Judge<'h> {
    /// `plain` has the cubes of the run on arbitrary arguments.
    pub(super) fn guessed_condition(
        &mut self,
        function: FunctionId,
        run: &Run<'h>,
        plain: Option<Cubes>,
        paper: &Verdict,
    ) -> Option<Condition> {
        let guesses = self.guesses(run).filter(|_| self.hardest < HARDEST)?;
        let (mut taken, mut left): (Vec<Condition>, _) =
            (Vec::new(), summarised_failures(&run.hits));
        for guess in guesses {
            if left > 0 && !taken.iter().any(|other| parameter(other) == parameter(&guess)) {
                taken.push(guess);
                let run = self.run(function, Effort::Thorough, &taken);
                let count = summarised_failures(&run.hits);
                if run.complete && count < left { left = count } else { _ = taken.pop() }
            }
        }
        let run = Some(&taken)
            .filter(|taken| !taken.is_empty())
            .map(|taken| self.run(function, Effort::Thorough, taken));
        let Run { inputs, hits, .. } = run.filter(|run| run.complete)?;
        let mut residual = Cubes::of(&mut self.machine, &inputs, &hits)?;
        let rest = if hits.is_empty() {
            None
        } else {
            Some(residual.condition(&mut self.machine, &inputs, &hits)?)
        };

        // A call that violates a guess still succeeds if it is on no failing path at all.
        let inputs = self.start(function, Effort::Thorough, &[]);
        let is_vacuous = |plain: &Cubes| {
            rest.as_ref().is_some_and(|rest| {
                self.machine
                    .worlds_where(
                        &Condition::All(vec![rest.clone(), plain.union()]),
                        true,
                        &inputs,
                        inputs.start,
                    )
                    .is_empty()
            })
        };
        if plain.as_ref().is_some_and(is_vacuous) {
            return None;
        }
        let mut open = plain.map_or_else(|| vec![Vec::new()], |cubes| cubes.0);
        open.retain(|cube| {
            cube.iter().any(|atom| matches!(atom, Condition::CompareFloat { .. }))
                || !cubes::implies(
                    &mut self.machine,
                    &inputs,
                    &Condition::All(cube.clone()),
                    &residual.union(),
                )
        });
        // A test of a part may select it only because the guess says that it is there.
        let needs_guess = rest.as_ref().is_some_and(has_parts);
        let is_elsewhere = |atom: &&Condition| {
            let is_guessed =
                |place: &&Place| taken.iter().any(|guess| parameter(guess) == place.parameter);
            !needs_guess
                && !has_parts(atom)
                && open.iter().all(|cube| cube.contains(atom))
                && !atom.places().iter().any(is_guessed)
        };
        let mut ways: Vec<_> =
            open.first().into_iter().flatten().filter(is_elsewhere).map(negated).collect();
        ways.push(joined(taken.clone(), Condition::All));
        let mut parts: Vec<_> = rest.into_iter().collect();
        parts.insert(if needs_guess { 0 } else { parts.len() }, joined(ways, Condition::Any));
        let own = joined(parts, Condition::All);
        Some(match paper {
            Verdict::Conditional(theirs)
                if !cubes::implies(&mut self.machine, &inputs, theirs, &own) =>
            {
                Condition::Any(vec![own, theirs.clone()])
            }
            _ => own,
        })
    }

    fn guesses(&mut self, run: &Run<'h>) -> Option<Vec<Condition>> {
        let mut lacks: Vec<Lack> = Vec::new();
        if run.hits.iter().any(|hit| self.is_hopeless(hit)) {
            return None;
        }
        for hit in run.hits.iter().filter(|hit| hit.summarised) {
            let lack = &self.machine.failures.get(hit.failure).lack;
            lacks.extend((!lacks.contains(lack)).then(|| lack.clone()));
        }
        let mut guesses = Vec::new();
        for (index, ty) in run.inputs.types.iter().enumerate().filter(|_| !lacks.is_empty()) {
            guesses.extend(self.deep_guess(index, ty, &lacks));
            guesses.extend(self.tests(&Place::parameter(index), ty, &lacks, 0));
        }
        guesses.truncate(MOST_GUESSES);
        (!guesses.is_empty()).then_some(guesses)
    }

    /// That the lacking constructors of a recursive type occur nowhere in a parameter.
    fn deep_guess(&mut self, index: usize, ty: &Type, lacks: &[Lack]) -> Option<Condition> {
        let mut inner = ty;
        while let (Sort::List, Type::Cons(_, arguments)) = (Sort::of(inner), inner) {
            inner = arguments.first()?;
        }
        let (own, lacking) = self.lacking(inner, lacks)?;
        let has_base =
            own.iter().any(|c| !lacking.contains(c) && !self.is_self_containing(*c, inner));
        let types = &self.machine.code.types;
        let constructors = lacking.iter().map(|&constructor| types.get(constructor).name).collect();
        (has_base && types.get(own[0]).recursive)
            .then(|| Condition::Without { place: Place::parameter(index), constructors })
    }

    fn is_self_containing(&self, constructor: ConstructorId, ty: &Type) -> bool {
        let types = &self.machine.code.types;
        types.fields(types.get(constructor).name, ty).is_none_or(|fields| fields.contains(ty))
    }

    /// The constructors of a type, and those of them that some failure lacks, if any.
    fn lacking(
        &mut self,
        ty: &Type,
        lacks: &[Lack],
    ) -> Option<(Vec<ConstructorId>, Vec<ConstructorId>)> {
        let own = family(&mut self.machine, ty)?;
        let is_lacking = |constructor: &ConstructorId| {
            let name = self.machine.code.types.get(*constructor).name;
            lacks
                .iter()
                .any(|lack| matches!(lack, Lack::Constructors(names) if names.contains(&name)))
        };
        let lacking: Vec<_> = own.iter().copied().filter(is_lacking).collect();
        (!lacking.is_empty() && lacking.len() < own.len()).then_some((own, lacking))
    }

    /// Tests at or below a place. Only those within some list are guesses; `depth` counts the lists.
    fn tests(&mut self, place: &Place, ty: &Type, lacks: &[Lack], depth: usize) -> Vec<Condition> {
        let mut tests = if depth > 0 { self.tests_at(place, ty, lacks) } else { Vec::new() };
        let Type::Cons(name, arguments) = ty else { return tests };
        match &arguments[..] {
            _ if depth + place.path.len() >= DEEPEST_GUESS => {}
            [element] if Sort::of(ty) == Sort::List => {
                let inner = self.tests(&Place::parameter(0), element, lacks, depth + 1);
                tests.extend(inner.into_iter().map(|test| Condition::Every {
                    place: place.clone(),
                    element: Box::new(test),
                }));
            }
            fields if name.tuple_width().is_some() => {
                for (index, field) in fields.iter().enumerate() {
                    tests.extend(self.tests(
                        &place.field(*name, fields.len(), index),
                        field,
                        lacks,
                        depth,
                    ));
                }
            }
            _ => {}
        }
        tests
    }

    fn tests_at(&mut self, place: &Place, ty: &Type, lacks: &[Lack]) -> Vec<Condition> {
        let quantity = |unit| Quantity { place: place.clone(), unit };
        let lacks_nil = lacks.iter().any(
            |lack| matches!(lack, Lack::Constructors(names) if names.contains(&prelude!("[]"))),
        );
        let lacks_guard = lacks.iter().any(|lack| match lack {
            Lack::Constructors(names) => names.contains(&prelude!("False")),
            other => matches!(other, Lack::Failed | Lack::OtherLiterals(_) | Lack::Error),
        });
        match Sort::of(ty) {
            Sort::List if lacks_nil || lacks.contains(&Lack::Error) => {
                vec![at_least(quantity(Unit::Length), 1)]
            }
            Sort::Int => {
                let nonzero = Condition::Compare {
                    sum: vec![(1, quantity(Unit::Int))],
                    constant: 0,
                    relation: Relation::Unequal,
                };
                let signs = [0, 1]
                    .into_iter()
                    .filter(|_| lacks_guard)
                    .map(|least| at_least(quantity(Unit::Int), least));
                lacks
                    .contains(&Lack::DivisionByZero)
                    .then_some(nonzero)
                    .into_iter()
                    .chain(signs)
                    .collect()
            }
            Sort::Other => {
                let Some((_, lacking)) = self.lacking(ty, lacks) else { return Vec::new() };
                let info =
                    lacking.iter().map(|&constructor| self.machine.code.types.get(constructor));
                vec![Condition::Is {
                    place: place.clone(),
                    constructors: info.map(|c| (c.name, c.arity)).collect(),
                    negated: true,
                }]
            }
            _ => Vec::new(),
        }
    }
}

/// For each guess: its parameter, and a shape with all values that meet it.
pub fn shapes(
    machine: &mut Machine,
    function: FunctionId,
    guesses: &[Condition],
) -> Vec<(usize, ShapeId)> {
    let declared = machine.code.callee(function).function;
    let shape = |guess: &Condition| {
        let ty = *declared?.ty.split_arrows().0.get(parameter(guess))?;
        let shape = match guess {
            Condition::Without { constructors, .. } => {
                let mut grammar =
                    Grammar { banned: constructors, seen: Vec::new(), rules: ShapeId::NEVER };
                let open = grammar.shape(machine, ty, DEEPEST_TYPE);
                machine.shapes.close(open, grammar.rules)
            }
            _ => shape_of(machine, guess)?,
        };
        Some((parameter(guess), shape))
    };
    guesses.iter().filter_map(shape).collect()
}

fn shape_of(machine: &mut Machine, test: &Condition) -> Option<ShapeId> {
    let mut shape = match test {
        Condition::Every { element, .. } => {
            let element = shape_of(machine, element)?;
            list_of(machine, element)
        }
        Condition::Compare { constant, relation: Relation::AtLeast, .. } => machine
            .shapes
            .of(Form::Any(Extent::within(Interval::new(Some((-constant).into()), None)))),
        Condition::Compare { .. } => {
            machine.shapes.of(Form::Any(Extent { nonzero: true, ..Extent::default() }))
        }
        Condition::Is { constructors, .. } => {
            let relative = machine.code.types.constructor(constructors.first()?.0)?;
            let types = &machine.code.types;
            let allowed = types
                .get(relative)
                .family()
                .filter(|&c| constructors.iter().all(|banned| banned.0 != types.get(c).name));
            let nodes = allowed
                .map(|c| Form::Node(machine.data_head(c), vec![ShapeId::ANY; types.get(c).arity]))
                .collect();
            machine.shapes.of_all(nodes)
        }
        _ => return None,
    };
    for field in test.places().first()?.path.iter().rev() {
        let tuple = machine.code.types.constructor(field.constructor)?;
        let parts = (0..field.arity)
            .map(|index| if index == field.index { shape } else { ShapeId::ANY })
            .collect();
        shape = machine.shapes.of(Form::Node(machine.data_head(tuple), parts));
    }
    Some(shape)
}

fn list_of(machine: &mut Machine, element: ShapeId) -> ShapeId {
    let length = Extent::within(Interval::NATURAL);
    machine.shapes.of(Form::List(List {
        length,
        first: element,
        later: element,
        breaks: ShapeId::NEVER,
    }))
}

/// The rules for the values of a type in which some constructors do not occur.
struct Grammar<'g> {
    banned: &'g [QName],
    seen: Vec<Type>,
    rules: ShapeId,
}

impl Grammar<'_> {
    fn shape(&mut self, machine: &mut Machine, ty: &Type, depth: usize) -> ShapeId {
        if let (Some((_, inner)), 1..) = (machine.code.types.unwrapped(ty), depth) {
            return self.shape(machine, &inner, depth - 1);
        }
        let (Some(own), Type::Cons(_, arguments), 1..) = (family(machine, ty), ty, depth) else {
            return ShapeId::ANY;
        };
        if let (Sort::List, [element]) = (Sort::of(ty), &arguments[..]) {
            let element = self.shape(machine, element, depth - 1);
            return if element == ShapeId::ANY { element } else { list_of(machine, element) };
        }
        let allowed: Vec<_> = own
            .into_iter()
            .filter(|&c| !self.banned.contains(&machine.code.types.get(c).name))
            .collect();
        let Some(&first) = allowed.first() else { return ShapeId::ANY };
        if !machine.code.types.get(first).recursive {
            let nodes = self.nodes(machine, ty, &allowed, depth - 1);
            return if machine.shapes.traits(nodes).open { nodes } else { ShapeId::ANY };
        }
        if !self.seen.contains(ty) {
            if self.seen.len() > 2 * DEEPEST_TYPE {
                return ShapeId::ANY;
            }
            self.seen.push(ty.clone());
            let nodes = self.nodes(machine, ty, &allowed, DEEPEST_TYPE);
            self.rules = machine.shapes.join(self.rules, nodes);
        }
        machine.shapes.of(Form::Again(allowed))
    }

    fn nodes(
        &mut self,
        machine: &mut Machine,
        ty: &Type,
        constructors: &[ConstructorId],
        depth: usize,
    ) -> ShapeId {
        let node = |&constructor: &ConstructorId| {
            let info = machine.code.types.get(constructor);
            let (arity, fields) =
                (info.arity, machine.code.types.fields(info.name, ty).unwrap_or_default());
            let parts = (0..arity)
                .map(|index| {
                    fields
                        .get(index)
                        .map_or(ShapeId::ANY, |field| self.shape(machine, field, depth))
                })
                .collect();
            Form::Node(machine.data_head(constructor), parts)
        };
        let nodes = constructors.iter().map(node).collect();
        machine.shapes.of_all(nodes)
    }
}

fn family(machine: &mut Machine, ty: &Type) -> Option<Vec<ConstructorId>> {
    let Type::Cons(name, _) = ty else { return None };
    let first = machine.code.program().type_decl(*name)?.constructors().first()?;
    let first = machine.code.types.constructor(first.name)?;
    Some(machine.code.types.get(first).family().collect())
}

fn parameter(guess: &Condition) -> usize {
    guess.places().first().map_or(0, |place| place.parameter)
}

fn has_parts(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(has_parts),
        atom => atom.places().iter().any(|place| !place.path.is_empty()),
    }
}

fn summarised_failures(hits: &[Hit]) -> usize {
    super::runs::distinct(hits.iter().filter(|hit| hit.summarised))
}

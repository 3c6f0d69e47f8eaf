//! Conditions on all elements of a list, or on all depths of a tree.
//!
//! No single world says such a thing, so they are guessed from what the failures lack and from the
//! types of the parameters. A guess stands if a run on arguments that meet it has fewer failures,
//! and the condition that it becomes part of is proved as a whole.

use korma_base::prelude;
use korma_domain::shapes::ConstructorId;
use korma_flatcurry::Type;
use korma_kernel::{Claim, Hit, Proof, Sort, Source, Types};

use super::Logic;
use super::cubes::{Cubes, at_least, joined, negated};
use crate::precise::policy::Effort;
use crate::precise::runs::{Run, Runner, distinct};
use crate::{Condition, Lack, Place, Quantity, Relation, Unit};

const MOST_GUESSES: usize = 6;
const DEEPEST_GUESS: usize = 3;
/// Each guess costs a run, so only a function whose run took fewer steps gets any.
const HARDEST: u64 = 5_000;

/// `plain` has the cubes of the run on arbitrary arguments.
pub fn proof(runner: &mut Runner, run: &Run, claim: Claim, plain: Option<Cubes>) -> Option<Proof> {
    (runner.hardest < HARDEST).then_some(())?;
    let (function, hits) = (run.function, runner.hits_against(&run.attempt, claim));
    let (mut taken, mut left): (Vec<Condition>, _) = (Vec::new(), summarised_failures(&hits));
    let mut best = None;
    for guess in guesses(runner, run, &hits) {
        if left > 0 && !taken.iter().any(|other| parameter(other) == parameter(&guess)) {
            taken.push(guess);
            let run = runner.run(function, Effort::Thorough, &taken);
            let count = summarised_failures(&runner.hits_against(&run.attempt, claim));
            match run.attempt.is_complete() && count < left {
                true => (left, best) = (count, Some(run)),
                false => _ = taken.pop(),
            }
        }
    }
    let mut attempt = best?.attempt;
    if !runner.prover.is_latest(attempt.inputs()) {
        attempt = runner.run(function, Effort::Thorough, &taken).attempt;
    }
    let hits = runner.hits_against(&attempt, claim);
    let mut logic = Logic::new(&mut runner.prover, attempt.inputs());
    let mut residual = Cubes::of(&mut logic, &hits)?;
    let rest = match hits.is_empty() {
        true => None,
        false => match residual.proof(&mut logic, &attempt, claim, &hits)?.condition()? {
            Condition::All(parts) => parts.last().cloned(),
            _ => None,
        },
    };
    let inputs = runner.prover.inputs(function, &[]);
    let whole =
        combined(&mut Logic::new(&mut runner.prover, &inputs), taken, rest, &residual, plain)?;
    runner.prover.prove(function, claim, &whole)
}

/// A call that violates a guess still succeeds if it is on no failing path at all.
fn combined(
    logic: &mut Logic,
    taken: Vec<Condition>,
    rest: Option<Condition>,
    residual: &Cubes,
    plain: Option<Cubes>,
) -> Option<Condition> {
    if let (Some(rest), Some(plain)) = (&rest, &plain)
        && logic.worlds_where(&Condition::All(vec![rest.clone(), plain.union()]), true).is_empty()
    {
        return None;
    }
    let mut open = plain.map_or_else(|| vec![Vec::new()], |cubes| cubes.0);
    open.retain(|cube| {
        cube.iter().any(|atom| matches!(atom, Condition::CompareFloat { .. }))
            || !logic.implies(&Condition::All(cube.clone()), &residual.union())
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
    ways.push(joined(taken, Condition::All));
    let mut parts: Vec<_> = rest.into_iter().collect();
    parts.insert(if needs_guess { 0 } else { parts.len() }, joined(ways, Condition::Any));
    Some(joined(parts, Condition::All))
}

fn guesses(runner: &mut Runner, run: &Run, hits: &[&Hit]) -> Vec<Condition> {
    let mut lacks: Vec<Lack> = Vec::new();
    for hit in hits.iter().filter(|hit| hit.summarised) {
        let own = match &runner.prover.failure(hit).source {
            _ if runner.is_hopeless(run, hit) => return Vec::new(),
            Source::Site(_, lack) => vec![lack],
            Source::Callee(callee, _) => {
                let causes = runner.finding(*callee).into_iter().flat_map(|it| &it.value.causes);
                causes.map(|cause| &cause.lack).take(MOST_GUESSES).collect()
            }
        };
        own.into_iter()
            .for_each(|lack| lacks.extend((!lacks.contains(lack)).then(|| lack.clone())));
    }
    let mut guesser = Guesser { types: runner.prover.types(), lacks: &lacks };
    let mut guesses = Vec::new();
    for (index, ty) in run.attempt.inputs().types().iter().enumerate().filter(|_| !lacks.is_empty())
    {
        guesses.extend(guesser.deep_guess(index, ty));
        guesses.extend(guesser.tests(&Place::parameter(index), ty, 0));
    }
    guesses.truncate(MOST_GUESSES);
    guesses
}

struct Guesser<'a, 'h> {
    types: &'a mut Types<'h>,
    lacks: &'a [Lack],
}

impl Guesser<'_, '_> {
    /// That the lacking constructors of a recursive type occur nowhere in a parameter.
    fn deep_guess(&mut self, index: usize, ty: &Type) -> Option<Condition> {
        let mut inner = ty;
        while let (Sort::List, Type::Cons(_, arguments)) = (Sort::of(inner), inner) {
            inner = arguments.first()?;
        }
        let (own, lacking) = self.lacking(inner)?;
        let has_base =
            own.iter().any(|c| !lacking.contains(c) && !self.is_self_containing(*c, inner));
        let types = &*self.types;
        let constructors = lacking.iter().map(|&constructor| types.get(constructor).name).collect();
        (has_base && types.get(own[0]).recursive)
            .then(|| Condition::Without { place: Place::parameter(index), constructors })
    }

    fn is_self_containing(&self, constructor: ConstructorId, ty: &Type) -> bool {
        let types = &*self.types;
        types.fields(types.get(constructor).name, ty).is_none_or(|fields| fields.contains(ty))
    }

    /// The constructors of a type, and those of them that some failure lacks, if any.
    fn lacking(&mut self, ty: &Type) -> Option<(Vec<ConstructorId>, Vec<ConstructorId>)> {
        let own = self.types.family_of(ty)?;
        let is_lacking = |constructor: &ConstructorId| {
            let name = self.types.get(*constructor).name;
            self.lacks
                .iter()
                .any(|lack| matches!(lack, Lack::Constructors(names) if names.contains(&name)))
        };
        let lacking: Vec<_> = own.iter().copied().filter(is_lacking).collect();
        (!lacking.is_empty() && lacking.len() < own.len()).then_some((own, lacking))
    }

    /// Tests at or below a place. Only those within some list are guesses; `depth` counts the lists.
    fn tests(&mut self, place: &Place, ty: &Type, depth: usize) -> Vec<Condition> {
        let mut tests = if depth > 0 { self.tests_at(place, ty) } else { Vec::new() };
        let Type::Cons(name, arguments) = ty else { return tests };
        match &arguments[..] {
            _ if depth + place.path.len() >= DEEPEST_GUESS => {}
            [element] if Sort::of(ty) == Sort::List => {
                let inner = self.tests(&Place::parameter(0), element, depth + 1);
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
                        depth,
                    ));
                }
            }
            _ => {}
        }
        tests
    }

    fn tests_at(&mut self, place: &Place, ty: &Type) -> Vec<Condition> {
        let quantity = |unit| Quantity { place: place.clone(), unit };
        let lacks_nil = self.lacks.iter().any(
            |lack| matches!(lack, Lack::Constructors(names) if names.contains(&prelude!("[]"))),
        );
        let lacks_guard = self.lacks.iter().any(|lack| match lack {
            Lack::Constructors(names) => names.contains(&prelude!("False")),
            other => matches!(other, Lack::Failed | Lack::OtherLiterals(_) | Lack::Error),
        });
        match Sort::of(ty) {
            Sort::List if lacks_nil || self.lacks.contains(&Lack::Error) => {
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
                self.lacks
                    .contains(&Lack::DivisionByZero)
                    .then_some(nonzero)
                    .into_iter()
                    .chain(signs)
                    .collect()
            }
            Sort::Other => {
                let Some((_, lacking)) = self.lacking(ty) else { return Vec::new() };
                let info = lacking.iter().map(|&constructor| self.types.get(constructor));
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

fn parameter(guess: &Condition) -> usize {
    guess.places().first().map_or(0, |place| place.parameter)
}

fn has_parts(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(has_parts),
        atom => atom.places().iter().any(|place| !place.path.is_empty()),
    }
}

fn summarised_failures(hits: &[&Hit]) -> usize {
    distinct(hits.iter().copied().filter(|hit| hit.summarised))
}

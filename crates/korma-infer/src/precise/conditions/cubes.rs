//! The condition that excludes all failing worlds.
//!
//! What a failing world says of the arguments is a conjunction of atoms, a cube. For a hand-written
//! `xs !! i` there are three: `null xs`; `not (null xs) && i < 0`; and, from the summary of the
//! recursive call, `not (null xs) && i > 0 && i >= length xs`. As in two-level logic minimisation,
//! each cube drops the atoms that it can without leaving the union of all, and cubes that the
//! others cover are dropped. That leaves `i < 0` and `i >= length xs`, whose negations are the
//! condition. The kernel then checks it against the failing worlds themselves.

use korma_base::prelude;
use korma_kernel::{Attempt, Claim, Hit, Proof};

use super::tidy::{self, as_bound};
use super::{Logic, atoms};
use crate::{Condition, Quantity, Relation, Unit};

/// Beyond these, a condition is not worth reading.
const MOST_WORLDS: usize = 200;
const MOST_CUBES: usize = 80;
/// With more cubes than this, the paths that succeed are tried as a condition first.
const FEW_CUBES: usize = 4;
const MOST_CLAUSES: usize = 16;

type Cube = Vec<Condition>;

/// Each failing call meets all atoms of one of the cubes.
pub struct Cubes(pub Vec<Cube>);

impl Cubes {
    pub fn of(logic: &mut Logic, hits: &[&Hit]) -> Option<Cubes> {
        logic.prover.begin_conditions();
        let mut worlds: Vec<_> = hits.iter().map(|hit| hit.world).collect();
        worlds.dedup();
        let mut cubes: Vec<Cube> = Vec::new();
        for world in worlds.get(..MOST_WORLDS + 1).is_none().then_some(worlds)? {
            let mut cube = atoms::of_world(logic, world);
            cube.retain(|atom| !is_always_true(atom));
            if cube.is_empty() {
                return Some(Cubes(vec![cube]));
            }
            if !cubes.iter().any(|known| known.iter().all(|atom| cube.contains(atom))) {
                cubes.retain(|known| !cube.iter().all(|atom| known.contains(atom)));
                cubes.push(cube);
            }
        }
        (cubes.len() <= MOST_CUBES).then_some(Cubes(cubes))
    }

    /// Whether some failure depends on nothing that they can say of the arguments.
    pub fn admit_nothing(&self) -> bool {
        self.0.iter().any(Vec::is_empty)
    }

    /// The proof of the claim, under a satisfiable condition that excludes the hits against it.
    pub fn proof(
        &mut self,
        logic: &mut Logic,
        attempt: &Attempt,
        claim: Claim,
        hits: &[&Hit],
    ) -> Option<Proof> {
        if self.admit_nothing() {
            return None;
        }
        let successes = logic.worlds_where(&self.union(), false);
        if successes.is_empty() {
            return None;
        }
        if self.0.len() > FEW_CUBES.max(successes.len()) {
            let mut path = |world| {
                let mut cube = atoms::of_world(logic, world);
                cube.retain(|atom| !is_always_true(atom));
                joined(tidy::conjuncts(with_guards(&cube)), Condition::All)
            };
            let condition = joined(successes.into_iter().map(&mut path).collect(), Condition::Any);
            if let Some(proof) = proved(logic, attempt, claim, &condition) {
                return Some(proof);
            }
        }
        logic.prover.begin_conditions();
        self.minimise(logic);
        if self.forbids_recursion_in_vain(logic, hits) {
            return None;
        }
        let condition = (self.0.len() <= MOST_CLAUSES).then(|| self.negation(logic))?;
        proved(logic, attempt, claim, &condition)
    }

    pub fn union(&self) -> Condition {
        Condition::Any(self.0.iter().cloned().map(Condition::All).collect())
    }

    /// Whether a cube only says that a list or a tree goes on, though the function is not seen to
    /// fail for that reason. `null xs` is a true condition of most functions that fail deep in a
    /// recursion, but it would hide the fault and help nobody.
    fn forbids_recursion_in_vain(&self, logic: &mut Logic, hits: &[&Hit]) -> bool {
        let (certain, doubtful): (Vec<&Hit>, Vec<&Hit>) = hits.iter().copied().partition(|hit| {
            !hit.summarised && atoms::is_decided_by_inputs(&logic.path_condition(hit.world))
        });
        let certain =
            Cubes::of(logic, &certain).map_or(Condition::Any(Vec::new()), |cubes| cubes.union());
        !doubtful.is_empty()
            && self.0.iter().any(|cube| {
                cube.iter().all(|atom| goes_on(logic, atom))
                    && !logic.implies(&Condition::All(cube.clone()), &certain)
            })
    }

    fn minimise(&mut self, logic: &mut Logic) {
        for index in 0..self.0.len() {
            // Plain atoms go first, so that what relates two arguments is what stays.
            self.0[index].sort_by_key(|atom| std::cmp::Reverse(atom.places().len()));
            for position in (0..self.0[index].len()).rev() {
                let mut smaller = self.0[index].clone();
                let dropped = smaller.remove(position);
                let smaller = Condition::All(smaller);
                if logic.implies(&smaller, &dropped) || logic.implies(&smaller, &self.union()) {
                    self.0[index].remove(position);
                }
            }
        }
        for index in (0..self.0.len()).rev() {
            let cube = self.0.remove(index);
            if !logic.implies(&Condition::All(cube.clone()), &self.union()) {
                self.0.insert(index, cube);
            }
        }
    }

    /// One clause for each cube. A clause first asks whether the places that it tests are there,
    /// unless the clauses before it have settled that.
    fn negation(&self, logic: &mut Logic) -> Condition {
        let mut cubes: Vec<Cube> = self.0.iter().map(|cube| with_guards(cube)).collect();
        cubes.sort_by_key(|cube| (cube.len(), cube.iter().map(rank).max()));
        let mut clauses: Vec<Condition> = Vec::new();
        for cube in cubes {
            let mut clause: Vec<Condition> = cube.iter().map(negated).collect();
            for position in (0..clause.len()).rev() {
                let literal = clause.remove(position);
                let case = Condition::All([&clauses[..], std::slice::from_ref(&literal)].concat());
                if !logic.implies(&case, &Condition::Any(clause.clone())) {
                    clause.insert(position, literal);
                }
            }
            clauses.extend(
                tidy::as_range(&clause).unwrap_or_else(|| vec![joined(clause, Condition::Any)]),
            );
        }
        joined(tidy::conjuncts(clauses), Condition::All)
    }
}

/// The proof under a condition, if it excludes all hits and some arguments meet it.
fn proved(
    logic: &mut Logic,
    attempt: &Attempt,
    claim: Claim,
    condition: &Condition,
) -> Option<Proof> {
    logic
        .prover
        .conclude(attempt, claim, Some(condition))
        .filter(|_| logic.is_satisfiable(condition))
}

pub fn joined(mut parts: Vec<Condition>, connective: fn(Vec<Condition>) -> Condition) -> Condition {
    if parts.len() == 1 { parts.remove(0) } else { connective(parts) }
}

/// The opposite of an atom, where its places are there. For floats it leaves NaN out.
pub fn negated(atom: &Condition) -> Condition {
    let mut atom = atom.clone();
    match &mut atom {
        Condition::Is { negated, .. } => *negated = !*negated,
        Condition::CompareFloat { relation, .. } => *relation = relation.negated(),
        Condition::Compare { sum, constant, relation: Relation::AtLeast } => {
            sum.iter_mut().for_each(|term| term.0 = -term.0);
            *constant = -*constant - 1;
        }
        Condition::Compare { relation, .. } => *relation = relation.negated(),
        _ => return Condition::Any(Vec::new()),
    }
    atom
}

pub fn at_least(quantity: Quantity, least: i64) -> Condition {
    Condition::Compare { sum: vec![(1, quantity)], constant: -least, relation: Relation::AtLeast }
}

/// Shallow and plain atoms come first, and lower bounds before upper bounds.
fn rank(atom: &Condition) -> (usize, usize, usize, bool) {
    let places = atom.places();
    let is_lower = matches!(atom, Condition::Compare { sum, .. } if sum[0].0 > 0);
    let depth = places.iter().map(|place| place.path.len()).max().unwrap_or(0);
    (depth, places.len(), places.first().map_or(0, |place| place.parameter), is_lower)
}

/// The cube with the atoms that say that its places are there.
fn with_guards(cube: &[Condition]) -> Cube {
    let mut all = cube.to_vec();
    for place in cube.iter().flat_map(Condition::places) {
        let mut list = None;
        for (depth, field) in place.path.iter().enumerate() {
            let place = place.prefix(depth);
            let guard = if field.constructor == prelude!(":") {
                let (start, skipped) = list.take().unwrap_or((place, 0));
                list = (field.index == 1).then(|| (start.clone(), skipped + 1));
                at_least(Quantity { place: start, unit: Unit::Length }, skipped + 1)
            } else if field.constructor.tuple_width().is_some() {
                continue;
            } else {
                Condition::Is {
                    place,
                    constructors: vec![(field.constructor, field.arity)],
                    negated: false,
                }
            };
            all.extend((!all.contains(&guard)).then_some(guard));
        }
    }
    all.sort_by_key(rank);
    all
}

/// Whether an atom says that a list is long, or that a tree is no leaf.
fn goes_on(logic: &mut Logic, atom: &Condition) -> bool {
    let Condition::Is { constructors, negated, .. } = atom else {
        return as_bound(atom)
            .is_some_and(|bound| (bound.0.unit, bound.1) == (Unit::Length, Relation::AtLeast));
    };
    let types = logic.prover.types();
    let Some(relative) = constructors.first().and_then(|first| types.constructor(first.0)) else {
        return false;
    };
    let mut meant = types
        .get(relative)
        .family()
        .map(|c| types.get(c))
        .filter(|c| constructors.contains(&(c.name, c.arity)) != *negated);
    meant.any(|constructor| constructor.recursive && constructor.arity > 0)
}

fn is_always_true(atom: &Condition) -> bool {
    as_bound(atom).is_some_and(|(quantity, relation, bound)| match (quantity.unit, relation) {
        (Unit::Length | Unit::Char | Unit::Modulo(_), Relation::AtLeast) => bound <= 0,
        (Unit::Char, Relation::AtMost) => bound >= char::MAX as i64,
        (Unit::Modulo(divisor), Relation::AtMost) => bound >= divisor - 1,
        _ => false,
    })
}

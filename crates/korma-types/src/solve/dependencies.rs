//! Functional dependencies (Jones, *Type Classes with Functional Dependencies*).
//!
//! With `class C a b | a -> b`, two constraints `C t u` and `C t v` force `u` and `v` to be equal,
//! whether the second is wanted, given or the head of an instance.

use std::sync::Arc;

use korma_base::Diagnostic;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::instances::matches;
use super::{Constraint, Wanted};
use crate::checker::Checker;
use crate::table::{Node, Ty};
use crate::{Class, codes};

impl Checker<'_> {
    /// Unifies what the dependencies force. Says whether that made any type more precise.
    pub(super) fn improve(&mut self, stuck: &[Wanted]) -> bool {
        let mut has_improved = false;
        // One wanted for each left side suffices: the others are made equal to it.
        let mut earlier: Vec<Constraint> = Vec::new();
        for wanted in stuck {
            let Some(class) = self.dependent_class(&wanted.constraint) else { continue };
            let mut is_new = false;
            for (from, to) in &class.dependencies {
                let mut rivals = self.rival_constraints(&wanted.constraint, from, &earlier);
                is_new |= rivals.is_empty();
                rivals.extend(self.rival_instances(&wanted.constraint, from));
                for rival in rivals {
                    has_improved |= self.force_equal(wanted, &rival, to);
                }
            }
            if is_new {
                earlier.push(wanted.constraint.clone());
            }
        }
        has_improved && !self.unit.has_failed && !self.table.has_exploded()
    }

    /// The variables that dependencies fix, once those that `is_known` holds for are fixed.
    pub fn determined_variables(
        &self,
        stuck: &[Wanted],
        is_known: impl Fn(Ty, Node) -> bool,
    ) -> FxHashSet<Ty> {
        let mut determined = FxHashSet::default();
        loop {
            let before = determined.len();
            for Wanted { constraint, .. } in stuck {
                let Some(class) = self.dependent_class(constraint) else { continue };
                for (from, to) in &class.dependencies {
                    let open = side(constraint, from).find_variable(&self.table, |v, node| {
                        !is_known(v, node) && !determined.contains(&v)
                    });
                    if open.is_none() {
                        side(constraint, to)
                            .for_each_variable(&self.table, |v, _| _ = determined.insert(v));
                    }
                }
            }
            if determined.len() == before {
                return determined;
            }
        }
    }

    fn dependent_class(&self, constraint: &Constraint) -> Option<Arc<Class>> {
        let class = self.env.class(constraint.class)?;
        let applies =
            !class.dependencies.is_empty() && class.parameters.len() == constraint.arguments.len();
        applies.then(|| Arc::clone(class))
    }

    fn rival_constraints(
        &self,
        own: &Constraint,
        from: &[usize],
        earlier: &[Constraint],
    ) -> Vec<Constraint> {
        let givens = self.unit.givens.iter().map(|given| &given.constraint);
        let agrees = |other: &&Constraint| {
            other.class == own.class
                && other.arguments.len() == own.arguments.len()
                && from.iter().all(|&i| self.table.equal(own.arguments[i], other.arguments[i]))
        };
        givens.chain(earlier).filter(agrees).cloned().collect()
    }

    fn rival_instances(&mut self, own: &Constraint, from: &[usize]) -> Vec<Constraint> {
        let mut rivals = Vec::new();
        for instance in self.env.all_instances(own.class) {
            let mut bindings = smallvec![None; instance.variables.len()];
            let head = &instance.head.arguments;
            if from.iter().all(|&i| matches(&self.table, &head[i], own.arguments[i], &mut bindings))
            {
                let variables = self.complete(bindings);
                rivals.push(Constraint::import(&instance.head, &variables, &mut self.table));
            }
        }
        rivals
    }

    fn force_equal(&mut self, wanted: &Wanted, rival: &Constraint, positions: &[usize]) -> bool {
        let mut has_changed = false;
        for &position in positions {
            let (own, other) = (wanted.constraint.arguments[position], rival.arguments[position]);
            has_changed |= !self.table.equal(own, other);
            if self.table.unify(own, other).is_err() {
                self.report(|this| {
                    let [own, other] = this.show_constraints([&wanted.constraint, rival]);
                    let message = format!("`{own}` conflicts with `{other}`");
                    Diagnostic::error(codes::MISSING_INSTANCE, wanted.span, message)
                        .with_label(wanted.span, wanted.need.describe(&own))
                        .with_note(
                            "by a functional dependency of the class, only one of them can hold",
                        )
                });
            }
        }
        has_changed
    }
}

fn side(constraint: &Constraint, positions: &[usize]) -> Constraint {
    let arguments = positions.iter().map(|&position| constraint.arguments[position]).collect();
    Constraint { class: constraint.class, arguments }
}

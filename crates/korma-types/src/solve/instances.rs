//! Chooses the instance for a constraint. One is chosen only if no other could ever apply.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::Constraint;
use crate::checker::Checker;
use crate::table::{Exporter, Node, Table, Ty};
use crate::{Instance, Type};

pub(super) type Bindings = SmallVec<[Option<Ty>; 4]>;
type Fit = (Arc<Instance>, Bindings);

impl Checker<'_> {
    /// The instance, and the types of its variables. With `is_settled`, instances that would fit
    /// only for particular values of the constraint's variables are no rivals.
    pub(super) fn find_instance(
        &mut self,
        constraint: &Constraint,
        is_settled: bool,
    ) -> Option<(Arc<Instance>, SmallVec<[Ty; 4]>)> {
        let (mut fitting, has_others) = self.fitting_instances(constraint);
        let (instance, bindings) = fitting.pop().filter(|_| fitting.is_empty())?;
        if has_others && !is_settled && self.possible_instances(constraint).len() > 1 {
            return None;
        }
        Some((instance, self.complete(bindings)))
    }

    /// Whether several instances fit `constraint` as it stands.
    pub fn is_overlapped(&mut self, constraint: &Constraint) -> bool {
        self.fitting_instances(constraint).0.len() > 1
    }

    /// Also says whether there may be other instances that would fit a more special constraint.
    fn fitting_instances(&mut self, constraint: &Constraint) -> (SmallVec<[Fit; 1]>, bool) {
        let head = constraint.arguments.first().and_then(|&ty| self.table.head(ty));
        let mut has_others = head.is_none();
        let mut fitting = SmallVec::new();
        for head in head.map(Some).into_iter().chain([None]) {
            for instance in self.env.instances((constraint.class, head)) {
                let mut bindings = smallvec![None; instance.variables.len()];
                let mut pairs = instance.head.arguments.iter().zip(&constraint.arguments);
                if pairs.all(|(pattern, &ty)| matches(&self.table, pattern, ty, &mut bindings)) {
                    fitting.push((Arc::clone(instance), bindings));
                } else {
                    has_others = true;
                }
            }
        }
        (fitting, has_others)
    }

    /// The instances that apply to `constraint` for some values of its variables.
    pub(super) fn possible_instances(&self, constraint: &Constraint) -> Vec<Arc<Instance>> {
        let mut exporter = Exporter::default();
        let predicate = constraint.export(&self.table, &mut exporter);
        let variables = exporter.names(&self.table).len();
        let mut scratch = Table::new();
        let mut instances = self.env.all_instances(constraint.class);
        instances.retain(|instance| {
            let (own, other) =
                (scratch.fresh_many(variables), scratch.fresh_many(instance.variables.len()));
            let wanted = Constraint::import(&predicate, &own, &mut scratch);
            let head = Constraint::import(&instance.head, &other, &mut scratch);
            wanted.arguments.iter().zip(head.arguments).all(|(&a, b)| scratch.unify(a, b).is_ok())
        });
        instances
    }

    pub(super) fn complete(&mut self, bindings: Bindings) -> SmallVec<[Ty; 4]> {
        bindings.into_iter().map(|bound| bound.unwrap_or_else(|| self.table.fresh())).collect()
    }
}

/// Whether `ty` is `pattern` for some values of the pattern's variables, which it records.
pub(super) fn matches(table: &Table, pattern: &Type, ty: Ty, bindings: &mut Bindings) -> bool {
    match (pattern, table.node(ty)) {
        (Type::Var(index), _) => table.equal(*bindings[*index as usize].get_or_insert(ty), ty),
        (Type::Con(name), Node::Con(found)) => *name == found,
        (Type::Apply(application), Node::Apply(head, argument)) => {
            matches(table, &application.0, head, bindings)
                && matches(table, &application.1, argument, bindings)
        }
        _ => false,
    }
}

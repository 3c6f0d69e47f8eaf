//! Chooses types for constrained variables that nothing else fixes, as for the `1` in `show 1`.

use korma_base::{QName, prelude};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{Constraint, Wanted};
use crate::checker::Checker;
use crate::table::{Node, Ty};
use crate::{Predicate, Type};

impl Checker<'_> {
    /// Defaults those variables of `stuck` that `is_open` holds for, and returns what stays stuck.
    /// `is_lenient` also defaults variables that no numeric class constrains.
    pub fn apply_defaults(
        &mut self,
        stuck: Vec<Wanted>,
        is_open: impl Fn(Ty, Node) -> bool,
        is_lenient: bool,
    ) -> Vec<Wanted> {
        // `None` for a variable that has a constraint other than a Prelude class on it alone.
        let mut classes: FxHashMap<Ty, Option<Vec<QName>>> = FxHashMap::default();
        for Wanted { constraint, .. } in &stuck {
            let is_simple = matches!(constraint.arguments[..], [only] if self.table.is_unknown(only))
                && (is_lenient || constraint.class.module.as_str() == "Prelude");
            constraint.for_each_variable(&self.table, |variable, node| {
                if matches!(node, Node::Var { .. }) && is_open(variable, node) {
                    let entry = classes.entry(variable).or_insert(Some(Vec::new()));
                    let is_numeric = matches!(node, Node::Var { is_numeric: true, .. });
                    match entry {
                        _ if !is_simple => *entry = is_numeric.then(Vec::new),
                        Some(known) if !known.contains(&constraint.class) => {
                            known.push(constraint.class)
                        }
                        _ => {}
                    }
                }
            });
        }
        let mut has_changed = false;
        for (variable, classes) in classes {
            if let Some(ty) =
                classes.and_then(|classes| self.default_for(variable, &classes, is_lenient))
            {
                has_changed |= self.table.unify(variable, ty).is_ok();
            }
        }
        if has_changed { self.solve(stuck) } else { stuck }
    }

    fn default_for(&mut self, variable: Ty, classes: &[QName], is_lenient: bool) -> Option<Ty> {
        let mut candidates = self.default_types.clone();
        if matches!(self.table.node(variable), Node::Var { is_numeric: true, .. }) {
            candidates = [prelude!("Int"), prelude!("Float")].map(Type::Con).to_vec();
        } else if is_lenient {
            candidates.extend([QName::tuple(0), prelude!("IO"), prelude!("[]")].map(Type::Con));
        } else if !classes.iter().any(|&class| self.is_numeric_class(class)) {
            return None;
        }
        candidates.iter().find_map(|candidate| {
            let ty = self.table.import(candidate, &[]);
            let holds = |&class| {
                self.find_instance(&Constraint { class, arguments: smallvec![ty] }, true).is_some()
            };
            classes.iter().all(holds).then_some(ty)
        })
    }

    fn is_numeric_class(&self, class: QName) -> bool {
        let is_num = |class| class == prelude!("Num");
        let implied = || self.env.implied_by(&Predicate { class, arguments: vec![Type::Var(0)] });
        is_num(class) || implied().iter().any(|predicate| is_num(predicate.class))
    }
}

//! Makes the variables of a function unique and small. Those that already are keep their numbers.

use rustc_hash::FxHashMap;

use crate::{Expr, Pattern, Var};

/// Numbers may have gaps, up to this many beyond one for each binder.
const SLACK: usize = 64;

/// Fails with a variable that nothing binds.
pub fn normalise(parameters: &mut [Var], expr: &mut Expr, binder_count: usize) -> Result<(), Var> {
    let mut renamer =
        Renamer { taken: vec![false; 2 * binder_count + SLACK], ..Renamer::default() };
    parameters.iter_mut().for_each(|var| renamer.bind(var));
    renamer.rename(expr);
    renamer.unbound.map_or(Ok(()), Err)
}

#[derive(Default)]
struct Renamer {
    taken: Vec<bool>,
    scope: FxHashMap<Var, Var>,
    /// Each variable in scope, with what it hides.
    bound: Vec<(Var, Option<Var>)>,
    unbound: Option<Var>,
}

impl Renamer {
    fn bind(&mut self, var: &mut Var) {
        let written = *var;
        match self.taken.get_mut(written as usize) {
            Some(taken) if !*taken => *taken = true,
            _ => {
                *var = self.taken.len() as Var;
                self.taken.push(true);
            }
        }
        self.bound.push((written, self.scope.insert(written, *var)));
    }

    fn unbind_from(&mut self, mark: usize) {
        for (written, hidden) in self.bound.drain(mark..).rev() {
            match hidden {
                Some(var) => self.scope.insert(written, var),
                None => self.scope.remove(&written),
            };
        }
    }

    fn rename(&mut self, expr: &mut Expr) {
        let mark = self.bound.len();
        match expr {
            Expr::Var(var) => match self.scope.get(var) {
                Some(&renamed) => *var = renamed,
                None => self.unbound = self.unbound.or(Some(*var)),
            },
            Expr::Let(bindings, _) => bindings.iter_mut().for_each(|b| self.bind(&mut b.var)),
            Expr::Free(variables, _) => variables.iter_mut().for_each(|(var, _)| self.bind(var)),
            Expr::Case(case) => {
                self.rename(&mut case.scrutinee);
                for branch in &mut case.branches {
                    if let Pattern::Constructor(_, fields) = &mut branch.pattern {
                        fields.iter_mut().for_each(|var| self.bind(var));
                    }
                    self.rename(&mut branch.body);
                    self.unbind_from(mark);
                }
                return;
            }
            _ => {}
        }
        expr.for_each_child_mut(|child| self.rename(child));
        self.unbind_from(mark);
    }
}

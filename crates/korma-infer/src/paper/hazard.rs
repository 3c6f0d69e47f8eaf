//! What a search or a `catch` does not hold in, however inert its result is.
//!
//! ```text
//! allValues (10 `div` n)                       a run-time error ends the program, search or not
//! catch (print (stash r (head []))) handler    `stash` may put `head []` into r, unevaluated
//! catch (print (x =:<= head [])) handler       x is bound to `head []`, unevaluated
//! ```
//!
//! Each function has the hazards of all that it mentions. A function that is only known as a
//! variable may be `stash`, so an expression that can apply one has that hazard too.

use std::ops::BitOr;

use korma_base::prelude;
use korma_flatcurry::{Body, Comb, CombKind, Expr, Function, Program, Type, Var};
use rustc_hash::FxHashSet;

use super::capsule::is_data;
use super::known::as_safe_arithmetic;
use super::summary::Summaries;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hazards {
    /// It may fail by a run-time error, which only a `catch` stops. A total function does not.
    pub aborts: bool,
    /// It may keep an argument, to be evaluated after the call: in a reference that
    /// `unsafePerformIO` writes, or in a constraint that waits.
    pub stores: bool,
    /// It may bind a free variable to an unevaluated expression. A search binds only its own copy.
    pub binds: bool,
}

impl Hazards {
    pub const NONE: Hazards = Hazards { aborts: false, stores: false, binds: false };
    /// Of a function that is not known.
    pub const ALL: Hazards = Hazards { aborts: true, stores: true, binds: true };

    /// Those of the functions that `expr` mentions.
    pub fn of<T>(expr: &Expr, summaries: &Summaries<T>) -> Hazards {
        let mut found = Hazards::NONE;
        if let Expr::Comb(call @ Comb { kind: CombKind::Call | CombKind::PartialCall(_), .. }) =
            expr
        {
            if let Some(arguments) = as_safe_arithmetic(call) {
                return arguments.iter().fold(found, |all, it| all | Hazards::of(it, summaries));
            }
            found = summaries.get(&call.name).map_or(Hazards::ALL, |callee| callee.hazards);
        }
        expr.for_each_child(|child| found = found | Hazards::of(child, summaries));
        found
    }

    /// The same for a part of the rule of `function`, with the functions that its variables may hold.
    pub fn within<T>(
        function: &Function,
        expr: &Expr,
        program: &dyn Program,
        summaries: &Summaries<T>,
    ) -> Hazards {
        let own = summaries.get(&function.name).map_or(Hazards::ALL, |own| own.hazards);
        let given = match has_foreign_variable(function, own, expr, program) {
            true => Hazards { stores: true, ..Hazards::NONE },
            false => Hazards::NONE,
        };
        Hazards::of(expr, summaries) | given
    }
}

impl BitOr for Hazards {
    type Output = Hazards;

    fn bitor(self, other: Hazards) -> Hazards {
        Hazards {
            aborts: self.aborts || other.aborts,
            stores: self.stores || other.stores,
            binds: self.binds || other.binds,
        }
    }
}

/// Whether a function cannot apply what it gets for a parameter of this type. It cannot look into
/// a type variable, and the compiler writes all instances of `Data`.
pub fn is_first_order(parameter: &Type, program: &dyn Program) -> bool {
    is_data(parameter, program)
        || parameter.as_dictionary().is_some_and(|(class, _)| class == prelude!("_Dict#Data"))
}

/// Whether `expr` uses a variable from outside it that may hold a function which stores.
fn has_foreign_variable(
    function: &Function,
    own: Hazards,
    expr: &Expr,
    program: &dyn Program,
) -> bool {
    let Body::Rule { parameters, .. } = &function.body else { return true };
    let typed = parameters.iter().zip(function.ty.split_arrows().0);
    let mut harmless: FxHashSet<Var> =
        typed.filter(|(_, ty)| is_first_order(ty, program)).map(|(var, _)| *var).collect();
    // A local variable holds what the parameters and the rule's callees give it.
    if harmless.len() == parameters.len() && !own.stores {
        return false;
    }
    let mut found = false;
    expr.walk(&mut |expr| match expr {
        Expr::Var(var) => found |= !harmless.contains(var),
        Expr::Let(bindings, _) => harmless.extend(bindings.iter().map(|binding| binding.var)),
        Expr::Free(variables, _) => harmless.extend(variables.iter().map(|(var, _)| *var)),
        Expr::Case(case) => {
            harmless.extend(case.branches.iter().flat_map(|branch| branch.pattern.fields()));
        }
        _ => {}
    });
    found
}

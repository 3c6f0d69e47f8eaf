//! What an expression binds, and what a case leaves out.

use crate::{Body, Case, Constructor, Expr, Function, Pattern, Program, Var};

/// The constructors that have no branch in `case`, in the order of their declaration. `None` if
/// its first branch is not for a constructor that `program` knows.
pub fn missing_constructors<'p>(
    case: &Case,
    program: &'p dyn Program,
) -> Option<Vec<&'p Constructor>> {
    let (decl, _) = program.constructor(case.branches.first()?.pattern.constructor()?)?;
    let in_order = case.branches.iter().map(|branch| branch.pattern.constructor());
    if in_order.eq(decl.constructors().iter().map(|each| Some(each.name))) {
        return Some(Vec::new());
    }
    let names = case.branches.iter().filter_map(|branch| branch.pattern.constructor());
    let present: rustc_hash::FxHashSet<_> = names.collect();
    Some(decl.constructors().iter().filter(|each| !present.contains(&each.name)).collect())
}

impl Function {
    /// The length of a vector that all of the function's variables index.
    pub fn variable_count(&self) -> usize {
        let Body::Rule { parameters, expr } = &self.body else { return 0 };
        let mut last = parameters.iter().copied().max();
        expr.walk(&mut |inner| inner.for_each_binder(|var| last = last.max(Some(var))));
        last.map_or(0, |var| var as usize + 1)
    }
}

impl Expr {
    /// Visits the variables that this expression itself binds.
    pub fn for_each_binder(&self, visit: impl FnMut(Var)) {
        match self {
            Expr::Let(bindings, _) => bindings.iter().map(|binding| binding.var).for_each(visit),
            Expr::Free(variables, _) => variables.iter().map(|(var, _)| *var).for_each(visit),
            Expr::Case(case) => {
                let fields = case.branches.iter().flat_map(|branch| branch.pattern.fields());
                fields.copied().for_each(visit);
            }
            _ => {}
        }
    }

    pub fn without_annotations(&self) -> &Expr {
        match self {
            Expr::Typed(inner, _) => inner.without_annotations(),
            _ => self,
        }
    }
}

impl Pattern {
    pub fn constructor(&self) -> Option<korma_base::QName> {
        match self {
            Pattern::Constructor(name, _) => Some(*name),
            Pattern::Literal(_) => None,
        }
    }

    pub fn fields(&self) -> &[Var] {
        match self {
            Pattern::Constructor(_, fields) => fields,
            Pattern::Literal(_) => &[],
        }
    }
}

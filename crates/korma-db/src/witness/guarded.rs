//! Makes the search for a witness respect a stated condition, by searching one more function:
//!
//! ```text
//! f' x y = if f'nonfail x y then f x y else let v free in v
//! ```
//!
//! Narrowing then finds arguments that meet the condition, where a filter would only test guesses.

use korma_base::{QName, Symbol, prelude, sym};
use korma_eval::{Namespace, Scope};
use korma_flatcurry::{
    Body, Branch, Case, CaseKind, Expr, Function, Pattern, Program, SiteId, Type, TypeDecl, Var,
};
use korma_infer::Step;
use korma_infer::precise::stated_condition;

use crate::ModuleProgram;

/// A program with that function, which is spelled like the one that it guards.
pub(super) struct Guarded<'db> {
    program: ModuleProgram<'db>,
    guarded: QName,
    guard: Function,
}

const CALL_OF_GUARDED: SiteId = SiteId(0);

impl<'db> Guarded<'db> {
    pub(super) fn new(program: ModuleProgram<'db>, function: &Function) -> Option<Guarded<'db>> {
        let condition = program.function(stated_condition(function.name))?;
        let parameters: Vec<Var> = (0..function.ty.split_arrows().0.len() as Var).collect();
        // The condition may do without the function's dictionaries.
        let skipped = function.dictionary_count().checked_sub(condition.dictionary_count())?;
        let tested = parameters.get(skipped..skipped + condition.ty.split_arrows().0.len())?;
        let free = parameters.len() as Var;
        let branch = |name, body| Branch { pattern: Pattern::Constructor(name, Vec::new()), body };
        let test = Case {
            kind: CaseKind::Flexible,
            scrutinee: call(condition, tested, SiteId::NONE)?,
            branches: vec![
                branch(prelude!("True"), call(function, &parameters, CALL_OF_GUARDED)?),
                branch(
                    prelude!("False"),
                    Expr::Free(vec![(free, Type::Var(0))], Box::new(Expr::Var(free))),
                ),
            ],
            default: None,
            site: SiteId::NONE,
        };
        let guard = Function {
            name: QName::new(function.name.module, sym!("the guarded call")),
            arity: parameters.len(),
            ty: function.ty.clone(),
            body: Body::Rule { parameters, expr: Expr::Case(Box::new(test)) },
            ..*function
        };
        Some(Guarded { program, guarded: function.name, guard })
    }

    /// A failure that does not pass it is the condition's own.
    pub(super) fn call(&self) -> Step {
        Step { function: self.guard.name, site: CALL_OF_GUARDED }
    }
}

fn call(function: &Function, arguments: &[Var], site: SiteId) -> Option<Expr> {
    let (direct, applied) = arguments.split_at_checked(function.arity)?;
    let head = Expr::call(function.name, direct.iter().copied().map(Expr::Var).collect(), site);
    let apply = |head, &var: &Var| Expr::call(prelude!("apply"), vec![head, Expr::Var(var)], site);
    Some(applied.iter().fold(head, apply))
}

impl Program for Guarded<'_> {
    fn function(&self, name: QName) -> Option<&Function> {
        if name == self.guard.name { Some(&self.guard) } else { self.program.function(name) }
    }

    fn type_decl(&self, name: QName) -> Option<&TypeDecl> {
        self.program.type_decl(name)
    }

    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        self.program.constructor(name)
    }
}

impl Scope for Guarded<'_> {
    fn module(&self) -> Symbol {
        self.program.module()
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        self.program.imports(module)
    }

    fn public_functions(&self, module: Symbol) -> Vec<QName> {
        self.program.public_functions(module)
    }

    fn spell(&self, name: QName, namespace: Namespace) -> Option<String> {
        self.program.spell(if name == self.guard.name { self.guarded } else { name }, namespace)
    }
}

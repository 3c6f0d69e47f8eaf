//! Gives a polymorphic function one concrete type, and the dictionaries that go with it.

mod instances;
mod types;

use std::rc::Rc;

use korma_base::with_deep_stack;
use korma_flatcurry::{Function, Program, QName, Symbol, Term};
use rustc_hash::FxHashMap;

pub(crate) use instances::Method;
pub(crate) use types::{Head, Renaming, TypeId, Types};

use crate::Scope;

/// The call of `function` with a dictionary for each class constraint: `Int` for numbers, `Float`
/// for fractions, `IO` for monads. `None` if no instances fit.
pub fn with_default_instances(
    program: &dyn Program,
    scope: &dyn Scope,
    function: QName,
) -> Option<Term> {
    with_deep_stack(|| {
        let mut typing = Typing::new(program, scope);
        let signature = typing.signature(program.function(function)?);
        let usage = typing.settle(signature, None)?;
        Some(Term::Partial(function, usage.dictionaries))
    })
}

pub(crate) struct Typing<'p> {
    pub program: &'p dyn Program,
    pub scope: &'p dyn Scope,
    pub types: Types,
    functions: FxHashMap<Symbol, Rc<[QName]>>,
    instances: FxHashMap<Symbol, Rc<[QName]>>,
    reachable: Option<Rc<[Symbol]>>,
}

/// A function's type with fresh variables.
pub(crate) struct Signature {
    /// Each is a dictionary's data type.
    pub constraints: Vec<TypeId>,
    /// What follows the dictionaries.
    pub ty: TypeId,
    pub renaming: Renaming,
}

/// A function at one type.
pub(crate) struct Usage {
    pub dictionaries: Vec<Term>,
    pub ty: TypeId,
}

impl<'p> Typing<'p> {
    pub fn new(program: &'p dyn Program, scope: &'p dyn Scope) -> Typing<'p> {
        let (types, functions, instances) = Default::default();
        Typing { program, scope, types, functions, instances, reachable: None }
    }

    pub fn signature(&mut self, function: &Function) -> Signature {
        let mut renaming = Renaming::of(&function.ty);
        let mut ty = self.types.convert(&function.ty, &mut renaming, self.program);
        let mut constraints = Vec::new();
        while let Some((parameter, result)) = self.types.as_function(ty)
            && let Some(dictionary) = self.types.as_dictionary(parameter)
        {
            constraints.push(dictionary);
            ty = result;
        }
        Signature { constraints, ty, renaming }
    }

    /// Chooses a type for each variable that is still open. With `inherited`, the first constraint
    /// gets an instance that does not define this method.
    pub fn settle(&mut self, signature: Signature, inherited: Option<Method>) -> Option<Usage> {
        self.solve(&signature.constraints, inherited).then_some(())?;
        self.types.default_all(&signature.renaming);
        let dictionaries = signature.constraints.iter().map(|&goal| self.dictionary(goal, 0));
        let dictionaries = dictionaries.collect::<Option<_>>()?;
        Some(Usage { dictionaries, ty: self.types.ground(signature.ty) })
    }

    /// In the order of their names, whatever order the scope has.
    pub fn public_functions(&mut self, module: Symbol) -> Rc<[QName]> {
        let scope = self.scope;
        Rc::clone(self.functions.entry(module).or_insert_with(|| {
            let mut names = scope.public_functions(module);
            names.retain(|name| !name.name.as_str().contains('#') || name.name.is_operator());
            names.sort_unstable();
            names.into()
        }))
    }
}

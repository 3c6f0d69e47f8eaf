//! Lowers one top-level definition at a time to the core language.

mod bindings;
mod default_rules;
mod dictionaries;
mod expr;
mod matching;
mod rules;
mod statements;

use korma_base::{Span, Symbol};
use korma_types::typed::{self, LocalId};
use korma_types::{Environment, Type};

pub(crate) use self::dictionaries::instance_dictionary;
pub(crate) use self::matching::MAX_MATCH_SIZE;
use crate::core::{Core, Function, Head, Place, Role};

pub(crate) struct Lowerer<'a> {
    pub module: &'a typed::Module,
    pub env: Environment<'a>,
    /// The local functions of the current definition.
    pub functions: Vec<Function>,
    /// The match that grew too large, if the current definition has one.
    pub exploded: Option<Span>,
    /// For the locals of the typed module, and after them those of the current definition.
    states: Vec<LocalState<'a>>,
    added_types: Vec<Type>,
}

#[derive(Clone, Copy, Default)]
struct LocalState<'a> {
    meaning: Meaning<'a>,
    /// What is not used is not compiled, so it cannot be blamed for a failure.
    uses: usize,
}

#[derive(Clone, Copy, Default)]
enum Meaning<'a> {
    #[default]
    Variable,
    /// An index into [`Lowerer::functions`].
    Function(usize),
    /// Bound to something that costs nothing to repeat.
    Inlined(&'a typed::Expr),
}

impl<'a> Lowerer<'a> {
    pub fn new(module: &'a typed::Module, env: Environment<'a>) -> Lowerer<'a> {
        let states = vec![LocalState::default(); module.locals.len()];
        Lowerer {
            module,
            env,
            functions: Vec::new(),
            exploded: None,
            states,
            added_types: Vec::new(),
        }
    }

    pub fn finish_definition(&mut self) {
        self.functions.clear();
        self.exploded = None;
        self.states.truncate(self.module.locals.len());
        self.added_types.clear();
    }

    pub fn local_count(&self) -> usize {
        self.states.len()
    }

    pub fn fresh(&mut self, ty: Type) -> LocalId {
        self.states.push(LocalState::default());
        self.added_types.push(ty);
        LocalId(self.states.len() as u32 - 1)
    }

    /// Variables that are neither bound by a `let` nor captured, so that their types never show.
    pub fn temporaries(&mut self, count: usize) -> Vec<LocalId> {
        (0..count).map(|_| self.fresh(Type::Error)).collect()
    }

    pub fn type_of(&self, id: LocalId) -> &Type {
        match self.module.locals.get(id.0 as usize) {
            Some(local) => &local.ty,
            None => &self.added_types[id.0 as usize - self.module.locals.len()],
        }
    }

    pub fn name_of(&self, id: LocalId) -> Option<Symbol> {
        self.module.locals.get(id.0 as usize)?.name
    }

    /// The type of a function with these parameters.
    pub fn function_type(&self, parameters: &[LocalId], result: Type) -> Type {
        Type::functions(parameters.iter().map(|&id| self.type_of(id).clone()), result)
    }

    /// A new local function, as a value.
    pub fn local_function(
        &mut self,
        role: Role,
        parameters: Vec<LocalId>,
        result: Type,
        body: Core,
        place: Place,
    ) -> Core {
        let ty = self.function_type(&parameters, result);
        let span = place.span;
        self.functions.push(Function {
            role,
            span,
            extent: span,
            ty,
            parameters,
            body: Some(body),
        });
        Core::call(Head::Local(self.functions.len() - 1), [], place)
    }

    fn state(&mut self, id: LocalId) -> &mut LocalState<'a> {
        &mut self.states[id.0 as usize]
    }

    fn is_used(&self, id: LocalId) -> bool {
        self.states[id.0 as usize].uses > 0
    }

    fn use_variable(&mut self, id: LocalId) -> Core {
        self.state(id).uses += 1;
        Core::Var(id)
    }
}

//! Interned types, with unification.

use korma_base::prelude;
use korma_flatcurry::{Kind, Program, QName, Type, TypeDefinition, TypeVar};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) type TypeId = u32;

type Arguments = SmallVec<[TypeId; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Var(u32),
    Name(QName),
}

/// A type is a head with arguments; a function type has the head `(->)`.
#[derive(Default)]
pub(crate) struct Types {
    entries: Vec<(Head, Arguments)>,
    ids: FxHashMap<(Head, Arguments), TypeId>,
    /// By variable.
    bindings: Vec<Option<TypeId>>,
    /// The variables that are bound, in order.
    bound: Vec<u32>,
}

/// What the variables of a FlatCurry type stand for.
#[derive(Default)]
pub(crate) struct Renaming {
    types: Vec<(TypeVar, TypeId)>,
    /// How many arguments each variable takes.
    arities: Vec<(TypeVar, usize)>,
    expansions: u32,
}

/// A synonym in a `.fcy` file may be recursive.
const MOST_EXPANSIONS: u32 = 100;

impl Renaming {
    pub fn of(ty: &Type) -> Renaming {
        let Type::Forall(quantified) = ty else { return Renaming::default() };
        let arities = quantified.0.iter().map(|(variable, kind)| (*variable, kind_arity(kind)));
        Renaming { arities: arities.collect(), ..Renaming::default() }
    }

    pub fn given(types: impl Iterator<Item = (TypeVar, TypeId)>) -> Renaming {
        Renaming { types: types.collect(), ..Renaming::default() }
    }
}

impl Types {
    pub fn head(&self, ty: TypeId) -> Head {
        self.entries[ty as usize].0
    }

    pub fn arguments(&self, ty: TypeId) -> &[TypeId] {
        &self.entries[ty as usize].1
    }

    pub fn is(&self, ty: TypeId, name: QName) -> bool {
        self.head(ty) == Head::Name(name)
    }

    pub fn named(&mut self, name: QName, arguments: &[TypeId]) -> TypeId {
        self.intern(Head::Name(name), arguments.into())
    }

    pub fn string(&mut self) -> TypeId {
        let character = self.named(prelude!("Char"), &[]);
        self.named(prelude!("[]"), &[character])
    }

    pub fn as_function(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        match *self.arguments(ty) {
            [parameter, result] if self.is(ty, prelude!("(->)")) => Some((parameter, result)),
            _ => None,
        }
    }

    /// For the type of a dictionary parameter: the dictionary's data type.
    pub fn as_dictionary(&self, ty: TypeId) -> Option<TypeId> {
        let (_, result) = self.as_function(ty)?;
        matches!(self.head(result), Head::Name(name) if name.name.as_str().starts_with("_Dict#"))
            .then_some(result)
    }

    /// At most `count` parameters of a function type, and what is left.
    pub fn split(&self, mut ty: TypeId, count: usize) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while parameters.len() < count
            && let Some((parameter, result)) = self.as_function(ty)
        {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    pub fn mentions(&self, ty: TypeId, head: Head) -> bool {
        self.head(ty) == head || self.arguments(ty).iter().any(|&inner| self.mentions(inner, head))
    }

    pub fn replaced(&mut self, ty: TypeId, from: TypeId, to: TypeId) -> TypeId {
        if ty == from {
            return to;
        }
        let (head, arguments) = self.entries[ty as usize].clone();
        let arguments = arguments.iter().map(|&inner| self.replaced(inner, from, to)).collect();
        self.intern(head, arguments)
    }

    pub fn convert(&mut self, ty: &Type, renaming: &mut Renaming, program: &dyn Program) -> TypeId {
        match ty {
            Type::Forall(quantified) => self.convert(&quantified.1, renaming, program),
            Type::Var(variable) => {
                let known = renaming.types.iter().find(|(known, _)| known == variable);
                known.map(|&(_, ty)| ty).unwrap_or_else(|| {
                    let fresh = self.fresh();
                    renaming.types.push((*variable, fresh));
                    fresh
                })
            }
            Type::Func(arrow) => {
                let sides = [&arrow.0, &arrow.1].map(|side| self.convert(side, renaming, program));
                self.named(prelude!("(->)"), &sides)
            }
            Type::Cons(name, arguments) => {
                let arguments: Arguments =
                    arguments.iter().map(|inner| self.convert(inner, renaming, program)).collect();
                match arguments.split_first() {
                    Some((&applied, rest)) if *name == prelude!("Apply") => {
                        self.apply(applied, rest)
                    }
                    _ => self.expand(*name, &arguments, renaming.expansions, program),
                }
            }
        }
    }

    /// Forgets all variables. Types without any stay valid.
    pub fn forget_variables(&mut self) {
        self.bindings.clear();
        self.bound.clear();
    }

    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for variable in self.bound.drain(mark..) {
            self.bindings[variable as usize] = None;
        }
    }

    /// Replaces a bound variable at the head.
    pub fn resolve(&mut self, mut ty: TypeId) -> TypeId {
        while let Head::Var(variable) = self.head(ty)
            && let Some(bound) = self.bindings[variable as usize]
        {
            let arguments: Arguments = self.arguments(ty).into();
            ty = self.apply(bound, &arguments);
        }
        ty
    }

    /// On failure, some bindings may remain.
    pub fn unify(&mut self, left: TypeId, right: TypeId) -> bool {
        let (mut left, mut right) = (self.resolve(left), self.resolve(right));
        if left == right {
            return true;
        }
        let is_shorter_variable = |a, b| {
            matches!(self.head(a), Head::Var(_))
                && self.arguments(a).len() <= self.arguments(b).len()
        };
        if !is_shorter_variable(left, right) {
            std::mem::swap(&mut left, &mut right);
        }
        let [(head, arguments), (other_head, others)] =
            [left, right].map(|ty| self.entries[ty as usize].clone());
        let Some(surplus) = others.len().checked_sub(arguments.len()) else { return false };
        let heads_agree = match head {
            _ if head == other_head => surplus == 0,
            Head::Var(variable) => {
                let prefix = self.intern(other_head, others[..surplus].into());
                self.bind(variable, prefix)
            }
            Head::Name(_) => false,
        };
        heads_agree && arguments.iter().zip(&others[surplus..]).all(|(&a, &b)| self.unify(a, b))
    }

    /// Binds the open variables of a signature, by their kinds.
    pub fn default_all(&mut self, renaming: &Renaming) {
        for &(variable, ty) in &renaming.types {
            let arity = renaming.arities.iter().find(|(known, _)| *known == variable);
            let ty = self.resolve(ty);
            if let (Head::Var(open), Some(&(_, arity @ 1..))) = (self.head(ty), arity) {
                let simple = self.simple(arity + self.arguments(ty).len());
                self.bind(open, simple);
            }
        }
    }

    /// The type without variables: an open one is bound to a simple type.
    pub fn ground(&mut self, ty: TypeId) -> TypeId {
        let ty = self.resolve(ty);
        let (head, arguments) = self.entries[ty as usize].clone();
        if let Head::Var(open) = head {
            let simple = self.simple(arguments.len());
            self.bind(open, simple);
            return self.ground(ty);
        }
        let arguments = arguments.iter().map(|&inner| self.ground(inner)).collect();
        self.intern(head, arguments)
    }

    /// Binds the open variables of a signature to one type.
    pub fn bind_all(&mut self, renaming: &Renaming, to: TypeId) {
        for &(_, variable) in &renaming.types {
            self.unify(variable, to);
        }
    }

    fn simple(&mut self, arity: usize) -> TypeId {
        match arity {
            0 => self.named(prelude!("Int"), &[]),
            1 => self.named(prelude!("Maybe"), &[]),
            _ => self.named(QName::tuple(arity), &[]),
        }
    }

    fn expand(
        &mut self,
        name: QName,
        arguments: &[TypeId],
        depth: u32,
        program: &dyn Program,
    ) -> TypeId {
        if let Some(decl) = program.type_decl(name)
            && let TypeDefinition::Synonym(meaning) = &decl.definition
            && decl.parameters.len() <= arguments.len()
            && depth < MOST_EXPANSIONS
        {
            let parameters = decl.parameters.iter().map(|(variable, _)| *variable);
            let given = Renaming::given(parameters.zip(arguments.iter().copied()));
            let expanded =
                self.convert(meaning, &mut Renaming { expansions: depth + 1, ..given }, program);
            return self.apply(expanded, &arguments[decl.parameters.len()..]);
        }
        self.named(name, arguments)
    }

    fn bind(&mut self, variable: u32, ty: TypeId) -> bool {
        if self.occurs(variable, ty) {
            return false;
        }
        self.bindings[variable as usize] = Some(ty);
        self.bound.push(variable);
        true
    }

    fn occurs(&mut self, variable: u32, ty: TypeId) -> bool {
        let ty = self.resolve(ty);
        let (head, arguments) = self.entries[ty as usize].clone();
        head == Head::Var(variable) || arguments.iter().any(|&inner| self.occurs(variable, inner))
    }

    fn fresh(&mut self) -> TypeId {
        self.bindings.push(None);
        self.intern(Head::Var(self.bindings.len() as u32 - 1), Arguments::new())
    }

    fn apply(&mut self, ty: TypeId, more: &[TypeId]) -> TypeId {
        if more.is_empty() {
            return ty;
        }
        let (head, mut arguments) = self.entries[ty as usize].clone();
        arguments.extend_from_slice(more);
        self.intern(head, arguments)
    }

    fn intern(&mut self, head: Head, arguments: Arguments) -> TypeId {
        *self.ids.entry((head, arguments)).or_insert_with_key(|key| {
            self.entries.push(key.clone());
            self.entries.len() as TypeId - 1
        })
    }
}

fn kind_arity(kind: &Kind) -> usize {
    match kind {
        Kind::Star => 0,
        Kind::Arrow(arrow) => 1 + kind_arity(&arrow.1),
    }
}

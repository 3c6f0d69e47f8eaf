//! Constructors by number, and the little that the rules need to know of types.

use std::ops::Range;

use korma_base::{QName, prelude};
use korma_domain::shapes::{ConstructorId, Head};
use korma_flatcurry::{Program, Type, TypeDecl, TypeDefinition, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: QName,
    pub arity: usize,
    /// Its type may contain itself. Lists have a shape of their own, and do not count.
    pub recursive: bool,
    /// That of a newtype: it does not exist when the program runs.
    pub erased: bool,
    /// It is its type's only one, and its module does not export it.
    pub is_abstract: bool,
    family: Range<u32>,
}

/// The types whose values have a measure or a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Char,
    Float,
    List,
    Other,
}

pub struct Types<'h> {
    program: &'h dyn Program,
    constructors: Vec<Constructor>,
    numbers: FxHashMap<QName, ConstructorId>,
}

impl Constructor {
    /// All constructors of its type.
    pub fn family(&self) -> impl ExactSizeIterator<Item = ConstructorId> + use<> {
        self.family.clone().map(ConstructorId)
    }

    pub fn is_related_to(&self, other: ConstructorId) -> bool {
        self.family.contains(&other.0)
    }
}

impl Sort {
    pub fn of(ty: &Type) -> Sort {
        match ty {
            Type::Cons(name, _) if *name == prelude!("Int") => Sort::Int,
            Type::Cons(name, _) if *name == prelude!("Char") => Sort::Char,
            Type::Cons(name, _) if *name == prelude!("Float") => Sort::Float,
            Type::Cons(name, _) if *name == prelude!("[]") => Sort::List,
            _ => Sort::Other,
        }
    }
}

impl<'h> Types<'h> {
    pub(crate) fn new(program: &'h dyn Program) -> Types<'h> {
        let mut types = Types { program, constructors: Vec::new(), numbers: FxHashMap::default() };
        types.add_family(&[(prelude!("[]"), 0), (prelude!(":"), 2)], false);
        types.add_family(&[(prelude!("False"), 0), (prelude!("True"), 0)], false);
        types.add_family(&[(prelude!("#done"), 1)], false);
        types
    }

    /// `None` for a constructor that the program does not declare.
    pub fn constructor(&mut self, name: QName) -> Option<ConstructorId> {
        if !self.numbers.contains_key(&name) {
            let (decl, _) = self.program.constructor(name)?;
            let family: Vec<_> =
                decl.constructors().iter().map(|c| (c.name, c.fields.len())).collect();
            let erased = matches!(decl.definition, TypeDefinition::Newtype(_))
                && family.iter().all(|c| c.1 == 1);
            self.add_family(&family, !erased && self.is_recursive(decl));
            let last = self.constructors.last_mut()?;
            last.erased = erased;
            last.is_abstract =
                matches!(decl.constructors(), [only] if only.visibility == Visibility::Private);
        }
        self.numbers.get(&name).copied()
    }

    pub fn get(&self, id: ConstructorId) -> &Constructor {
        &self.constructors[id.0 as usize]
    }

    pub(crate) fn head(&self, constructor: ConstructorId) -> Head {
        Head::Data { constructor, recursive: self.get(constructor).recursive, label: 0 }
    }

    /// The other constructors of its type.
    pub(crate) fn siblings(&self, constructor: ConstructorId) -> Vec<ConstructorId> {
        self.get(constructor).family().filter(|&other| other != constructor).collect()
    }

    /// The constructors of a data type.
    pub fn family_of(&mut self, ty: &Type) -> Option<Vec<ConstructorId>> {
        let Type::Cons(name, _) = ty else { return None };
        let first =
            self.constructor(self.program.type_decl(*name)?.constructors().first()?.name)?;
        Some(self.get(first).family().collect())
    }

    /// The types of a constructor's fields in a value of type `ty`.
    pub fn fields(&self, constructor: QName, ty: &Type) -> Option<Vec<Type>> {
        let (decl, position) = self.program.constructor(constructor)?;
        let Type::Cons(_, arguments) = ty else { return None };
        let fields = decl.constructors().get(position)?.fields.iter();
        Some(fields.map(|field| substitute(field, decl, arguments)).collect())
    }

    /// The constructor and the inner type of a newtype.
    pub fn unwrapped(&self, ty: &Type) -> Option<(QName, Type)> {
        let Type::Cons(name, _) = ty else { return None };
        let TypeDefinition::Newtype(constructor) = &self.program.type_decl(*name)?.definition
        else {
            return None;
        };
        Some((constructor.name, self.fields(constructor.name, ty)?.pop()?))
    }

    /// Whether a value of this type may hold a function that can be called without knowing what
    /// the type's variables stand for.
    pub fn may_hold_functions(&self, ty: &Type) -> bool {
        self.reaches(vec![ty], None, |ty| match ty {
            Type::Cons(name, _) => {
                [prelude!("IO"), prelude!("Apply"), prelude!("(->)")].contains(name)
            }
            _ => matches!(ty, Type::Func(_)),
        })
    }

    fn add_family(&mut self, family: &[(QName, usize)], recursive: bool) {
        let first = self.constructors.len() as u32;
        for (&(name, arity), number) in family.iter().zip(first..) {
            let family = first..first + family.len() as u32;
            self.constructors.push(Constructor {
                name,
                arity,
                recursive,
                erased: false,
                is_abstract: false,
                family,
            });
            self.numbers.insert(name, ConstructorId(number));
        }
    }

    fn is_recursive(&self, decl: &TypeDecl) -> bool {
        let fields = decl.constructors().iter().flat_map(|constructor| &constructor.fields);
        let is_own = |ty: &Type| matches!(ty, Type::Cons(name, _) if *name == decl.name);
        !decl.name.name.as_str().starts_with("_Dict#")
            && self.reaches(fields.collect(), Some(decl.name), is_own)
    }

    /// Searches the types and the declarations that they use; if `near` is given, only those in
    /// its module.
    fn reaches<'t>(
        &self,
        mut pending: Vec<&'t Type>,
        near: Option<QName>,
        is_goal: impl Fn(&Type) -> bool,
    ) -> bool
    where
        'h: 't,
    {
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match ty {
                _ if is_goal(ty) => return true,
                Type::Var(_) => {}
                Type::Func(arrow) => pending.push(&arrow.1),
                Type::Forall(quantified) => pending.push(&quantified.1),
                Type::Cons(name, arguments) => {
                    pending.extend(arguments.iter());
                    if near.is_none_or(|near| near.module == name.module) && seen.insert(*name) {
                        let decl = self.program.type_decl(*name);
                        let constructors = decl.into_iter().flat_map(TypeDecl::constructors);
                        pending.extend(constructors.flat_map(|constructor| &constructor.fields));
                    }
                }
            }
        }
        false
    }
}

fn substitute(ty: &Type, decl: &TypeDecl, arguments: &[Type]) -> Type {
    match ty {
        Type::Var(var) => {
            let position = decl.parameters.iter().position(|(parameter, _)| parameter == var);
            position.and_then(|position| arguments.get(position)).unwrap_or(ty).clone()
        }
        Type::Cons(name, inner) => {
            Type::cons(*name, inner.iter().map(|ty| substitute(ty, decl, arguments)))
        }
        Type::Func(_) | Type::Forall(_) => ty.clone(),
    }
}

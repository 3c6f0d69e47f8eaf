//! What a top-level name stands for, and tables of such names.

use std::ops::{Index, IndexMut};

use korma_base::{QName, Symbol};
use rustc_hash::FxHashMap;

use crate::hir::Fixity;

/// The names that a module offers. It holds no spans and nothing of any function's body, so most
/// edits leave it equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exports {
    pub(crate) entities: PerNamespace<FxHashMap<Symbol, Entity>>,
    /// The constructors, fields or methods among `entities`, for each type or class.
    pub(crate) members: FxHashMap<QName, Vec<Symbol>>,
    /// For the classes that have any.
    pub(crate) dependencies: FxHashMap<QName, Vec<FunctionalDependency>>,
    /// An error hid some names, so one that is absent need not be a mistake of its own.
    pub(crate) is_incomplete: bool,
}

impl Exports {
    /// Whether a value, a type or a class has this name.
    pub fn contains(&self, name: Symbol) -> bool {
        Namespace::BOTH.iter().any(|&namespace| self.entities[namespace].contains_key(&name))
    }

    pub(crate) fn get(&self, namespace: Namespace, name: Symbol) -> Option<Entity> {
        self.entities[namespace].get(&name).copied()
    }

    pub(crate) fn members_of(&self, parent: QName) -> &[Symbol] {
        self.members.get(&parent).map_or(&[], Vec::as_slice)
    }

    /// Adds an entity, unless its name is taken: then it gives the one that has the name.
    pub(crate) fn add(&mut self, entity: Entity) -> Option<Entity> {
        let (namespace, name) = (entity.namespace(), entity.name.name);
        let earlier = self.get(namespace, name);
        if earlier.is_none() {
            self.entities[namespace].insert(name, entity);
            if let Some(parent) = entity.parent() {
                self.members.entry(parent).or_default().push(name);
            }
        }
        earlier
    }
}

/// The positions of the class parameters that determine others, and of those others.
pub(crate) type FunctionalDependency = (Vec<usize>, Vec<usize>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entity {
    pub name: QName,
    pub kind: Kind,
    pub fixity: Fixity,
    /// Its declaration has an error. Its uses become error nodes, and are not reported.
    pub is_broken: bool,
}

/// A member holds the name of its type or class, which is in the same module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Function,
    Constructor(Symbol),
    Field(Symbol),
    Method(Symbol),
    Data,
    Synonym,
    Class { arity: usize },
}

impl Entity {
    pub fn new(name: QName, kind: Kind) -> Entity {
        Entity { name, kind, fixity: Fixity::DEFAULT, is_broken: false }
    }

    pub fn broken(name: QName, kind: Kind) -> Entity {
        Entity { is_broken: true, ..Entity::new(name, kind) }
    }

    pub fn namespace(self) -> Namespace {
        match self.kind {
            Kind::Data | Kind::Synonym | Kind::Class { .. } => Namespace::Type,
            _ => Namespace::Value,
        }
    }

    pub fn parent(self) -> Option<QName> {
        match self.kind {
            Kind::Constructor(parent) | Kind::Field(parent) | Kind::Method(parent) => {
                Some(QName::new(self.name.module, parent))
            }
            _ => None,
        }
    }

    pub fn is_constructor(self) -> bool {
        matches!(self.kind, Kind::Constructor(_))
    }

    pub fn is_class(self) -> bool {
        matches!(self.kind, Kind::Class { .. })
    }
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Function => "function",
            Kind::Constructor(_) => "constructor",
            Kind::Field(_) => "field",
            Kind::Method(_) => "method",
            Kind::Data => "type",
            Kind::Synonym => "type synonym",
            Kind::Class { .. } => "class",
        }
    }
}

/// Types and classes share one namespace, and everything else the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Value,
    Type,
}

impl Namespace {
    pub const BOTH: [Namespace; 2] = [Namespace::Value, Namespace::Type];
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PerNamespace<T>([T; 2]);

impl<T> Index<Namespace> for PerNamespace<T> {
    type Output = T;

    fn index(&self, namespace: Namespace) -> &T {
        &self.0[namespace as usize]
    }
}

impl<T> IndexMut<Namespace> for PerNamespace<T> {
    fn index_mut(&mut self, namespace: Namespace) -> &mut T {
        &mut self.0[namespace as usize]
    }
}

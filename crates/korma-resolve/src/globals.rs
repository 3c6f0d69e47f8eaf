//! The top-level scope: the module's own names and what its imports supply.
//!
//! Unlike in Haskell, an own name wins over an imported one without being ambiguous.

use korma_base::{QName, Span, Symbol, prelude, sym};
use korma_syntax::ast;
use rustc_hash::FxHashMap;

use crate::entity::{Entity, Exports, FunctionalDependency, Kind, Namespace, PerNamespace};
use crate::hir::Fixity;
use crate::imports::Import;

pub(crate) struct Globals<'a> {
    pub module: Symbol,
    pub own: Exports,
    pub declared_at: PerNamespace<FxHashMap<Symbol, Span>>,
    pub imports: Vec<Import<'a>>,
    /// What the imports have answered so far.
    answers: PerNamespace<FxHashMap<(Option<Symbol>, Symbol), Lookup>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Lookup {
    Found(Entity),
    Ambiguous,
    Missing,
}

impl Lookup {
    pub fn found(self) -> Option<Entity> {
        match self {
            Lookup::Found(entity) => Some(entity),
            Lookup::Ambiguous | Lookup::Missing => None,
        }
    }

    /// One entity is no less clear for coming by two ways.
    fn with(self, entity: Entity) -> Lookup {
        match self {
            Lookup::Missing => Lookup::Found(entity),
            Lookup::Found(known) if known.name == entity.name || known.is_broken => self,
            _ if entity.is_broken => Lookup::Found(entity),
            _ => Lookup::Ambiguous,
        }
    }
}

impl Globals<'_> {
    pub fn new(module: Symbol, is_incomplete: bool) -> Self {
        Globals {
            module,
            own: Exports { is_incomplete, ..Exports::default() },
            declared_at: PerNamespace::default(),
            imports: Vec::new(),
            answers: PerNamespace::default(),
        }
    }

    pub fn lookup(&mut self, namespace: Namespace, name: ast::Name) -> Lookup {
        match self.own_entity(namespace, name) {
            Some(own) if name.qualifier.is_none() => Lookup::Found(own),
            Some(own) => self.imported(namespace, name).with(own),
            None => self.imported(namespace, name),
        }
    }

    /// Looks past the module's own names.
    pub fn imported(&mut self, namespace: Namespace, name: ast::Name) -> Lookup {
        let imports = &self.imports;
        *self.answers[namespace].entry((name.qualifier, name.name)).or_insert_with(|| {
            let supplied = supplied(imports, namespace, name).map(|(_, entity)| entity);
            built_in(namespace, name)
                .into_iter()
                .chain(supplied)
                .fold(Lookup::Missing, Lookup::with)
        })
    }

    /// All that a name could mean, each with the qualifier under which it is known.
    pub fn candidates(&self, namespace: Namespace, name: ast::Name) -> Vec<(Symbol, Entity)> {
        let own = self.own_entity(namespace, name).map(|entity| (self.module, entity));
        let mut all: Vec<_> =
            own.into_iter().chain(supplied(&self.imports, namespace, name)).collect();
        all.sort_by_key(|(_, entity)| entity.name);
        all.dedup_by_key(|(_, entity)| entity.name);
        all
    }

    /// Whether the name might be in scope, but for an error that has been reported.
    pub fn may_lack(&self, namespace: Namespace, name: ast::Name) -> bool {
        self.own.is_incomplete
            || (self.imports.iter())
                .any(|it| it.answers_to(name.qualifier) && it.may_lack(namespace, name.name))
    }

    /// Whether the name might be out of scope, but for an error that has been reported.
    pub fn may_be_hidden(&self, namespace: Namespace, name: ast::Name) -> bool {
        let mut broken = self.imports.iter().filter(|import| import.is_broken);
        broken.any(|it| it.answers_to(name.qualifier) && it.get(namespace, name.name).is_some())
    }

    /// All that is in scope with this qualifier.
    pub fn visible(
        &self,
        namespace: Namespace,
        qualifier: Option<Symbol>,
    ) -> impl Iterator<Item = Entity> {
        let own = self.is_own(qualifier).then(|| self.own.entities[namespace].values().copied());
        let imports = self.imports.iter().filter(move |import| import.answers_to(qualifier));
        own.into_iter().flatten().chain(imports.flat_map(move |import| import.entities(namespace)))
    }

    /// The members of a type or class that are in scope under any name. Some may be repeated.
    pub fn members_of(&self, parent: QName) -> Vec<Entity> {
        let own = self.own.members_of(parent).iter();
        (own.filter_map(|&member| self.own.get(Namespace::Value, member)))
            .chain(self.imports.iter().flat_map(|import| import.members_of(parent)))
            .collect()
    }

    pub fn dependencies_of(&self, class: QName) -> &[FunctionalDependency] {
        self.tables().find_map(|table| table.dependencies.get(&class)).map_or(&[], Vec::as_slice)
    }

    /// The module's own names, and all that its imports export.
    pub fn tables(&self) -> impl Iterator<Item = &Exports> {
        std::iter::once(&self.own).chain(self.imports.iter().filter_map(|import| import.exports))
    }

    pub fn qualify(&self, name: Symbol) -> QName {
        QName::new(self.module, name)
    }

    fn own_entity(&self, namespace: Namespace, name: ast::Name) -> Option<Entity> {
        self.own.get(namespace, name.name).filter(|_| self.is_own(name.qualifier))
    }

    fn is_own(&self, qualifier: Option<Symbol>) -> bool {
        qualifier.is_none_or(|qualifier| qualifier == self.module)
    }
}

fn supplied(
    imports: &[Import],
    namespace: Namespace,
    name: ast::Name,
) -> impl Iterator<Item = (Symbol, Entity)> {
    (imports.iter().filter(move |import| import.answers_to(name.qualifier)))
        .filter_map(move |import| Some((import.qualifier, import.get(namespace, name.name)?)))
}

fn built_in(namespace: Namespace, name: ast::Name) -> Option<Entity> {
    let qualified = QName::new(sym!("Prelude"), name.name);
    match namespace {
        _ if !name.is_built_in() => None,
        Namespace::Value if qualified == prelude!(":") => Some(Entity {
            fixity: Fixity::CONS,
            ..Entity::new(qualified, Kind::Constructor(sym!("[]")))
        }),
        Namespace::Value => Some(Entity::new(qualified, Kind::Constructor(name.name))),
        Namespace::Type => Some(Entity::new(qualified, Kind::Data)),
    }
}

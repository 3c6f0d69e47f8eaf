//! Finds declarations in the interface of the module that makes them.

use std::borrow::Cow;
use std::sync::Arc;

use korma_base::{QName, Symbol, prelude};
use rustc_hash::FxHashMap;

use crate::interface::InstanceKey;
use crate::{Class, Constructor, Instance, Interface, Predicate, Type, TypeInfo, Value};

pub struct Environment<'a> {
    /// Owned while the module is checked, and grows as its declarations are entered.
    pub(crate) own: Cow<'a, Interface>,
    imports: &'a [&'a Interface],
    by_name: FxHashMap<Symbol, &'a Interface>,
    imported_instances: FxHashMap<InstanceKey, Vec<&'a Arc<Instance>>>,
}

impl<'a> Environment<'a> {
    pub fn new(own: Cow<'a, Interface>, imports: &'a [&'a Interface]) -> Environment<'a> {
        let by_name = imports.iter().map(|&interface| (interface.name, interface)).collect();
        Environment { own, imports, by_name, imported_instances: FxHashMap::default() }
    }

    pub fn value(&self, name: QName) -> Option<&Value> {
        self.module(name.module)?.values.get(&name.name)
    }

    /// `None` for lists, tuples and the arrow too, which no module declares.
    pub fn type_info(&self, name: QName) -> Option<&TypeInfo> {
        self.module(name.module)?.types.get(&name.name)
    }

    /// `None` for the constructors of lists and tuples too.
    pub fn constructor(&self, name: QName) -> Option<&Constructor> {
        self.module(name.module)?.constructors.get(&name.name)
    }

    pub fn class(&self, name: QName) -> Option<&Arc<Class>> {
        self.module(name.module)?.classes.get(&name.name)
    }

    pub fn constructor_arity(&self, name: QName) -> usize {
        match self.constructor(name) {
            Some(constructor) => constructor.fields.len(),
            None if name == prelude!(":") => 2,
            None => name.tuple_width().unwrap_or(0),
        }
    }

    /// How many constructors the type of this constructor has.
    pub fn sibling_count(&self, name: QName) -> usize {
        match self.constructor(name).and_then(|constructor| self.type_info(constructor.owner)) {
            Some(info) => info.constructors().len(),
            None if name.tuple_width().is_some() => 1,
            None => 2,
        }
    }

    pub fn kind(&self, name: QName) -> Option<Cow<'_, Type>> {
        if let Some(info) = self.type_info(name) {
            return Some(Cow::Borrowed(&info.kind));
        }
        let arity = match name.name.as_str() {
            "[]" => 1,
            "(->)" => 2,
            _ => name.tuple_width()?,
        };
        Some(Cow::Owned(Type::functions(std::iter::repeat_n(Type::star(), arity), Type::star())))
    }

    /// The type of the parameter that passes the dictionary for `predicate`.
    pub fn dictionary_type(&self, predicate: &Predicate) -> Type {
        let Some(class) = self.class(predicate.class) else { return Type::Error };
        let dictionary = Type::apply(Type::Con(class.dictionary), predicate.arguments.clone());
        Type::function(Type::Con(QName::tuple(0)), dictionary)
    }

    /// The instance of a class for a type constructor that the class's own module declares.
    pub fn instance_beside_class(&self, class: QName, ty: QName) -> Option<&Arc<Instance>> {
        self.module(class.module)?.instances.get(&(class, Some(ty)))?.first()
    }

    pub(crate) fn instances(&mut self, key: InstanceKey) -> impl Iterator<Item = &Arc<Instance>> {
        let imports = self.imports;
        let imported = self.imported_instances.entry(key).or_insert_with(|| {
            imports.iter().filter_map(|import| import.instances.get(&key)).flatten().collect()
        });
        imported.iter().copied().chain(self.own.instances.get(&key).into_iter().flatten())
    }

    /// Slow: for the rare lookup that has no type constructor to go by.
    pub(crate) fn all_instances(&self, class: QName) -> Vec<Arc<Instance>> {
        let interfaces = self.imports.iter().copied().chain([&*self.own]);
        let entries = interfaces.flat_map(|interface| &interface.instances);
        let mut instances: Vec<_> =
            entries.filter(|(key, _)| key.0 == class).flat_map(|(_, all)| all).cloned().collect();
        instances.sort_by_key(|instance| instance.dictionary);
        instances
    }

    /// Whether an instance of `class` was left out because of an error.
    pub(crate) fn is_incomplete(&self, class: QName) -> bool {
        let mut interfaces = self.imports.iter().copied().chain([&*self.own]);
        interfaces.any(|it| it.lost.any_instance || it.lost.instances_of.contains(&class))
    }

    /// Whether a module is missing that this one imports, directly or not.
    pub(crate) fn lacks_import(&self) -> bool {
        self.imports.iter().copied().chain([&*self.own]).any(|interface| interface.lost.import)
    }

    pub(crate) fn type_names(&self) -> impl Iterator<Item = Symbol> {
        self.imports
            .iter()
            .copied()
            .chain([&*self.own])
            .flat_map(|module| module.types.keys().copied())
    }

    pub(crate) fn imports(&self) -> &'a [&'a Interface] {
        self.imports
    }

    /// The predicates that `predicate` entails through superclasses, without itself.
    pub(crate) fn implied_by(&self, predicate: &Predicate) -> Vec<Predicate> {
        let mut implied: Vec<Predicate> = Vec::new();
        let mut current = predicate.clone();
        for visited in 0..MAX_SUPERCLASSES {
            for (superclass, _) in self.class(current.class).map_or(&[][..], |c| &c.superclasses) {
                let superclass = superclass.substitute(&current.arguments);
                if !implied.contains(&superclass) {
                    implied.push(superclass);
                }
            }
            let Some(next) = implied.get(visited) else { break };
            current = next.clone();
        }
        implied
    }

    /// `context` without repetitions and without what its other members entail.
    pub(crate) fn minimal(&self, context: Vec<Predicate>) -> Vec<Predicate> {
        if context.len() < 2 {
            return context;
        }
        let mut known: rustc_hash::FxHashSet<_> =
            context.iter().flat_map(|predicate| self.implied_by(predicate)).collect();
        context.into_iter().filter(|predicate| known.insert(predicate.clone())).collect()
    }

    fn module(&self, name: Symbol) -> Option<&Interface> {
        if name == self.own.name { Some(&self.own) } else { self.by_name.get(&name).copied() }
    }
}

/// Classes with several parameters can have exponentially many superclasses.
pub(crate) const MAX_SUPERCLASSES: usize = 2_000;

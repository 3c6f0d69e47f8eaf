//! What other modules need to know of a module's own declarations. It holds no spans and no
//! bodies, so most edits leave it as it was.

use std::sync::Arc;

use korma_base::{QName, Symbol};
use korma_resolve::hir::Lost;
use rustc_hash::FxHashMap;

use crate::{Predicate, Scheme, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub name: Symbol,
    pub types: FxHashMap<Symbol, TypeInfo>,
    pub constructors: FxHashMap<Symbol, Constructor>,
    pub values: FxHashMap<Symbol, Value>,
    pub classes: FxHashMap<Symbol, Arc<Class>>,
    pub(crate) instances: FxHashMap<InstanceKey, Vec<Arc<Instance>>>,
    /// The instances whose class and first type both come from other modules.
    pub(crate) orphans: Vec<Arc<Instance>>,
    /// A use may lack the very instance that an error has hidden.
    pub(crate) lost: Lost,
}

/// A class, and the type constructor at the head of the first argument.
pub(crate) type InstanceKey = (QName, Option<QName>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeInfo {
    pub kind: Type,
    pub parameters: Vec<Symbol>,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeDefinition {
    Data(Vec<Symbol>),
    Newtype(Symbol),
    Synonym(Type),
    External,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub owner: QName,
    /// Over the owner's parameters.
    pub fields: Vec<Type>,
    pub labels: Option<Vec<Symbol>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub scheme: Scheme,
    /// Its arity in FlatCurry, dictionaries included.
    pub arity: usize,
    pub kind: ValueKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Function,
    /// The method at this position of its class.
    Method(usize),
    /// A selector of this record type.
    Field(QName),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub name: QName,
    pub dictionary: QName,
    pub parameters: Vec<Symbol>,
    pub kinds: Vec<Type>,
    /// Each with the function that selects its dictionary.
    pub superclasses: Vec<(Predicate, QName)>,
    pub dependencies: Vec<(Vec<usize>, Vec<usize>)>,
    pub methods: Vec<Method>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Method {
    pub name: Symbol,
    /// Its variables start with the class's parameters, and its context with the class.
    pub scheme: Scheme,
    /// The FlatCurry name and arity of its default.
    pub default: (QName, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// The function that builds its dictionary.
    pub dictionary: QName,
    pub variables: Vec<Symbol>,
    pub context: Vec<Predicate>,
    pub head: Predicate,
    /// The FlatCurry name and arity of each method, in the order of the class.
    pub methods: Vec<(QName, usize)>,
}

impl Interface {
    pub fn new(name: Symbol) -> Interface {
        Interface {
            name,
            types: FxHashMap::default(),
            constructors: FxHashMap::default(),
            values: FxHashMap::default(),
            classes: FxHashMap::default(),
            instances: FxHashMap::default(),
            orphans: Vec::new(),
            lost: Lost::default(),
        }
    }

    /// The type of one of the module's functions, methods, fields or constructors.
    pub fn describe_value(&self, name: Symbol) -> Option<String> {
        let scheme = match self.values.get(&name) {
            Some(value) => value.scheme.clone(),
            None => {
                let constructor = self.constructors.get(&name)?;
                let variables = self.types.get(&constructor.owner.name)?.parameters.clone();
                let result = Type::generic(constructor.owner, variables.len());
                let ty = Type::functions(constructor.fields.iter().cloned(), result);
                Scheme { variables, context: Vec::new(), ty }
            }
        };
        (scheme.ty != Type::Error).then(|| scheme.to_string())
    }
}

impl TypeInfo {
    pub fn constructors(&self) -> &[Symbol] {
        match &self.definition {
            TypeDefinition::Data(constructors) => constructors,
            TypeDefinition::Newtype(constructor) => std::slice::from_ref(constructor),
            _ => &[],
        }
    }
}

impl Class {
    /// The class applied to its own parameters.
    pub fn predicate(&self) -> Predicate {
        let arguments = (0..self.parameters.len() as u32).map(Type::Var).collect();
        Predicate { class: self.name, arguments }
    }
}

impl Instance {
    pub(crate) fn key(&self) -> InstanceKey {
        (self.head.class, self.head.arguments.first().and_then(Type::head))
    }

    /// The type of `method` in this instance. The instance's variables and context come first.
    pub fn method_scheme(&self, method: &Method) -> Scheme {
        let mut variables = self.variables.clone();
        let mut types = self.head.arguments.clone();
        for &name in method.scheme.variables.iter().skip(types.len()) {
            types.push(Type::Var(variables.len() as u32));
            let mut name = name;
            while variables.contains(&name) && name.as_str() != "_" {
                name = Symbol::new(&format!("{name}'"));
            }
            variables.push(name);
        }
        let own_context = method.scheme.context.iter().skip(1).map(|p| p.substitute(&types));
        let context = self.context.iter().cloned().chain(own_context).collect();
        Scheme { variables, context, ty: method.scheme.ty.substitute(&types) }
    }
}

impl std::fmt::Display for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&crate::display::Printer::new(&self.variables).predicate(&self.head))
    }
}

//! Converts types to FlatCurry, which numbers the variables of each declaration from 0 and states
//! their kinds.

use std::rc::Rc;
use std::sync::Arc;

use korma_base::{QName, Stacks, Symbol, prelude};
use korma_flatcurry::{self as flat, Kind, TypeVar};
use korma_types::{Environment, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// Of all types of one definition. Each of n nested lambdas spells out the types of those within it.
pub(crate) fn most_type_parts() -> usize {
    500 * Stacks::get().tree_depth
}

#[derive(Default)]
pub(crate) struct FlatTypes {
    /// The modules whose names the converted types mention.
    pub modules: FxHashSet<Symbol>,
    /// While a definition is emitted: how many more parts its types may have. At 0 they are wrong.
    pub parts_left: Option<usize>,
    constructors: FxHashMap<QName, Rc<TypeConstructor>>,
    numbers: FxHashMap<u32, TypeVar>,
    kinds: Vec<Kind>,
}

struct TypeConstructor {
    parameters: Vec<Kind>,
    /// It without arguments, shared by all its uses.
    alone: flat::Type,
}

impl FlatTypes {
    /// Starts on a declaration whose first variables have these kinds.
    pub fn restart(&mut self, kinds: Vec<Kind>) {
        self.numbers.clear();
        self.numbers.extend((0..kinds.len() as u32).map(|index| (index, index)));
        self.kinds = kinds;
    }

    pub fn convert(&mut self, env: &Environment, ty: &Type) -> flat::Type {
        self.convert_at(env, ty, &Kind::Star)
    }

    /// Converts `ty` and quantifies the variables that are new in it.
    pub fn quantified(&mut self, env: &Environment, ty: &Type) -> flat::Type {
        let known = self.kinds.len();
        let ty = self.convert(env, ty);
        let variables: Vec<_> = (0..).zip(self.kinds.iter().cloned()).skip(known).collect();
        if variables.is_empty() { ty } else { flat::Type::Forall(Arc::new((variables, ty))) }
    }

    fn convert_at(&mut self, env: &Environment, ty: &Type, kind: &Kind) -> flat::Type {
        match &mut self.parts_left {
            Some(0) => return flat::Type::Var(0),
            Some(left) => *left -= 1,
            None => {}
        }
        if let Some((argument, result)) = ty.as_function() {
            return flat::Type::func(self.convert(env, argument), self.convert(env, result));
        }
        let (head, arguments) = ty.spine();
        if let Type::Con(name) = head {
            let constructor = self.constructor(env, *name);
            if arguments.is_empty() {
                return constructor.alone.clone();
            }
            let kinds = constructor.parameters.iter().chain(std::iter::repeat(&Kind::Star));
            return flat::Type::cons(
                *name,
                arguments.iter().zip(kinds).map(|(ty, kind)| self.convert_at(env, ty, kind)),
            );
        }
        // A type with an error only stands in modules that do not compile.
        let key = if let Type::Var(index) = head { *index } else { u32::MAX };
        let number = *self.numbers.entry(key).or_insert_with(|| {
            let with_arguments = |result, _| Kind::Arrow(Arc::new((Kind::Star, result)));
            self.kinds.push(arguments.iter().fold(kind.clone(), with_arguments));
            self.kinds.len() as TypeVar - 1
        });
        let apply = |head, argument| {
            flat::Type::cons(prelude!("Apply"), [head, self.convert(env, argument)])
        };
        arguments.into_iter().fold(flat::Type::Var(number), apply)
    }

    fn constructor(&mut self, env: &Environment, name: QName) -> Rc<TypeConstructor> {
        let constructor = self.constructors.entry(name).or_insert_with(|| {
            self.modules.insert(name.module);
            Rc::new(TypeConstructor {
                parameters: parameter_kinds(env, name),
                alone: flat::Type::cons(name, []),
            })
        });
        Rc::clone(constructor)
    }
}

pub(crate) fn parameter_kinds(env: &Environment, name: QName) -> Vec<Kind> {
    let class = name.name.as_str().strip_prefix("_Dict#");
    match class.and_then(|class| env.class(QName::new(name.module, Symbol::new(class)))) {
        Some(class) => class.kinds.iter().map(flat_kind).collect(),
        None => {
            env.kind(name).map_or_else(Vec::new, |kind| kind.parameters().map(flat_kind).collect())
        }
    }
}

fn flat_kind(kind: &Type) -> Kind {
    match kind.as_function() {
        Some((argument, result)) => Kind::Arrow(Arc::new((flat_kind(argument), flat_kind(result)))),
        None => Kind::Star,
    }
}

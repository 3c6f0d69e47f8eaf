//! How the analyses and the interpreter find declarations, across modules.

use std::sync::{Arc, LazyLock, OnceLock};

use korma_base::{QName, prelude};
use rustc_hash::FxHashMap;

use crate::{Constructor, Function, Kind, Module, Type, TypeDecl, TypeDefinition, Visibility};

/// A module with all that it imports. A lookup may be recorded as a dependency, so ask only for
/// what is needed, and remember the answer.
pub trait Program {
    /// `None` for a function that did not compile. Nothing is known of a call to it.
    fn function(&self, name: QName) -> Option<&Function>;

    fn type_decl(&self, name: QName) -> Option<&TypeDecl>;

    /// The type that a constructor belongs to, and its position there.
    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)>;
}

/// A [`Program`] made of modules in memory.
#[derive(Clone, Debug, Default)]
pub struct Linked {
    functions: FxHashMap<QName, Arc<Function>>,
    types: FxHashMap<QName, TypeDecl>,
    constructors: FxHashMap<QName, (QName, usize)>,
}

impl Linked {
    pub fn new<'a>(modules: impl IntoIterator<Item = &'a Module>) -> Linked {
        let mut linked = Linked::default();
        modules.into_iter().for_each(|module| linked.add(module));
        linked
    }

    pub fn add(&mut self, module: &Module) {
        self.functions.extend(module.functions.iter().map(|f| (f.name, Arc::clone(f))));
        for decl in &module.types {
            for (position, constructor) in decl.constructors().iter().enumerate() {
                self.constructors.insert(constructor.name, (decl.name, position));
            }
            self.types.insert(decl.name, decl.clone());
        }
    }
}

impl Program for Linked {
    fn function(&self, name: QName) -> Option<&Function> {
        self.functions.get(&name).map(Arc::as_ref)
    }

    fn type_decl(&self, name: QName) -> Option<&TypeDecl> {
        builtin_type(name).map(|(decl, _)| decl).or_else(|| self.types.get(&name))
    }

    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        builtin_type(name).or_else(|| {
            let &(owner, position) = self.constructors.get(&name)?;
            Some((self.types.get(&owner)?, position))
        })
    }
}

/// The declaration of lists, the unit or a tuple type, which need no module to declare them.
/// `name` is the type or one of its constructors, whose position is returned too.
pub fn builtin_type(name: QName) -> Option<(&'static TypeDecl, usize)> {
    const WIDEST_TUPLE: usize = 1024;
    static TUPLES: [OnceLock<Box<TypeDecl>>; WIDEST_TUPLE + 1] = [const { OnceLock::new() }; _];
    static LIST: LazyLock<TypeDecl> = LazyLock::new(|| {
        let fields = vec![Type::Var(0), Type::cons(prelude!("[]"), [Type::Var(0)])];
        declare(prelude!("[]"), 1, vec![(prelude!("[]"), Vec::new()), (prelude!(":"), fields)])
    });
    if name == prelude!("[]") || name == prelude!(":") {
        return Some((&LIST, usize::from(name == prelude!(":"))));
    }
    let width = name.tuple_width()?;
    let decl = TUPLES.get(width)?.get_or_init(|| {
        let (name, width) = (QName::tuple(width), width as u32);
        Box::new(declare(name, width, vec![(name, (0..width).map(Type::Var).collect())]))
    });
    Some((decl, 0))
}

fn declare(name: QName, parameters: u32, constructors: Vec<(QName, Vec<Type>)>) -> TypeDecl {
    let visibility = Visibility::Public;
    let constructors =
        constructors.into_iter().map(|(name, fields)| Constructor { name, visibility, fields });
    TypeDecl {
        name,
        visibility,
        parameters: (0..parameters).map(|index| (index, Kind::Star)).collect(),
        definition: TypeDefinition::Data(constructors.collect()),
    }
}

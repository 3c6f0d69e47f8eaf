//! What warnings are made from, and a handle for reading it.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use korma_base::{QName, Span, Symbol, prelude};
use korma_flatcurry::{Constructor, Function, FunctionSource, Type, is_library};
use korma_infer::precise::Stated;
use korma_infer::{Cause, Condition, Judgement, Step, Value, ValueJudgement, Verdict};
use rustc_hash::FxHashMap;

use crate::blame::{Knowledge, Standard};
use crate::call::Calls;
use crate::{Faults, Place, Witness};

/// The compiled modules, with what was proved of them.
pub trait Codebase {
    /// Whether every failing branch is a fault, and not only a call that may have no value.
    fn warns_of_every_branch(&self) -> bool;

    /// Whether [`Codebase::run`] ever finds anything.
    fn has_witnesses(&self) -> bool;

    /// What `name` means in the FlatCurry of `module`.
    fn module_named(&self, module: ModuleKey, name: Symbol) -> Option<ModuleKey>;

    fn module_name(&self, module: ModuleKey) -> Symbol;

    fn file(&self, module: ModuleKey) -> FileKey;

    /// Whether it may get warnings. A cause elsewhere is reported at the call that leads there.
    fn is_reported(&self, module: ModuleKey) -> bool;

    /// What the module says at a span, if it is written in Curry.
    fn code(&self, module: ModuleKey, span: Span) -> Option<&str>;

    /// How the module can write a function or a constructor, if it is in scope there.
    fn spell(&self, module: ModuleKey, name: QName) -> Option<String>;

    /// All constructors of the type that has this one.
    fn siblings(&self, module: ModuleKey, constructor: QName) -> Option<&[Constructor]>;

    fn function(&self, function: FunctionKey) -> Option<&Function>;

    fn source(&self, function: FunctionKey) -> Option<&FunctionSource>;

    /// `None` if an error keeps the function from being judged.
    fn proof(&self, function: FunctionKey) -> Option<Proof<'_>>;

    /// Whether the function's condition does not excuse this one of its causes.
    fn merely_avoids(&self, function: FunctionKey, cause: &Cause) -> bool;

    /// Whether the paper's method finds no condition for the function.
    fn is_beyond_paper(&self, function: FunctionKey) -> bool;

    /// Whether it is proved that no call from outside the module fails by way of these steps of it.
    fn is_out_of_reach(&self, module: ModuleKey, fault: Vec<Step>) -> bool;

    /// Searches for a call of the function.
    fn run(&self, function: FunctionKey, quest: Quest) -> Option<Run>;

    /// What [`Reporter::faults`] gives for a module. It is asked only of the asker's imports.
    fn faults(&self, module: ModuleKey) -> &Faults;
}

/// The codebase's own number for a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleKey(pub u64);

/// The codebase's own number for a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileKey(pub u64);

/// A function by its FlatCurry name. It need not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionKey {
    pub module: ModuleKey,
    pub name: Symbol,
}

/// What is known of one function.
#[derive(Clone, Copy)]
pub struct Proof<'a> {
    pub branches: &'a Judgement,
    /// `None` if the method does not ask for values.
    pub value: Option<&'a ValueJudgement>,
    pub stated: Option<Stated>,
    /// The callees all of whose uncovered causes are this function's too, listed or not.
    pub inherits_from: &'a [QName],
}

/// What a witness is to show. To fail is to have no value, or a failing branch if those are faults.
#[derive(Clone, Copy)]
pub enum Quest {
    Failure,
    FailureThrough(Step),
    /// A failing call for which `f'nonfail` holds.
    FailureAgainstCondition,
    /// A choice between two I/O actions.
    ChoiceOfActions,
}

/// A witness, with what happened when it ran.
#[derive(Clone)]
pub struct Run {
    pub witness: Witness,
    /// How its branches fail. There is at least one.
    pub causes: Vec<Cause>,
    /// The module in whose scope it runs.
    pub module: ModuleKey,
    /// Whether it uses exported names only.
    pub is_public: bool,
}

/// Makes warnings. It keeps what it has worked out about functions, for as long as one task lasts.
pub struct Reporter<'a> {
    pub(crate) base: &'a dyn Codebase,
    pub(crate) calls: RefCell<FxHashMap<FunctionKey, Calls>>,
    pub(crate) knowledge: RefCell<FxHashMap<(FunctionKey, Standard), Knowledge>>,
}

impl<'a> Reporter<'a> {
    pub fn new(base: &'a dyn Codebase) -> Reporter<'a> {
        Reporter { base, calls: RefCell::default(), knowledge: RefCell::default() }
    }

    pub(crate) fn function(&self, key: FunctionKey) -> FunctionRef<'_> {
        FunctionRef { base: self.base, key }
    }
}

/// A [`FunctionKey`] together with the codebase that knows it.
#[derive(Clone, Copy)]
pub(crate) struct FunctionRef<'a> {
    pub(crate) base: &'a dyn Codebase,
    pub(crate) key: FunctionKey,
}

impl<'a> FunctionRef<'a> {
    /// The function that has this name in this one's module.
    pub(crate) fn resolve(self, name: QName) -> Option<FunctionRef<'a>> {
        let module = self.base.module_named(self.key.module, name.module)?;
        Some(FunctionRef { key: FunctionKey { module, name: name.name }, ..self })
    }

    pub(crate) fn neighbour(self, name: Symbol) -> FunctionRef<'a> {
        FunctionRef { key: FunctionKey { name, ..self.key }, ..self }
    }

    pub(crate) fn qualified_name(self) -> QName {
        QName::new(self.base.module_name(self.key.module), self.key.name)
    }

    pub(crate) fn declaration(self) -> Option<&'a Function> {
        self.base.function(self.key)
    }

    pub(crate) fn source(self) -> Option<&'a FunctionSource> {
        self.base.source(self.key)
    }

    pub(crate) fn place(self, span: Span) -> Place {
        Place { file: self.base.file(self.key.module), span }
    }

    /// The name in its first rule.
    pub(crate) fn definition(self) -> Place {
        self.place(self.source().map(|source| source.span).unwrap_or_default())
    }

    pub(crate) fn code(self, span: Span) -> Option<&'a str> {
        self.base.code(self.key.module, span).filter(|_| !span.is_empty())
    }

    pub(crate) fn is_reported(self) -> bool {
        self.base.is_reported(self.key.module)
    }

    pub(crate) fn is_in_library(self) -> bool {
        is_library(self.base.module_name(self.key.module))
    }

    pub(crate) fn is_action(self) -> bool {
        let result = self.declaration().map(|function| function.ty.split_arrows().1);
        matches!(result, Some(Type::Cons(name, _)) if *name == prelude!("IO"))
    }

    pub(crate) fn proof(self) -> Option<Proof<'a>> {
        self.base.proof(self.key)
    }

    /// The value's judgement, if that is what warnings follow.
    pub(crate) fn followed_value(self) -> Option<&'a ValueJudgement> {
        self.proof()?.value.filter(|_| !self.base.warns_of_every_branch())
    }

    /// What a caller must see to, if it is to get no warning.
    pub(crate) fn condition(self) -> Option<&'a Condition> {
        match (self.followed_value().map(|it| &it.value), &self.proof()?.branches.verdict) {
            (Some(Value::Conditional(condition)), _) | (None, Verdict::Conditional(condition)) => {
                Some(condition)
            }
            _ => None,
        }
    }

    /// Whether it is proved never to fail, in the sense that warnings follow.
    pub(crate) fn is_safe(self) -> bool {
        match self.followed_value() {
            Some(judgement) => judgement.value == Value::Always,
            None => self.proof().is_none_or(|proof| proof.branches.verdict == Verdict::Total),
        }
    }
}

impl PartialEq for FunctionRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for FunctionRef<'_> {}

impl Hash for FunctionRef<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

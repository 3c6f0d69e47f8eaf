//! The definitions of a module that have no error, with the type of every variable and the
//! dictionaries of every overloaded use.
//!
//! Types and dictionaries are only known once a whole definition is checked, so the tree refers to
//! them by index: a type is that of a [`LocalId`], where the checker adds nameless locals as needed.
//! Sections, ranges, negation, records and functional patterns are ordinary calls here.

use std::ops::Range;
use std::sync::Arc;

use korma_base::{Literal, QName, Span, Symbol};
pub use korma_resolve::hir::{Extras, Ident, LocalId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Type;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub name: Symbol,
    pub exported_values: FxHashSet<Symbol>,
    pub exported_types: FxHashSet<Symbol>,
    /// Of the operators that have a fixity declaration.
    pub precedences: FxHashMap<Symbol, u8>,
    pub types: Vec<TypeDecl>,
    pub classes: Vec<Class>,
    pub instances: Vec<Instance>,
    /// In the order of the source.
    pub functions: Vec<(Symbol, Function)>,
    pub locals: Vec<Local>,
    pub(crate) evidence: Vec<Evidence>,
    pub(crate) dictionary_lists: Vec<Range<u32>>,
}

/// The type variables of the locals of one top-level definition are numbered together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Option<Symbol>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDecl {
    pub name: Ident,
    /// The first declaration of each record field.
    pub labels: Vec<Ident>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub name: Ident,
    /// Each method's signature and default, in the order of the class.
    pub methods: Vec<(Span, Implementation)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// Its head, or the name of the type that derives it.
    pub span: Span,
    pub info: Arc<crate::Instance>,
    /// The dictionaries of its context, from which `superclasses` and `fields` are built.
    pub dictionaries: Vec<LocalId>,
    pub superclasses: Dictionaries,
    /// In the order of the class.
    pub methods: Vec<Implementation>,
    /// If it is derived: for each field of each constructor, the dictionary of the derived class.
    /// That of `Ord` is followed by that of `Eq`.
    pub fields: Vec<Vec<Dictionaries>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Implementation {
    Written(Function),
    Derived,
    Missing,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub span: Span,
    pub name_span: Span,
    /// Has the function's type, without its dictionaries. A local function is called by it.
    pub id: LocalId,
    pub dictionaries: Vec<LocalId>,
    /// None for an external function.
    pub rules: Vec<Rule>,
    pub extras: Extras,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub patterns: Vec<Pattern>,
    /// The variables of its functional patterns.
    pub free: Vec<LocalId>,
    /// The unifications that its functional patterns stand for.
    pub functional: Vec<Expr>,
    /// The unifications of the variables that it repeats.
    pub repeated: Vec<Expr>,
    pub rhs: Rhs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rhs {
    pub groups: Vec<Group>,
    pub body: RhsBody,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RhsBody {
    Plain(Expr),
    Guarded(Vec<(Expr, Expr)>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    pub is_recursive: bool,
    pub functions: Vec<Function>,
    pub patterns: Vec<PatternBinding>,
    pub free: Vec<LocalId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternBinding {
    /// The whole value: the pattern's variable, if it is one.
    pub subject: LocalId,
    pub pattern: Pattern,
    pub rhs: Rhs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    Literal(Literal),
    /// An overloaded literal, with its `Num` or `Fractional` dictionary.
    Number(Literal, Dictionaries),
    String(Arc<str>),
    Local(LocalId, Dictionaries),
    Global(QName, Dictionaries),
    Constructor(QName),
    Apply(Box<Expr>, Vec<Expr>),
    List(Vec<Expr>),
    Lambda(Box<Function>),
    Let(Vec<Group>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Case(Box<Case>),
    Do(Box<Block>, Dictionaries),
    Comprehension(Box<Block>),
    Update(Box<Update>),
    Typed(Box<Expr>, LocalId),
    /// Only while checking: a definition that holds one is left out.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub is_flexible: bool,
    pub scrutinee: Expr,
    pub subject: LocalId,
    pub result: LocalId,
    pub alternatives: Vec<(Pattern, Rhs)>,
}

/// A `do` block or a list comprehension.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub last: Expr,
    /// Has the type of `last`.
    pub result: LocalId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Expr(Expr),
    Bind {
        pattern: Pattern,
        source: Expr,
        subject: LocalId,
        /// The `MonadFail` dictionary, in a `do` block whose pattern may not match.
        fail: Option<Dictionaries>,
    },
    Let(Vec<Group>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Update {
    pub record: Expr,
    /// Those that have all the fields.
    pub constructors: Vec<QName>,
    pub fields: Vec<(Symbol, LocalId, Expr)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternKind {
    Wildcard,
    Var(LocalId),
    Literal(Literal),
    /// An integer literal that has the local's type, `Int` or `Float`.
    Number(Literal, LocalId),
    String(Arc<str>),
    Constructor(QName, Vec<Pattern>),
    List(Vec<Pattern>),
    As(LocalId, Box<Pattern>),
    /// The local stands for the whole value.
    Lazy(LocalId, Box<Pattern>),
}

/// The dictionaries of one use, which [`Module::dictionaries`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dictionaries(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EvidenceId(pub(crate) u32);

/// Where a dictionary comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    Parameter(LocalId),
    /// An instance, with the dictionaries for its context.
    Instance(Arc<crate::Instance>, Dictionaries),
    /// This selector, applied to the dictionary of a subclass.
    Superclass(QName, EvidenceId),
    /// Only while checking: a definition that holds one is left out.
    Unsolved,
}

impl Dictionaries {
    pub const NONE: Dictionaries = Dictionaries(0);
}

impl Module {
    pub fn dictionaries(&self, list: Dictionaries) -> &[Evidence] {
        let range = &self.dictionary_lists[list.0 as usize];
        &self.evidence[range.start as usize..range.end as usize]
    }

    pub fn evidence(&self, id: EvidenceId) -> &Evidence {
        &self.evidence[id.0 as usize]
    }

    /// The type of a local variable or function, unless its definition has an error.
    pub fn describe_local(&self, id: LocalId) -> Option<String> {
        let ty = &self.locals.get(id.0 as usize)?.ty;
        (*ty != Type::Error).then(|| ty.to_string())
    }
}

impl Expr {
    pub(crate) fn new(span: Span, kind: ExprKind) -> Expr {
        Expr { span, kind }
    }

    pub(crate) fn apply(span: Span, function: Expr, arguments: Vec<Expr>) -> Expr {
        Expr::new(span, ExprKind::Apply(Box::new(function), arguments))
    }
}

impl Rhs {
    pub(crate) fn plain(expr: Expr) -> Rhs {
        Rhs { groups: Vec::new(), body: RhsBody::Plain(expr) }
    }
}

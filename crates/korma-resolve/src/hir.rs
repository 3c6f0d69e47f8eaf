//! A module whose names are resolved: each one says what it refers to, operators are grouped by
//! their fixity, signatures stand with their definitions, and bindings are in dependency order.
//!
//! What could not be resolved is an `Error` node, and has been reported. Later phases pass over
//! such a node in silence, so that one mistake gives one error.
//!
//! Lists, tuples, the unit and the arrow are the Prelude's `[]`, `:`, `(,)`, `()` and `(->)`,
//! whether or not the Prelude is imported.

use std::sync::Arc;

use korma_base::{Literal, QName, Span, Symbol};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub name: Symbol,
    /// The directly imported modules, each once, an implicit Prelude included.
    pub imports: Vec<Symbol>,
    pub extensions: Extensions,
    pub fixities: Vec<(Symbol, Fixity)>,
    /// In the order of the source, as are classes and instances.
    pub types: Vec<TypeDecl>,
    pub classes: Vec<ClassDecl>,
    pub instances: Vec<InstanceDecl>,
    pub lost: Lost,
    /// The types of a `default` declaration.
    pub default_types: Option<Vec<Type>>,
    /// Only functions: a top-level `x = e` is a function without parameters.
    pub groups: Vec<Group>,
    /// Indexed by [`LocalId`].
    pub locals: Vec<Ident>,
    /// The module's own functions, constructors, fields and methods that it exports.
    pub exported_values: FxHashSet<Symbol>,
    /// The module's own types and classes that it exports.
    pub exported_types: FxHashSet<Symbol>,
}

/// What errors have hidden, so that a missing instance need not be a mistake of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lost {
    /// The classes of instances that are left out.
    pub instances_of: Vec<QName>,
    /// An instance of some class, or a superclass.
    pub any_instance: bool,
    /// An imported module, with its instances for other modules' types.
    pub import: bool,
}

/// The language extensions that matter after name resolution, with those that they imply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extensions {
    pub flexible_contexts: bool,
    pub flexible_instances: bool,
    pub multi_param_type_classes: bool,
    pub functional_dependencies: bool,
    pub no_data_deriving: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    None,
    Left,
    Right,
}

/// A name where it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Symbol,
    pub span: Span,
}

/// A use of a top-level entity, under the name of its definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub name: QName,
    pub span: Span,
}

/// A local variable or function. No two in a module share an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Var(Symbol),
    /// `_`: a variable that occurs nowhere else.
    Anonymous,
    /// A type constructor or a synonym.
    Con(QName),
    /// `[a]`, `(a, b)` and `a -> b` are applications too.
    Apply(Box<Type>, Vec<Type>),
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub span: Span,
    pub class: Reference,
    pub arguments: Vec<Type>,
}

/// If a class of the context could not be resolved, `ty` is an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub context: Vec<Constraint>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDecl {
    pub span: Span,
    pub name: Ident,
    /// A parameter may be `_`. All variables of the definition are among the parameters.
    pub parameters: Vec<Ident>,
    pub definition: TypeDefinition,
    pub deriving: Vec<Reference>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeDefinition {
    Data(Vec<Constructor>),
    Newtype(Constructor),
    Synonym(Type),
    External,
    /// Its declaration has a syntax error.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub span: Span,
    pub name: Ident,
    pub fields: Vec<Type>,
    /// One for each field, if it is declared as a record.
    pub labels: Option<Vec<Ident>>,
    /// The fixity that `Show` and `Read` use, if it is declared between its two fields.
    pub infix: Option<Fixity>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassDecl {
    pub span: Span,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub context: Vec<Constraint>,
    /// Each says which parameters determine which others, by position.
    pub dependencies: Vec<(Vec<usize>, Vec<usize>)>,
    pub methods: Vec<(Ident, Signature)>,
    /// Each is named by [`Binder::Global`] with a method of this class, and has no signature.
    pub defaults: Vec<Function>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstanceDecl {
    pub span: Span,
    pub context: Vec<Constraint>,
    pub head: Constraint,
    /// Each is named by [`Binder::Global`] with a method of the class, and has no signature.
    pub methods: Vec<Function>,
}

/// Bindings that refer to each other. A group refers to no later one of its block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub bindings: Vec<Binding>,
    pub is_recursive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    Function(Function),
    /// A local `pattern = e`, or a local `x = e`: its value is shared.
    Pattern(PatternBinding),
    Free(LocalId, Option<Signature>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    Global(Symbol),
    Local(LocalId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// All of its rules.
    pub span: Span,
    pub name: Binder,
    pub name_span: Span,
    pub signature: Option<Signature>,
    pub body: FunctionBody,
    pub extras: Extras,
}

/// What a top-level function can have in a module that asks for the `defaultrules` of `currypp`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    /// Its last rule was written as `f'default`, and applies only if no other does.
    pub has_default_rule: bool,
    /// Its result type is `DET t`, so a call has only one of its values.
    pub is_deterministic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FunctionBody {
    /// At least one, all with the same number of patterns.
    Rules(Vec<Rule>),
    External,
    /// Its rules have a syntax error, or are missing.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub span: Span,
    pub patterns: Vec<Pattern>,
    pub rhs: Rhs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternBinding {
    pub span: Span,
    pub pattern: Pattern,
    pub rhs: Rhs,
    pub signatures: Vec<(LocalId, Signature)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rhs {
    /// The `where` block.
    pub groups: Vec<Group>,
    pub body: RhsBody,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RhsBody {
    Plain(Expr),
    /// Each guard with its result.
    Guarded(Vec<(Expr, Expr)>),
}

/// Parentheses leave no node, and are not part of the span of what they enclose. The span of a
/// parent covers them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    Literal(Literal),
    String(Arc<str>),
    Local(LocalId),
    /// A function, a method or a field's selector.
    Global(QName),
    Constructor(QName),
    /// `_`: a fresh free variable.
    Anonymous,
    /// Also `a + b`, `(a +)` and `(a, b)`.
    Apply(Box<Expr>, Vec<Expr>),
    /// `(operator operand)`
    RightSection(Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    List(Vec<Expr>),
    Range(Box<Range>),
    Comprehension(Box<Expr>, Vec<Statement>),
    Lambda(Vec<Pattern>, Box<Expr>),
    Let(Vec<Group>, Box<Expr>),
    /// The statements, and the expression that ends them.
    Do(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Case {
        is_flexible: bool,
        scrutinee: Box<Expr>,
        alternatives: Vec<Alternative>,
    },
    Typed(Box<Expr>, Box<Signature>),
    /// Each label is a field of some type, and none is repeated.
    Record(Reference, Vec<(Reference, Expr)>),
    Update(Box<Expr>, Vec<(Reference, Expr)>),
    Error,
}

/// `[from, then .. to]`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub from: Expr,
    pub then: Option<Expr>,
    pub to: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Expr(Expr),
    Bind(Pattern, Expr),
    Let(Vec<Group>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub span: Span,
    pub pattern: Pattern,
    pub rhs: Rhs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternKind {
    Wildcard,
    /// In a non-linear rule, all occurrences of a variable have the same id.
    Var(LocalId),
    /// It may be negative.
    Literal(Literal),
    String(Arc<str>),
    /// Also `x : xs` and `(a, b)`. The number of arguments is checked with the types.
    Constructor(Reference, Vec<Pattern>),
    List(Vec<Pattern>),
    Record(Reference, Vec<(Reference, Pattern)>),
    As(LocalId, Box<Pattern>),
    Lazy(Box<Pattern>),
    /// A functional pattern.
    Function(Reference, Vec<Pattern>),
    /// It keeps its subpatterns, since their variables are in scope.
    Error(Vec<Pattern>),
}

//! A module as it is written.
//!
//! Curry's grammar does not look at the case of a name, so only scope can tell a variable from a
//! constructor, a type variable from a type, or a function's rule from a pattern binding. The tree
//! leaves all of that open, and leaves operator chains flat.
//!
//! Built-in syntax that stands for a constructor is an unqualified [`Name`]: `:`, `()`, `(,)`,
//! `(,,)` and, in types, `[]` and `(->)`. No declaration can spell one of these.

use std::fmt;
use std::sync::Arc;

use korma_base::{Literal, Span, Symbol, with_deep_stack};

pub use crate::settings::{CaseMode, Extensions, Settings, Warning, Warnings};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    /// What the pragmas say.
    pub settings: Settings,
    /// The name in the `module` line, if there is one.
    pub name: Option<Ident>,
    /// `None` exports everything, and also stands for a list with a syntax error.
    pub exports: Option<Vec<Export>>,
    pub imports: Vec<Import>,
    pub decls: Vec<Decl>,
    /// A syntax error hid text whose definitions or imports could not even be guessed, so a name
    /// that is not in scope need not be a mistake of its own.
    pub is_incomplete: bool,
}

/// A name without a module, or a module's name with its dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Symbol,
    pub span: Span,
}

/// A name that may be qualified. Its span includes its parentheses or backquotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub qualifier: Option<Symbol>,
    pub name: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Export {
    Item(Item),
    Module(Ident),
}

/// An entry of an export or import list. In an import list it is never qualified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub span: Span,
    pub name: Name,
    pub members: Members,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Members {
    /// `x`: a value, a type or a class.
    None,
    /// `T(..)`
    All,
    /// `T(a, b)` or `T()`
    Listed(Vec<Ident>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub span: Span,
    pub module: Ident,
    pub is_qualified: bool,
    pub alias: Option<Ident>,
    pub selection: Selection,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    All,
    Only(Vec<Item>),
    Hiding(Vec<Item>),
    /// The import has a syntax error.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decl {
    pub span: Span,
    pub kind: DeclKind,
}

/// A local block has only the first five kinds, a class only signatures and equations, and an
/// instance only equations. `Free` is only local.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclKind {
    Fixity(FixityDecl),
    Signature(Vec<Ident>, Box<QualifiedType>),
    Equation(Box<Equation>),
    External(Vec<Ident>),
    Free(Vec<Ident>),
    Type(Box<TypeDecl>),
    Class(Box<ClassDecl>),
    Instance(Box<InstanceDecl>),
    Default(Vec<Type>),
    Broken(Box<Broken>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FixityDecl {
    pub associativity: Associativity,
    /// From 0 to 9, if it is given.
    pub precedence: Option<u8>,
    pub operators: Vec<Ident>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    None,
    Left,
    Right,
}

/// One rule of a function, or a pattern binding.
///
/// | source          | `head`           | `arguments` |
/// |-----------------|------------------|-------------|
/// | `x = ..`        | `Name`           |             |
/// | `f a b = ..`    | `Apply`          |             |
/// | `a : b +++ c =` | `Chain`          |             |
/// | `(f . g) x =`   | `Chain`, `f . g` | `x`         |
/// | `(a, b) = ..`   | `Tuple`          |             |
///
/// Outside local blocks, and wherever there are `arguments`, `head` can be a function's: a `Name`
/// or `Apply` with an unqualified name, or a `Chain` with an unqualified operator other than `:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub head: Pattern,
    pub arguments: Vec<Pattern>,
    pub rhs: Rhs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rhs {
    pub body: RhsBody,
    /// The `where` block.
    pub decls: Vec<Decl>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RhsBody {
    Plain(Expr),
    /// Each guard with its result.
    Guarded(Vec<(Expr, Expr)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDecl {
    pub name: Ident,
    /// A parameter may be `_`.
    pub parameters: Vec<Ident>,
    pub definition: TypeDefinition,
    pub deriving: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeDefinition {
    Data(Vec<Constructor>),
    /// It has exactly one field.
    Newtype(Constructor),
    Synonym(Type),
    External,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub span: Span,
    pub name: Ident,
    pub fields: Vec<Type>,
    /// One for each field, if it is declared as a record: `a, b :: T` is two fields.
    pub labels: Option<Vec<Ident>>,
    /// It is declared as `a :+ b` or `(:+) a b`.
    pub is_infix: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassDecl {
    pub context: Vec<Constraint>,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub dependencies: Vec<Dependency>,
    pub decls: Vec<Decl>,
}

/// `a b -> c`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub span: Span,
    pub from: Vec<Ident>,
    pub to: Vec<Ident>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstanceDecl {
    pub context: Vec<Constraint>,
    pub head: Constraint,
    pub decls: Vec<Decl>,
}

/// A top-level declaration with a syntax error, which has been reported, and the names that it
/// seems to define. They are guesses: none should clash with another definition.
///
/// A broken instance whose head can be read is a [`DeclKind::Instance`] whose only declaration
/// is a `Broken` with its methods.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Broken {
    /// The function of a rule or the names of a signature; a type's fields; a class's methods.
    pub functions: Vec<Ident>,
    /// It is a signature of `functions`, and not a rule.
    pub is_signature: bool,
    pub type_name: Option<Ident>,
    pub constructors: Vec<Ident>,
    pub class_name: Option<Ident>,
    /// Other names in a type's or a class's declaration, which it defines unless something else does.
    pub doubtful: Vec<Ident>,
    /// The operators of a fixity declaration.
    pub operators: Vec<Ident>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QualifiedType {
    pub context: Vec<Constraint>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub span: Span,
    pub class: Name,
    pub arguments: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Name(Name),
    /// `_`
    Anonymous,
    Apply(Box<Type>, Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    List(Box<Type>),
    /// Two or more.
    Tuple(Vec<Type>),
    Paren(Box<Type>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Never negative.
    Literal(Literal),
    String(Arc<str>),
    Name(Name),
    /// `_`
    Anonymous,
    Apply(Box<Expr>, Vec<Expr>),
    /// The first operand, then each operator with the operand on its right.
    Chain(Box<Expr>, Vec<(Name, Expr)>),
    /// A minus sign and the operand after it. In a chain, fixity decides how far it reaches.
    Negate(Box<Expr>),
    Paren(Box<Expr>),
    /// `(operand operator)`. An operand that is a `Chain` or `Negate` has no parentheses.
    LeftSection(Box<Expr>, Name),
    /// `(operator operand)`, likewise.
    RightSection(Name, Box<Expr>),
    /// Two or more.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Range(Box<Range>),
    Comprehension(Box<Expr>, Vec<Statement>),
    Lambda(Vec<Pattern>, Box<Expr>),
    Let(Vec<Decl>, Box<Expr>),
    /// The statements, and the expression that ends them.
    Do(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Case {
        is_flexible: bool,
        scrutinee: Box<Expr>,
        alternatives: Vec<Alternative>,
    },
    Typed(Box<Expr>, Box<QualifiedType>),
    /// `name { .. }`: a construction or, if the name is no constructor, an update.
    Record(Box<Name>, Vec<(Name, Expr)>),
    /// `e { .. }`, where `e` is not a bare name.
    Update(Box<Expr>, Vec<(Name, Expr)>),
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
    Let(Vec<Decl>),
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
    /// A variable, a constructor without arguments or, if qualified, perhaps a function.
    Name(Name),
    /// It may be negative.
    Literal(Literal),
    String(Arc<str>),
    /// A constructor or a function, with at least one argument.
    Apply(Name, Vec<Pattern>),
    /// The first operand, then each operator with the operand on its right.
    Chain(Box<Pattern>, Vec<(Name, Pattern)>),
    Paren(Box<Pattern>),
    /// Two or more.
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Record(Name, Vec<(Name, Pattern)>),
    As(Ident, Box<Pattern>),
    Lazy(Box<Pattern>),
}

/// A deep tree needs a deep stack to be dropped, on whatever thread that happens.
impl Drop for Module {
    fn drop(&mut self) {
        with_deep_stack(|| self.decls.clear());
    }
}

impl Name {
    pub fn unqualified(ident: Ident) -> Name {
        Name { qualifier: None, name: ident.name, span: ident.span }
    }

    /// The name as a declaration could define it: not qualified, and not built-in syntax.
    pub fn as_ident(self) -> Option<Ident> {
        (self.qualifier.is_none() && !self.is_built_in())
            .then_some(Ident { name: self.name, span: self.span })
    }

    /// Whether it is `:`, `[]`, `()`, `(->)` or a tuple's constructor.
    pub fn is_built_in(self) -> bool {
        let text = self.name.as_str();
        self.qualifier.is_none() && (text == ":" || text.starts_with(['(', '[']))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.qualifier {
            Some(qualifier) => write!(f, "{qualifier}.{}", self.name),
            None => self.name.fmt(f),
        }
    }
}

//! FlatCurry, as `.fcy` files have it, with three abbreviations that the writer expands:
//! [`Expr::Str`], [`Expr::List`] and the default of a [`Case`].
//!
//! Nothing here holds a span. An edit elsewhere in a file therefore leaves a [`Function`] equal to
//! what it was, and what was inferred from it stays valid.

use std::sync::Arc;

use korma_base::{Literal, QName, Symbol, prelude};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub name: Symbol,
    pub imports: Vec<Symbol>,
    pub types: Vec<TypeDecl>,
    pub functions: Vec<Arc<Function>>,
    pub operators: Vec<Operator>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visibility {
    Public,
    Private,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeDecl {
    pub name: QName,
    pub visibility: Visibility,
    pub parameters: Vec<(TypeVar, Kind)>,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeDefinition {
    /// An external type has no constructors.
    Data(Vec<Constructor>),
    /// Written like a data type with one constructor, which does not exist when the program runs.
    Newtype(Constructor),
    Synonym(Type),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: QName,
    pub visibility: Visibility,
    pub fields: Vec<Type>,
}

pub type TypeVar = u32;

/// A variable applied to a type is `Cons(Prelude.Apply, [f, a])`. A dictionary for `C a` is passed
/// as a function of type `() -> _Dict#C a`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Var(TypeVar),
    Func(Arc<(Type, Type)>),
    Cons(QName, Arc<[Type]>),
    Forall(Arc<(Vec<(TypeVar, Kind)>, Type)>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Star,
    Arrow(Arc<(Kind, Kind)>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub name: QName,
    pub associativity: Associativity,
    pub precedence: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    None,
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub name: QName,
    pub arity: usize,
    pub visibility: Visibility,
    pub origin: Origin,
    pub ty: Type,
    pub body: Body,
}

/// What a function was in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    TopLevel,
    /// An instance method or a default method that the user wrote.
    Method,
    /// A lifted local function or lambda.
    Local,
    External,
    /// Dictionaries, selectors, derived instances and methods that the user left out.
    Generated,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    Rule { parameters: Vec<Var>, expr: Expr },
    External(Symbol),
}

/// A variable of one function. Within a function no two binders share a number, and the numbers
/// are small enough to index a vector.
pub type Var = u32;

/// Names a call or a case within one function: an index into [`crate::FunctionSource::sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Var(Var),
    Lit(Literal),
    /// The list of these characters.
    Str(Arc<str>),
    /// The list of these elements.
    List(Vec<Expr>),
    Comb(Comb),
    /// The bindings are lazy, in any order, and may refer to each other.
    Let(Vec<Binding>, Box<Expr>),
    Free(Vec<(Var, Type)>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Case(Box<Case>),
    Typed(Box<Expr>, Type),
}

/// A function or a constructor with arguments, which may be any expressions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comb {
    pub kind: CombKind,
    pub name: QName,
    pub arguments: Vec<Expr>,
    pub site: SiteId,
}

/// A partial application says how many arguments it still lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombKind {
    Call,
    Construct,
    PartialCall(u32),
    PartialConstruct(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    pub var: Var,
    pub ty: Type,
    pub expr: Expr,
}

/// A value that has neither a branch nor a default fails at `site`. That is how literal patterns
/// fail, and all patterns in `.fcy` files of the older form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    pub kind: CaseKind,
    pub scrutinee: Expr,
    pub branches: Vec<Branch>,
    /// Stands for a branch for each constructor that has none; it is often a call of `failed`.
    /// A case on literals has no default.
    pub default: Option<Expr>,
    pub site: SiteId,
}

/// On a free variable, a flexible case tries each branch and a rigid one suspends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CaseKind {
    Flexible,
    Rigid,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Constructor(QName, Vec<Var>),
    Literal(Literal),
}

impl SiteId {
    /// For code that has no place in a source.
    pub const NONE: SiteId = SiteId(u32::MAX);
}

impl TypeDecl {
    pub fn constructors(&self) -> &[Constructor] {
        match &self.definition {
            TypeDefinition::Data(constructors) => constructors,
            TypeDefinition::Newtype(constructor) => std::slice::from_ref(constructor),
            TypeDefinition::Synonym(_) => &[],
        }
    }
}

impl Type {
    pub fn func(argument: Type, result: Type) -> Type {
        Type::Func(Arc::new((argument, result)))
    }

    pub fn cons(name: QName, arguments: impl IntoIterator<Item = Type>) -> Type {
        Type::Cons(name, arguments.into_iter().collect())
    }

    pub fn without_quantifiers(&self) -> &Type {
        match self {
            Type::Forall(quantified) => quantified.1.without_quantifiers(),
            _ => self,
        }
    }

    /// The argument types of a function type, to its last arrow, and its result.
    pub fn split_arrows(&self) -> (Vec<&Type>, &Type) {
        let (mut arguments, mut result) = (Vec::new(), self.without_quantifiers());
        while let Type::Func(arrow) = result {
            arguments.push(&arrow.0);
            result = arrow.1.without_quantifiers();
        }
        (arguments, result)
    }

    /// For the type of a dictionary parameter: the dictionary's data type and its arguments.
    pub fn as_dictionary(&self) -> Option<(QName, &[Type])> {
        let Type::Func(arrow) = self else { return None };
        let Type::Cons(name, arguments) = &arrow.1 else { return None };
        name.name.as_str().starts_with("_Dict#").then_some((*name, arguments))
    }
}

impl Function {
    /// How many of the leading parameters are dictionaries, which the user did not write.
    pub fn dictionary_count(&self) -> usize {
        self.ty.split_arrows().0.iter().take_while(|ty| ty.as_dictionary().is_some()).count()
    }

    /// Visits each function that the rule calls or applies partially, once for each mention.
    pub fn for_each_callee(&self, mut visit: impl FnMut(QName)) {
        let Body::Rule { expr, .. } = &self.body else { return };
        expr.walk(&mut |expr| {
            if let Expr::Comb(comb) = expr
                && matches!(comb.kind, CombKind::Call | CombKind::PartialCall(_))
            {
                visit(comb.name);
            }
        });
    }
}

impl Expr {
    pub fn call(name: QName, arguments: Vec<Expr>, site: SiteId) -> Expr {
        Expr::Comb(Comb { kind: CombKind::Call, name, arguments, site })
    }

    pub fn construct(name: QName, arguments: Vec<Expr>) -> Expr {
        Expr::Comb(Comb { kind: CombKind::Construct, name, arguments, site: SiteId::NONE })
    }

    pub fn failed(site: SiteId) -> Expr {
        Expr::call(prelude!("failed"), Vec::new(), site)
    }

    pub fn is_failed(&self) -> bool {
        matches!(self, Expr::Comb(comb) if comb.name == prelude!("failed"))
    }

    /// Visits the direct subexpressions, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Expr::Var(_) | Expr::Lit(_) | Expr::Str(_) => {}
            Expr::List(items) | Expr::Comb(Comb { arguments: items, .. }) => {
                items.iter().for_each(visit);
            }
            Expr::Let(bindings, body) => {
                bindings.iter().for_each(|binding| visit(&binding.expr));
                visit(body);
            }
            Expr::Free(_, body) | Expr::Typed(body, _) => visit(body),
            Expr::Or(left, right) => {
                visit(left);
                visit(right);
            }
            Expr::Case(case) => {
                visit(&case.scrutinee);
                case.branches.iter().for_each(|branch| visit(&branch.body));
                case.default.iter().for_each(visit);
            }
        }
    }

    /// [`Expr::for_each_child`], for changing them.
    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Expr::Var(_) | Expr::Lit(_) | Expr::Str(_) => {}
            Expr::List(items) | Expr::Comb(Comb { arguments: items, .. }) => {
                items.iter_mut().for_each(visit);
            }
            Expr::Let(bindings, body) => {
                bindings.iter_mut().for_each(|binding| visit(&mut binding.expr));
                visit(body);
            }
            Expr::Free(_, body) | Expr::Typed(body, _) => visit(body),
            Expr::Or(left, right) => {
                visit(left);
                visit(right);
            }
            Expr::Case(case) => {
                visit(&mut case.scrutinee);
                case.branches.iter_mut().for_each(|branch| visit(&mut branch.body));
                case.default.iter_mut().for_each(visit);
            }
        }
    }

    /// Visits this expression and all within it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }
}

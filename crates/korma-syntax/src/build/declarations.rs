use korma_base::Span;

use super::patterns::can_define_function;
use super::{Block, Builder, Checked, Head, constraint, error, fail, push};
use crate::ast::{
    Associativity, ClassDecl, Constructor, Decl, DeclKind, Dependency, Equation, Expr, ExprKind,
    FixityDecl, Ident, Import, InstanceDecl, Name, QualifiedType, Rhs, RhsBody, Selection, Type,
    TypeDecl, TypeDefinition, TypeKind,
};
use crate::explain::haskell;
use crate::literal;
use crate::token::slice;

const MAX_PRECEDENCE: u8 = 9;

pub(crate) struct SpannedRhs {
    pub rhs: Rhs,
    pub end: Span,
}

impl Builder<'_> {
    pub fn fixity(
        &self,
        keyword: Span,
        level: Option<Span>,
        operators: Vec<Ident>,
    ) -> Checked<Decl> {
        let associativity = match slice(self.text, keyword) {
            "infixl" => Associativity::Left,
            "infixr" => Associativity::Right,
            _ => Associativity::None,
        };
        let precedence = level.map(|span| self.precedence(span)).transpose()?;
        let span = cover(keyword, &operators);
        Ok(Decl {
            span,
            kind: DeclKind::Fixity(FixityDecl { associativity, precedence, operators }),
        })
    }

    fn precedence(&self, span: Span) -> Checked<u8> {
        match u8::try_from(literal::integer(slice(self.text, span))) {
            Ok(precedence) if precedence <= MAX_PRECEDENCE => Ok(precedence),
            _ => fail(error(span, format!("expected a precedence from 0 to {MAX_PRECEDENCE}"))),
        }
    }
}

pub(crate) fn import(
    keyword: Span,
    is_qualified: bool,
    module: Ident,
    alias: Option<Ident>,
    list: Option<(Selection, Span)>,
) -> Checked<Box<Import>> {
    let (selection, end) = list.unwrap_or((Selection::All, alias.unwrap_or(module).span));
    if let Selection::Only(items) | Selection::Hiding(items) = &selection
        && let Some(item) = items.iter().find(|item| item.name.qualifier.is_some())
    {
        return fail(error(item.name.span, "a name in an import list cannot be qualified"));
    }
    Ok(Box::new(Import { span: keyword.to(end), module, is_qualified, alias, selection }))
}

pub(crate) fn top_level(decl: Decl) -> Checked<DeclKind> {
    require_function(&decl).map(|()| decl.kind)
}

pub(crate) fn type_decl(
    (name, parameters): (Ident, Vec<Ident>),
    definition: TypeDefinition,
    deriving: Vec<Name>,
) -> DeclKind {
    DeclKind::Type(Box::new(TypeDecl { name, parameters, definition, deriving }))
}

pub(crate) fn data_decl(
    head: (Ident, Vec<Ident>),
    constructors: impl IntoIterator<Item = Box<Constructor>>,
    deriving: Vec<Name>,
) -> DeclKind {
    let constructors = constructors.into_iter().map(|constructor| *constructor).collect();
    type_decl(head, TypeDefinition::Data(constructors), deriving)
}

pub(crate) fn class_decl(
    head: Box<QualifiedType>,
    dependencies: Vec<Dependency>,
    decls: Vec<Decl>,
) -> Checked<DeclKind> {
    let QualifiedType { context, ty } = *head;
    let head = constraint(ty)?;
    let name = head.class.as_ident();
    let name =
        name.ok_or_else(|| error(head.class.span, "a new class's name cannot be qualified"))?;
    let parameters = head.arguments.iter().map(class_parameter).collect::<Checked<_>>()?;
    decls.iter().try_for_each(require_member)?;
    Ok(DeclKind::Class(Box::new(ClassDecl { context, name, parameters, dependencies, decls })))
}

pub(crate) fn instance_decl(head: Box<QualifiedType>, decls: Vec<Decl>) -> Checked<DeclKind> {
    let QualifiedType { context, ty } = *head;
    let head = constraint(ty)?;
    for decl in &decls {
        if let DeclKind::Signature(..) = decl.kind {
            let instead = "remove it: the class gives the method's type";
            return fail(haskell::lacks(decl.span, "type signatures in instances", instead));
        }
        require_member(decl)?;
    }
    Ok(DeclKind::Instance(Box::new(InstanceDecl { context, head, decls })))
}

pub(crate) fn dependency(from: Vec<Ident>, arrow: Span, to: Vec<Ident>) -> Dependency {
    Dependency { span: cover(cover(arrow, &from), &to), from, to }
}

pub(crate) fn equation(head: Box<Head>, rhs: Box<SpannedRhs>) -> Decl {
    let span = head.span.to(rhs.end);
    let equation = Equation { head: head.pattern, arguments: head.arguments, rhs: rhs.rhs };
    Decl { span, kind: DeclKind::Equation(Box::new(equation)) }
}

pub(crate) fn signature(names: Vec<Ident>, ty: Box<QualifiedType>) -> Decl {
    Decl { span: cover(ty.ty.span, &names), kind: DeclKind::Signature(names, ty) }
}

pub(crate) fn name_list(
    names: Vec<Ident>,
    keyword: Span,
    kind: fn(Vec<Ident>) -> DeclKind,
) -> Decl {
    Decl { span: cover(keyword, &names), kind: kind(names) }
}

/// Adds to the names before a `::`, an `external` or a `free`.
pub(crate) fn declared(earlier: Vec<Ident>, next: Expr) -> Checked<Vec<Ident>> {
    if let ExprKind::Name(name) = next.kind
        && let Some(ident) = name.as_ident()
    {
        return Ok(push(earlier, ident));
    }
    fail(
        error(next.span, "only unqualified names can stand before `::`, `external` or `free`")
            .with_note("commas separate the names; `external` and `free` are keywords"),
    )
}

pub(crate) fn plain_rhs(body: Expr) -> Box<SpannedRhs> {
    spanned_rhs(body.span, RhsBody::Plain(body))
}

pub(crate) fn guarded_rhs(guards: Vec<(Expr, Expr)>) -> Box<SpannedRhs> {
    let end = guards.last().map(|(_, result)| result.span).unwrap_or_default();
    spanned_rhs(end, RhsBody::Guarded(guards))
}

pub(crate) fn with_where(mut rhs: Box<SpannedRhs>, block: Block<Decl>) -> Box<SpannedRhs> {
    (rhs.rhs.decls, rhs.end) = (block.items, block.end);
    rhs
}

fn spanned_rhs(end: Span, body: RhsBody) -> Box<SpannedRhs> {
    Box::new(SpannedRhs { rhs: Rhs { body, decls: Vec::new() }, end })
}

fn cover(span: Span, names: &[Ident]) -> Span {
    names.iter().fold(span, |span, name| span.to(name.span))
}

fn class_parameter(ty: &Type) -> Checked<Ident> {
    match ty.kind {
        TypeKind::Name(name) if let Some(ident) = name.as_ident() => Ok(ident),
        _ => fail(error(ty.span, "expected a type variable as the parameter of a class")),
    }
}

fn require_member(decl: &Decl) -> Checked<()> {
    match decl.kind {
        DeclKind::Fixity(_) => {
            let instead = "move it to the top level";
            fail(haskell::lacks(decl.span, "fixity declarations in classes or instances", instead))
        }
        DeclKind::External(_) => fail(
            error(decl.span, "a method cannot be `external`")
                .with_help("define it by a top-level function that is"),
        ),
        _ => require_function(decl),
    }
}

/// Only a local block can bind variables.
fn require_function(decl: &Decl) -> Checked<()> {
    match &decl.kind {
        DeclKind::Equation(equation) if !can_define_function(&equation.head) => fail(
            error(equation.head.span, "expected the unqualified name of a function to define")
                .with_note("a pattern can be bound only after `let` or a function's `where`"),
        ),
        DeclKind::Free(_) => fail(error(
            decl.span,
            "free variables can be declared only after `let` or a function's `where`",
        )),
        _ => Ok(()),
    }
}

//! Types, and the contexts and constructors that the grammar has read as types.

use korma_base::{Diagnostic, Span};

use super::{Checked, error, fail, push};
use crate::ast::{Constraint, Constructor, Ident, Name, QualifiedType, Type, TypeKind};
use crate::codes;

const MAX_SHARING: usize = 100;

pub(crate) fn named_type(name: Name) -> Type {
    Type { span: name.span, kind: TypeKind::Name(name) }
}

pub(crate) fn apply_type(function: Type, argument: Type) -> Type {
    let span = function.span.to(argument.span);
    let kind = match function.kind {
        TypeKind::Apply(function, arguments) => {
            TypeKind::Apply(function, push(arguments, argument))
        }
        _ => TypeKind::Apply(Box::new(function), vec![argument]),
    };
    Type { span, kind }
}

pub(crate) fn qualified_type(context: Type, ty: Type) -> Checked<Box<QualifiedType>> {
    let constraints = match context.kind {
        TypeKind::Name(name) if name.name.as_str() == "()" => Vec::new(),
        TypeKind::Paren(inner) => vec![*inner],
        TypeKind::Tuple(components) => components,
        _ => vec![context],
    };
    let context = constraints.into_iter().map(constraint).collect::<Checked<_>>()?;
    Ok(Box::new(QualifiedType { context, ty }))
}

pub(super) fn constraint(ty: Type) -> Checked<Constraint> {
    let span = ty.span;
    let (class, arguments) = named_application(ty)
        .ok_or_else(|| error(span, "expected a class with its arguments, such as `Eq a`"))?;
    Ok(Constraint { span, class, arguments })
}

pub(crate) fn constructor(name: Ident, end: Span, fields: Vec<Type>) -> Box<Constructor> {
    Box::new(Constructor { span: name.span.to(end), name, fields, labels: None, is_infix: false })
}

pub(crate) fn prefix_constructor(ty: Type) -> Checked<Box<Constructor>> {
    let span = ty.span;
    match named_application(ty).and_then(|(name, fields)| Some((name.as_ident()?, fields))) {
        Some((name, fields)) => Ok(constructor(name, span, fields)),
        None => fail(
            error(span, "expected the unqualified name of a new constructor")
                .with_help("to give a type another name, use `type`"),
        ),
    }
}

pub(crate) fn infix_constructor(
    start: Span,
    name: Ident,
    left: Type,
    right: Type,
) -> Box<Constructor> {
    let span = start.to(right.span);
    Box::new(Constructor { span, name, fields: vec![left, right], labels: None, is_infix: true })
}

/// Each label will get a copy of the type, so many labels must not share a large one.
pub(crate) fn field_group(labels: Vec<Ident>, ty: Type) -> Checked<(Vec<Ident>, Box<Type>)> {
    if labels.len() > MAX_SHARING && ty.span.range().len() > MAX_SHARING {
        let message = format!(
            "more than the limit of {MAX_SHARING} fields share this type of over {MAX_SHARING} bytes"
        );
        let error = Diagnostic::error(codes::SOURCE_LIMIT, ty.span, message);
        return fail(error.with_help("give it a short name with `type`"));
    }
    Ok((labels, Box::new(ty)))
}

pub(crate) fn record_constructor(
    name: Ident,
    groups: Vec<(Vec<Ident>, Box<Type>)>,
    end: Span,
) -> Box<Constructor> {
    let (labels, fields) = groups
        .iter()
        .flat_map(|(labels, ty)| labels.iter().map(|&label| (label, Type::clone(ty))))
        .unzip();
    let mut constructor = constructor(name, end, fields);
    constructor.labels = Some(labels);
    constructor
}

fn named_application(ty: Type) -> Option<(Name, Vec<Type>)> {
    let (head, arguments) = match ty.kind {
        TypeKind::Apply(function, arguments) => (function.kind, arguments),
        other => (other, Vec::new()),
    };
    match head {
        TypeKind::Name(name) if !name.is_built_in() => Some((name, arguments)),
        _ => None,
    }
}

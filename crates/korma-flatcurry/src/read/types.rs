//! Types and their declarations.

use std::sync::Arc;

use super::scanner::{Parsed, Parser, Scanner, error};
use crate::{Constructor, Kind, Type, TypeDecl, TypeDefinition, TypeVar, Visibility};

pub fn type_decl(s: &mut Scanner) -> Parsed<TypeDecl> {
    let definition: fn(&mut Scanner) -> Parsed<TypeDefinition> = match s.word() {
        "Type" => |s| s.list(constructor).map(TypeDefinition::Data),
        "TypeNew" => |s| s.term(newtype_constructor).map(TypeDefinition::Newtype),
        "TypeSyn" => |s| type_expr(s).map(TypeDefinition::Synonym),
        word => return Err(s.unexpected(word, "a type declaration")),
    };
    Ok(TypeDecl {
        name: s.qname()?,
        visibility: visibility(s)?,
        parameters: s.list(kinded_variable)?,
        definition: definition(s)?,
    })
}

pub fn type_expr(s: &mut Scanner) -> Parsed<Type> {
    s.term(|s| match s.word() {
        "TVar" => Ok(Type::Var(s.number()?)),
        "FuncType" => Ok(Type::func(type_expr(s)?, type_expr(s)?)),
        "TCons" => Ok(Type::cons(s.qname()?, s.list(type_expr)?)),
        "ForallType" => Ok(Type::Forall(Arc::new((s.list(kinded_variable)?, type_expr(s)?)))),
        word => Err(s.unexpected(word, "a type")),
    })
}

pub fn visibility(s: &mut Scanner) -> Parsed<Visibility> {
    match s.word() {
        "Public" => Ok(Visibility::Public),
        "Private" => Ok(Visibility::Private),
        word => Err(s.unexpected(word, "`Public` or `Private`")),
    }
}

fn constructor(s: &mut Scanner) -> Parsed<Constructor> {
    let start = s.start();
    s.keyword("Cons")?;
    let (name, arity) = (s.qname()?, s.number()?);
    let (visibility, fields) = (visibility(s)?, s.list(type_expr)?);
    if fields.len() != arity as usize {
        let count = fields.len();
        let message = format!("the constructor `{name}` has arity {arity} but {count} fields");
        return Err(error(s.span_from(start), message));
    }
    Ok(Constructor { name, visibility, fields })
}

fn newtype_constructor(s: &mut Scanner) -> Parsed<Constructor> {
    s.keyword("NewCons")?;
    Ok(Constructor { name: s.qname()?, visibility: visibility(s)?, fields: vec![type_expr(s)?] })
}

/// The oldest files give no kinds.
fn kinded_variable(s: &mut Scanner) -> Parsed<(TypeVar, Kind)> {
    if !s.eat(b'(') {
        return Ok((s.number()?, Kind::Star));
    }
    let variable = s.number()?;
    s.expect(b',')?;
    let kind = kind(s)?;
    s.expect(b')')?;
    Ok((variable, kind))
}

fn kind(s: &mut Scanner) -> Parsed<Kind> {
    s.term(|s| match s.word() {
        "KStar" => Ok(Kind::Star),
        "KArrow" => Ok(Kind::Arrow(Arc::new((kind(s)?, kind(s)?)))),
        word => Err(s.unexpected(word, "a kind")),
    })
}

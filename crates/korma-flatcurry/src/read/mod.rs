//! Reads `.fcy` files: the form of curry-frontend 3.1, and the older one, whose `Let` and `Free`
//! have no types and whose cases have no `failed` branches.

mod expr;
mod origin;
mod scanner;
mod types;
mod variables;

use std::sync::Arc;

use korma_base::{Diagnostic, Symbol, with_deep_stack};

use self::expr::BodyParser;
use self::origin::written_name;
use self::scanner::{Parsed, Parser, Scanner, error};
use crate::{Associativity, Body, Function, FunctionSource, Module, Operator, Site, SourceMap};

/// The module in the text of a `.fcy` file, and where its parts lie in that text.
/// [`crate::link`] fits it to imports that another compiler made.
pub fn read(text: &str) -> Result<(Module, SourceMap), Box<Diagnostic>> {
    with_deep_stack(|| {
        let mut s = Scanner::new(text);
        let read = s.term(module)?;
        if s.peek().is_some() { Err(s.expected("the end of the file")) } else { Ok(read) }
    })
}

fn module(s: &mut Scanner) -> Parsed<(Module, SourceMap)> {
    s.keyword("Prog")?;
    let (name, imports, types) = (s.symbol()?, s.list(Scanner::symbol)?, s.list(types::type_decl)?);
    let mut map = SourceMap::default();
    let functions = s.list(|s| {
        let (function, source) = function(s, name)?;
        let span = source.span;
        if map.functions.insert(function.name.name, source).is_some() {
            return Err(error(span, format!("`{}` is defined twice", function.name)));
        }
        Ok(Arc::new(function))
    })?;
    origin::find_owners(&mut map);
    Ok((Module { name, imports, types, functions, operators: s.list(operator)? }, map))
}

fn function(s: &mut Scanner, module: Symbol) -> Parsed<(Function, FunctionSource)> {
    let start = s.start();
    s.keyword("Func")?;
    let name_start = s.start();
    let name = s.qname()?;
    let span = s.span_from(name_start);
    if name.module != module {
        return Err(error(span, format!("`{name}` does not belong to the module `{module}`")));
    }
    let (arity, visibility) = (s.number()? as usize, types::visibility(s)?);
    let ty = types::type_expr(s)?;
    let (body, sites) = s.term(|s| body(s, arity))?;
    let source = FunctionSource {
        name: written_name(name.name),
        container: origin::container(name.name),
        owner: None,
        span,
        extent: s.span_from(start),
        captured: 0,
        sites,
        variables: Vec::new(),
    };
    let origin = origin::guess(name.name, &body);
    Ok((Function { name, arity, visibility, origin, ty, body }, source))
}

fn body(s: &mut Scanner, arity: usize) -> Parsed<(Body, Vec<Site>)> {
    let start = s.start();
    match s.word() {
        "External" => return Ok((Body::External(s.symbol()?), Vec::new())),
        "Rule" => {}
        word => return Err(s.unexpected(word, "`Rule` or `External`")),
    }
    let mut parser = BodyParser { scanner: s, sites: Vec::new(), binder_count: 0 };
    let mut parameters = parser.list(BodyParser::binder)?;
    let mut expr = parser.expr()?;
    let span = parser.scanner.span_from(start);
    if parameters.is_empty() && expr == crate::Expr::Var(0) {
        return Err(error(span, "this is an interface without rules; give the `.fcy` file"));
    }
    if parameters.len() != arity {
        let count = parameters.len();
        return Err(error(span, format!("this rule has {count} parameters, but arity {arity}")));
    }
    variables::normalise(&mut parameters, &mut expr, parser.binder_count)
        .map_err(|var| error(span, format!("nothing binds `Var {var}` in this rule")))?;
    Ok((Body::Rule { parameters, expr }, parser.sites))
}

fn operator(s: &mut Scanner) -> Parsed<Operator> {
    s.keyword("Op")?;
    let name = s.qname()?;
    let associativity = match s.word() {
        "InfixOp" => Associativity::None,
        "InfixlOp" => Associativity::Left,
        "InfixrOp" => Associativity::Right,
        word => return Err(s.unexpected(word, "a fixity")),
    };
    Ok(Operator { name, associativity, precedence: s.number()? })
}

//! Recognises syntax that Haskell has and Curry lacks.

use korma_base::{Diagnostic, Span};

use super::Mismatch;
use crate::codes;
use crate::layout::Laid;
use crate::lines::line_number;
use crate::token::Kind;

pub(crate) fn lacks(span: Span, feature: &str, instead: &str) -> Diagnostic {
    let message = format!("unlike Haskell, Curry has no {feature}");
    Diagnostic::error(codes::HASKELL_SYNTAX, span, message).with_help(instead)
}

pub(super) fn recognise(mismatch: &Mismatch) -> Option<Diagnostic> {
    let (feature, instead) = in_declaration(mismatch).or_else(|| in_expression(mismatch))?;
    Some(lacks(mismatch.token.span, feature, instead))
}

/// A feature, and what to write instead.
type Lack = (&'static str, &'static str);

const FORALL: Lack =
    ("`forall`", "leave it out: the variables of a signature are quantified implicitly");

fn in_declaration(mismatch: &Mismatch) -> Option<Lack> {
    use Kind::*;
    let word = |token: Option<&Laid>| token.map_or("", |token| mismatch.text(token.span));
    let before = mismatch.before;
    let first = before.first().map_or(End, |token| token.kind);
    let last_non_name = before.iter().rposition(|token| token.kind != Name);
    let first_of_names = word(before.get(last_non_name.map_or(0, |index| index + 1)));
    let text = mismatch.text(mismatch.found.span);
    Some(match (first, mismatch.found.kind) {
        (_, Operator) if text == "." && first_of_names == "forall" => FORALL,
        (Data | Newtype, Operator) if text == "!" => {
            ("strict fields", "remove the `!`, and force the value with `$!` where it is stored")
        }
        (Data | Newtype, Where) => ("GADT syntax", "write `data T a = C1 a | C2`"),
        (Data | Newtype, DoubleArrow) => {
            ("contexts on data types", "put the context on the functions that need it")
        }
        (Data | Newtype | Type | Class, _) if is_kind_signature(mismatch) => {
            ("kind signatures", "leave it out: kinds are inferred")
        }
        (Data | Type, _) if word(before.get(1)) == "family" => TYPE_FAMILIES,
        (Data | Type, Instance) if before.len() == 1 => TYPE_FAMILIES,
        (Class | Instance, Type | Data) if mismatch.expected.has("infix") => TYPE_FAMILIES,
        (End, Deriving) if word(mismatch.after.first()) == "instance" => {
            ("standalone `deriving`", "add a `deriving` clause to the type's declaration")
        }
        (Name, Import) if word(before.first()) == "foreign" => {
            ("`foreign import`", "write a signature and `name external`")
        }
        (Import, Qualified) => {
            ("`qualified` after the module's name", "write `import qualified M`")
        }
        _ => return None,
    })
}

const TYPE_FAMILIES: Lack = ("type families", "use a class with a functional dependency");

fn is_kind_signature(mismatch: &Mismatch) -> bool {
    let mut rest = std::iter::once(&mismatch.found).chain(mismatch.after).take(3);
    let is_in_head = !mismatch.before.iter().any(|t| matches!(t.kind, Kind::Equals | Kind::Where));
    let line_of = |token: &Laid| line_number(mismatch.source.text, token.span);
    // On a later line it is the signature of a method, in a class that lacks its `where`.
    let is_on_first_line = mismatch.before.first().map(line_of) == Some(line_of(&mismatch.found));
    is_in_head && is_on_first_line && rest.any(|token| token.kind == Kind::DoubleColon)
}

fn in_expression(mismatch: &Mismatch) -> Option<Lack> {
    use Kind::*;
    let bracket = mismatch.enclosing().map(|token| token.kind);
    let is_in_fields = bracket == Some(LeftBrace) && mismatch.before.first()?.kind != Data;
    Some(match (mismatch.previous(2), mismatch.previous(1)?, mismatch.token.kind) {
        (_, Backslash, Case) => ("`\\case`", "write `\\x -> case x of`"),
        (_, If, Bar) => ("multi-way `if`", "use guards, or `else if`"),
        (_, _, Comma) if is_in_guard(mismatch) => {
            ("commas in guards", "join the conditions with `&&`")
        }
        (_, _, LeftArrow) if is_in_guard(mismatch) => ("pattern guards", "use a `case`"),
        (_, LeftBrace | Comma, DotDot) if is_in_fields => {
            ("record wildcards", "name each field: `C { x = x }`")
        }
        (Some(LeftBrace | Comma), Name, Comma | RightBrace) if is_in_fields => {
            ("field puns", "write `field = field`")
        }
        (Some(LeftParen), Comma, _) | (_, Comma, Comma)
            if bracket == Some(LeftParen) && mismatch.before.first()?.kind == Name =>
        {
            ("tuple sections", "write a lambda, such as `\\x -> (x, y)`")
        }
        (_, _, RightArrow) if bracket == Some(LeftParen) && is_in_head(mismatch) => {
            ("view patterns", "use a `case`, or a functional pattern")
        }
        (_, Backslash, Operator) if mismatch.text(mismatch.found.span) == "!" => {
            ("bang patterns", "force the value with `seq` or `$!`")
        }
        _ => return None,
    })
}

fn is_in_guard(mismatch: &Mismatch) -> bool {
    let expected = mismatch.expected;
    let group = mismatch.enclosing().map_or(0, |opening| opening.source);
    let has_bar = mismatch.before.iter().any(|it| it.kind == Kind::Bar && it.source > group);
    let is_in_names = expected.has("name") && !expected.has("~");
    has_bar && !is_in_names && !expected.has("|") && (expected.has("=") || expected.has("->"))
}

fn is_in_head(mismatch: &Mismatch) -> bool {
    let is_beyond = |kind| matches!(kind, Kind::Equals | Kind::Bar | Kind::DoubleColon);
    let is_rule = mismatch.before.first().is_some_and(|first| first.kind == Kind::Name);
    is_rule && !mismatch.before.iter().any(|token| is_beyond(token.kind))
}

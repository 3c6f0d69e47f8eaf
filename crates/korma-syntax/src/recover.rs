//! Guesses from its tokens what a declaration with a syntax error was meant to define.

use korma_base::{Span, Symbol, closest_name};

use crate::ast::{Broken, Decl, DeclKind, Ident, Import, Selection};
use crate::build::Piece;
use crate::layout::Laid;
use crate::piece::PieceReader;
use crate::token::{Kind, slice};

pub(crate) enum Guess {
    Import(Import),
    /// With whether it accounts for all that the text may define.
    Decl(DeclKind, bool),
}

/// Guesses from the piece that `pieces` has failed to read.
pub(crate) fn guess(pieces: &mut PieceReader, span: Span) -> Guess {
    let names = Names { text: pieces.source.text };
    let tokens = pieces.laid.as_slice();
    let mut broken = match tokens {
        [Laid { kind: Kind::Import, .. }, rest @ ..] => match names.import(rest, span) {
            Some(import) => return Guess::Import(import),
            None => Broken::default(),
        },
        [Laid { kind: Kind::Data | Kind::Newtype, .. }, rest @ ..]
        | [Laid { kind: Kind::External, .. }, Laid { kind: Kind::Data, .. }, rest @ ..] => {
            names.data(rest)
        }
        [Laid { kind: Kind::Type, .. }, rest @ ..] => {
            Broken { type_name: names.declared(rest), ..Broken::default() }
        }
        [Laid { kind: Kind::Class, .. }, rest @ ..] => {
            let functions = names.members(rest);
            Broken { class_name: names.declared(rest), functions, ..Broken::default() }
        }
        [Laid { kind: Kind::Instance, .. }, rest @ ..] => {
            let methods = Broken { functions: names.members(rest), ..Broken::default() };
            match instance(pieces, Decl { span, kind: DeclKind::Broken(Box::new(methods)) }) {
                Some(kind) => return Guess::Decl(kind, true),
                None => Broken::default(),
            }
        }
        _ => names.value(tokens),
    };
    let tokens = pieces.laid.as_slice();
    match tokens.first().and_then(|&first| names.keyword_meant(first)) {
        Some("data" | "newtype" | "type" | "class") => broken.doubtful = names.doubtful(tokens),
        Some("instance") => broken = Broken::default(),
        Some(_) => broken.operators = names.all(&tokens[1..]).collect(),
        None => {}
    }
    // An unclosed comment reaches to the end of the file.
    let is_comment =
        |t: &Laid| t.kind == Kind::Invalid && slice(names.text, t.span).starts_with("{-");
    let has_name = Broken { doubtful: Vec::new(), ..broken.clone() } != Broken::default();
    let is_certain = has_name && !pieces.laid.iter().any(is_comment);
    Guess::Decl(DeclKind::Broken(Box::new(broken)), is_certain)
}

pub(crate) fn module_name(text: &str, header: &[Laid]) -> Option<Ident> {
    Names { text }.module(*header.get(1)?)
}

/// Parses the head of an instance alone.
fn instance(pieces: &mut PieceReader, methods: Decl) -> Option<DeclKind> {
    let keyword = pieces.laid.iter().position(|token| token.kind == Kind::Where)?;
    let mut head = pieces.laid[..=keyword].to_vec();
    head[keyword].kind = Kind::End;
    let whole = std::mem::replace(&mut pieces.laid, head);
    let parsed = pieces.parse_laid();
    pieces.laid = whole;
    let Ok(Piece::Decl(DeclKind::Instance(mut instance))) = parsed else { return None };
    instance.decls.push(methods);
    Some(DeclKind::Instance(instance))
}

#[derive(Clone, Copy)]
struct Names<'a> {
    text: &'a str,
}

impl Names<'_> {
    fn ident(self, token: Laid) -> Ident {
        Ident { name: Symbol::new(slice(self.text, token.span)), span: token.span }
    }

    fn module(self, token: Laid) -> Option<Ident> {
        matches!(token.kind, Kind::Name | Kind::QualifiedName).then(|| self.ident(token))
    }

    /// The keyword of a declaration that `first` is, or is a misspelling of.
    fn keyword_meant(self, first: Laid) -> Option<&'static str> {
        let keywords =
            ["data", "newtype", "type", "class", "instance", "infix", "infixl", "infixr"];
        let written = self.ident(first).name;
        let exact = keywords.into_iter().find(|&keyword| keyword == written.as_str());
        exact.or_else(|| Some(closest_name(written, keywords.map(Symbol::new))?.as_str()))
    }

    fn all(self, tokens: &[Laid]) -> impl Iterator<Item = Ident> {
        let is_name = |it: &&Laid| matches!(it.kind, Kind::Name | Kind::Operator | Kind::Minus);
        tokens.iter().filter(is_name).map(move |&token| self.ident(token))
    }

    /// The names that look like a type, a class or a constructor, or stand where a signature starts.
    fn doubtful(self, tokens: &[Laid]) -> Vec<Ident> {
        let kind_at = |index: usize| tokens.get(index).map(|token| token.kind);
        let may_be_defined = |&(index, token): &(usize, &Laid)| {
            let next =
                kind_at(index + 1).filter(|&it| it != Kind::RightParen).or(kind_at(index + 2));
            slice(self.text, token.span).starts_with(|c: char| c.is_uppercase() || c == ':')
                || matches!(next, Some(Kind::DoubleColon | Kind::Colon | Kind::Comma))
        };
        let chosen = tokens.iter().enumerate().filter(may_be_defined).map(|(_, &token)| token);
        self.all(&Vec::from_iter(chosen)).collect()
    }

    /// The import as one of everything, with and without its qualifier.
    fn import(self, tokens: &[Laid], span: Span) -> Option<Import> {
        let module = self.module(*tokens.iter().find(|token| token.kind != Kind::Qualified)?)?;
        let is_qualified = tokens.iter().any(|token| token.kind == Kind::Qualified);
        let alias = tokens.windows(2).find(|pair| pair[0].kind == Kind::As);
        let alias = alias.and_then(|pair| self.module(pair[1]));
        Some(Import { span, module, is_qualified, alias, selection: Selection::Unknown })
    }

    /// The name of a type or a class, which may follow a context.
    fn declared(self, tokens: &[Laid]) -> Option<Ident> {
        let head = before(tokens, &[Kind::Equals, Kind::Where, Kind::DoubleColon]);
        let head = head.rsplit(|token| token.kind == Kind::DoubleArrow).next()?;
        head.iter().find(|token| token.kind == Kind::Name).map(|&token| self.ident(token))
    }

    fn data(self, tokens: &[Laid]) -> Broken {
        let mut broken = Broken { type_name: self.declared(tokens), ..Broken::default() };
        let body = before(tokens, &[Kind::Deriving]);
        let is_separator = |token: &Laid| matches!(token.kind, Kind::Equals | Kind::Bar);
        for constructor in body.split(is_separator).skip(1) {
            let head = before(constructor, &[Kind::LeftBrace]);
            let is_operator = |token: &&Laid| slice(self.text, token.span).starts_with(':');
            let operator = head.iter().filter(|t| t.kind == Kind::Operator).find(is_operator);
            let name = operator.map(|&token| self.ident(token)).or_else(|| self.leading(head));
            broken.constructors.extend(name);
            let fields = &constructor[head.len()..];
            let labels = fields.windows(3).filter(|three| {
                matches!(three[0].kind, Kind::LeftBrace | Kind::Comma)
                    && three[1].kind == Kind::Name
                    && matches!(three[2].kind, Kind::DoubleColon | Kind::Comma)
            });
            broken.functions.extend(labels.map(|three| self.ident(three[1])));
        }
        broken.constructors.extend(self.members(tokens));
        broken
    }

    /// What the items of the first block define.
    fn members(self, tokens: &[Laid]) -> Vec<Ident> {
        let mut members = Vec::new();
        let mut depth = 0;
        for (index, token) in tokens.iter().enumerate() {
            depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            if depth == 1 && matches!(token.kind, Kind::Open | Kind::Semicolon) {
                members.extend(self.value(&tokens[index + 1..]).functions);
            }
        }
        members.sort_by_key(|member| member.name);
        members.dedup_by_key(|member| member.name);
        members.sort_by_key(|member| member.span);
        members
    }

    fn value(self, tokens: &[Laid]) -> Broken {
        use Kind::*;
        let head = before(tokens, &[Equals, Bar, DoubleColon, External, Semicolon, Open, Close]);
        let ending = tokens.get(head.len()).map(|token| token.kind);
        let is_listed =
            |part: &[Laid]| part.len() == 1 || (part.len() == 3 && part[0].kind == LeftParen);
        let parts = || head.split(|token| token.kind == Comma);
        if matches!(ending, Some(DoubleColon | External)) && parts().all(is_listed) {
            let functions = parts().filter_map(|part| self.leading(part)).collect();
            return Broken {
                functions,
                is_signature: ending == Some(DoubleColon),
                ..Broken::default()
            };
        }
        // Without its `=`, an operator is more likely part of the right-hand side.
        let operator = self.defined_operator(head).filter(|_| matches!(ending, Some(Equals | Bar)));
        let name = operator.or_else(|| self.leading(head));
        Broken { functions: name.into_iter().collect(), ..Broken::default() }
    }

    /// `f` or `(+)` at the start.
    fn leading(self, tokens: &[Laid]) -> Option<Ident> {
        match tokens {
            [name @ Laid { kind: Kind::Name, .. }, ..]
            | [
                Laid { kind: Kind::LeftParen, .. },
                name @ Laid { kind: Kind::Operator | Kind::Minus, .. },
                ..,
            ] => Some(self.ident(*name)),
            _ => None,
        }
    }

    /// The first operator outside brackets.
    fn defined_operator(self, head: &[Laid]) -> Option<Ident> {
        let mut depth = 0;
        head.windows(2).find_map(|pair| {
            let kind = pair[0].kind;
            depth += kind.nesting();
            match kind {
                Kind::Operator | Kind::Minus if depth == 0 => Some(self.ident(pair[0])),
                Kind::Backquote if depth == 0 => self.leading(&pair[1..]),
                _ => None,
            }
        })
    }
}

fn before<'a>(tokens: &'a [Laid], kinds: &[Kind]) -> &'a [Laid] {
    tokens.split(|token| kinds.contains(&token.kind)).next().unwrap_or_default()
}

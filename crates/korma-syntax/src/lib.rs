//! Curry source text to syntax trees.
//!
//! [`decode`] turns bytes into text. [`parse`] blanks out the prose of a literate file and the
//! branches that conditional compilation leaves out, so that every span is an offset into the
//! decoded text; splits the rest into tokens; and then lays out and parses each top-level
//! declaration by itself, with the grammar in `grammar/curry.lalrpop`.
//!
//! There is always a tree, and it is never deeper than [`korma_base::Stacks::tree_depth`].

pub mod ast;
mod build;
pub mod codes;
mod conditional;
mod decode;
mod explain;
mod flags;
mod layout;
mod lexeme;
mod lexer;
mod limits;
mod lines;
mod literal;
mod literate;
mod module;
mod piece;
mod pragma;
mod preprocessor;
mod recover;
mod settings;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/curry.rs"
);

use std::borrow::Cow;

use korma_base::{Diagnostic, Span, sym, with_deep_stack};

pub use crate::decode::decode;
use crate::layout::{Source, TopLevel};
pub use crate::lexeme::{Lexeme, LexemeKind, lexemes};
use crate::token::Kind;

/// The size of the largest source file that is read.
pub const MAX_SOURCE_BYTES: usize = 32 << 20;

/// After this many, the rest of a file is not read.
const MAX_ERRORS: usize = 100;

/// What is known about a source text from outside it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// It is an `.lcurry` file.
    pub literate: bool,
    /// The symbols of conditional compilation. A later one overrides an earlier one.
    pub defines: Vec<(String, i64)>,
}

/// What the import graph needs to know of a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub name: Option<ast::Ident>,
    /// The modules of [`ast::Module::imports`], in order and with repetitions.
    pub imports: Vec<ast::Ident>,
    /// The Prelude is imported without being named, so it is not among `imports`.
    pub has_implicit_prelude: bool,
    /// Its FlatCurry may use set functions, whether or not it imports them.
    pub has_default_rules: bool,
}

/// A comment, with its `--` or `{- -}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment<'a> {
    pub span: Span,
    pub text: &'a str,
}

/// Parses a module. The diagnostics are errors, at most one for each declaration.
pub fn parse(text: &str, options: &Options) -> (ast::Module, Vec<Diagnostic>) {
    parse_while(text, options, |_| true)
}

/// Reads only the start of a module. Mistakes are left for [`parse`] to report.
pub fn parse_header(text: &str, options: &Options) -> Header {
    let (module, _) =
        parse_while(text, options, |kind| !matches!(kind, Kind::Equals | Kind::DoubleColon));
    let imports: Vec<_> = module.imports.iter().map(|import| import.module).collect();
    let names_prelude = module.name.iter().chain(&imports).any(|it| it.name == sym!("Prelude"));
    let has_implicit_prelude = !names_prelude && !module.settings.extensions.no_implicit_prelude;
    let has_default_rules = module.settings.default_rules;
    Header { name: module.name, imports, has_implicit_prelude, has_default_rules }
}

/// Parses a text that is one expression.
#[allow(clippy::result_large_err, reason = "called once for a whole text")]
pub fn parse_expression(text: &str) -> Result<ast::Expr, Diagnostic> {
    if text.len() > MAX_SOURCE_BYTES {
        return Err(decode::too_large());
    }
    let mut tokens = lexer::tokens(text, |_| true);
    let goal =
        token::Token { kind: Kind::Goal, span: Span::default(), starts_line: false, column: 0 };
    tokens.insert(0, goal);
    let mut reader = piece::PieceReader::new(Source::new(text, &tokens, TopLevel::Column(0)));
    let (result, end) = with_deep_stack(|| reader.read(0));
    match (result, tokens[end]) {
        (Ok(build::Piece::Expr(expr)), token::Token { kind: Kind::End, .. }) => Ok(expr),
        (Ok(_), rest) => {
            Err(Diagnostic::error(codes::SYNTAX_ERROR, rest.span, "expected only one expression"))
        }
        (Err(error), _) => Err(*error),
    }
}

/// The comments in the code of a module, in order.
pub fn comments<'a>(text: &'a str, options: &Options) -> Vec<Comment<'a>> {
    let code = extract_code(text, options, &mut Vec::new());
    let spans = lexer::Lexer::new(&code).filter(|it| it.kind == Kind::Comment).map(|it| it.span);
    spans
        .map(|span| {
            let text = token::slice(text, span).trim_end_matches('\r');
            Comment { span: Span { end: span.start + text.len() as u32, ..span }, text }
        })
        .collect()
}

/// Parses the tokens up to the first for which `goes_on` is false.
fn parse_while(
    text: &str,
    options: &Options,
    goes_on: impl Fn(Kind) -> bool,
) -> (ast::Module, Vec<Diagnostic>) {
    let mut module = ast::Module::default();
    if text.len() > MAX_SOURCE_BYTES {
        module.is_incomplete = true;
        return (module, vec![decode::too_large()]);
    }
    let mut errors = Vec::new();
    let code = extract_code(text, options, &mut errors);
    let tokens = lexer::tokens(&code, goes_on);
    let pragmas = pragma::read(&code, &tokens);
    module.settings = pragmas.settings;
    // What follows from text that is missing, or is not yet Curry, is no mistake of its own.
    module.is_incomplete = !errors.is_empty() || pragmas.needs_preprocessor;
    let is_doubtful = module.is_incomplete;
    let mut later_errors = Vec::new();
    with_deep_stack(|| {
        module::read(&code, &tokens[pragmas.length..], &mut module, &mut later_errors)
    });
    errors.extend(pragmas.diagnostics);
    errors.extend(later_errors.into_iter().filter(|_| !is_doubtful));
    (module, errors)
}

/// The text with all that is not code blanked out.
fn extract_code<'a>(
    text: &'a str,
    options: &Options,
    errors: &mut Vec<Diagnostic>,
) -> Cow<'a, str> {
    let code = match options.literate {
        true => Cow::Owned(literate::extract_code(text, errors)),
        false => Cow::Borrowed(text),
    };
    let pragmas = pragma::read(&code, &lexer::tokens(&code, pragma::may_contain));
    if !pragmas.settings.extensions.cpp {
        return code;
    }
    let defines = options.defines.iter().chain(&pragmas.defines);
    Cow::Owned(conditional::select_branches(&code, defines, errors))
}

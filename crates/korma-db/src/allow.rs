//! `-- korma: allow(CODE)` comments.
//!
//! | The comment stands | It covers |
//! |---|---|
//! | after code | that line |
//! | above code, or after a signature | that operation, or else that line with its continuation |
//! | before the first declaration, and apart from it | the module |

use std::ops::RangeInclusive;

use korma_base::{Diagnostic, Span, Symbol, closest_name};
use korma_flatcurry::FunctionSource;
use korma_syntax::Comment;
use rustc_hash::FxHashMap;

use crate::compile::{compiled, parsed, syntax_options};
use crate::database::Db;
use crate::file::decoded;
use crate::{Format, Module, Text, codes, words};

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Allowances {
    pub(crate) valid: Vec<Allowance>,
    pub(crate) invalid: Vec<Diagnostic>,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Allowance {
    pub(crate) code: &'static str,
    comment: Span,
    lines: Vec<RangeInclusive<usize>>,
}

const MARKER: &str = "korma:";

impl Allowance {
    pub(crate) fn covers(&self, code: &str, line: usize) -> bool {
        self.lines.iter().any(|lines| lines.contains(&line))
            && codes::family(code) == codes::family(self.code)
    }

    pub(crate) fn unused(&self) -> Diagnostic {
        let message = format!("`allow({})` is unused: there is no such warning here", self.code);
        Diagnostic::warning(codes::UNUSED_ALLOW, self.comment, message).with_help("remove it")
    }
}

#[salsa::tracked]
pub(crate) fn allowances(db: &dyn Db, module: Module) -> Allowances {
    let file = module.source(db);
    let (text, mut found) = (&decoded(db, file).0, Allowances::default());
    if file.format(db) == Format::FlatCurry || !text.as_str().contains(MARKER) {
        return found;
    }
    let comments = korma_syntax::comments(text.as_str(), &syntax_options(db, file));
    let layout = Layout::new(db, module, &comments);
    for comment in &comments {
        let content =
            comment.text.strip_prefix("--").map(|rest| rest.trim_start_matches(['-', ' ', '\t']));
        match content.and_then(|content| content.strip_prefix(MARKER)).map(parse_codes) {
            Some(Ok(codes)) => found.valid.extend(codes.into_iter().map(|code| Allowance {
                code,
                comment: comment.span,
                lines: layout.lines_covered_by(comment.span),
            })),
            Some(Err(why)) => {
                found.invalid.push(Diagnostic::warning(codes::INVALID_ALLOW, comment.span, why))
            }
            None => {}
        }
    }
    found
}

fn parse_codes(directive: &str) -> Result<Vec<&'static str>, String> {
    let list = directive.trim_start().strip_prefix("allow").map(str::trim_start);
    let list = list.and_then(|list| list.strip_prefix('(')?.split_once(')'));
    let (list, _reason) = list.ok_or("expected `allow(CODE)` after `korma:`")?;
    let known = |code: &str| {
        codes::known().find(|&known| known == code).ok_or_else(|| {
            let meant = closest_name(Symbol::new(code), codes::known().map(Symbol::new));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            format!("there is no code `{}`{hint}", words::shorten(code))
        })
    };
    list.split(',').map(str::trim).map(known).collect()
}

/// A module as lines of code, with the comments blanked out.
struct Layout<'db> {
    text: &'db Text,
    /// The first is line 1.
    code: Vec<String>,
    first_declaration: usize,
    /// Each named function under the line of its first rule, and under its name.
    by_line: FxHashMap<usize, Span>,
    by_name: FxHashMap<Symbol, Vec<&'db FunctionSource>>,
}

impl<'db> Layout<'db> {
    fn new(db: &'db dyn Db, module: Module, comments: &[Comment<'_>]) -> Layout<'db> {
        let file = module.source(db);
        let text = &decoded(db, file).0;
        let first = parsed(db, file).0.decls.first();
        let mut layout = Layout {
            text,
            code: code_lines(text, comments, file.format(db) == Format::Literate),
            first_declaration: first.map_or(usize::MAX, |decl| text.line_of(decl.span.start)),
            by_line: FxHashMap::default(),
            by_name: FxHashMap::default(),
        };
        for function in compiled(db, module).source_map.functions.values() {
            let Some(name) = function.name else { continue };
            let extent = layout.by_line.entry(text.line_of(function.span.start));
            extent.and_modify(|it| *it = it.to(function.extent)).or_insert(function.extent);
            layout.by_name.entry(name).or_default().push(function);
        }
        layout
    }

    fn lines_covered_by(&self, comment: Span) -> Vec<RangeInclusive<usize>> {
        let own = self.text.line_of(comment.start);
        let anchor = (own..=self.code.len()).find(|&line| self.indentation(line).is_some());
        let anchor = anchor.unwrap_or(own);
        let is_blank = |line| {
            self.text.slice(self.text.line_span(line)).trim_matches([' ', '\t', '>']).is_empty()
        };
        if anchor < self.first_declaration
            || (anchor == self.first_declaration && (own..anchor).any(is_blank))
        {
            return vec![1..=usize::MAX];
        }
        let mut extents = self.declared_by_signature(anchor);
        if anchor == own && extents.is_empty() {
            return vec![own..=own];
        }
        extents.extend(self.by_line.get(&anchor));
        let lines = |span: Span| self.text.line_of(span.start)..=self.text.line_of(span.end);
        extents.into_iter().map(lines).chain([own..=self.end_of_block(anchor)]).collect()
    }

    /// The extents of the functions that a signature on this line is for: the nearest of each name.
    fn declared_by_signature(&self, line: usize) -> Vec<Span> {
        let code = self.code.get(line - 1).map_or("", |code| code.trim_start());
        let code = code.strip_prefix("where ").or(code.strip_prefix("let ")).unwrap_or(code);
        let Some((names, _)) = code.split_once("::") else { return Vec::new() };
        let here = self.text.line_span(line).start;
        let nearest = |name: &str| {
            let functions =
                self.by_name.get(&Symbol::new(name.trim_matches([' ', '\t', '(', ')'])))?;
            let extents = functions.iter().map(|function| function.extent);
            extents.min_by_key(|extent| (extent.end < here, extent.start.abs_diff(here)))
        };
        names.split(',').map_while(nearest).collect()
    }

    fn end_of_block(&self, first: usize) -> usize {
        let outer = self.indentation(first).unwrap_or(0);
        let ends = |&line: &usize| self.indentation(line).is_some_and(|inner| inner <= outer);
        (first + 1..=self.code.len()).find(ends).map_or(usize::MAX, |next| next - 1)
    }

    /// `None` for a line without code.
    fn indentation(&self, line: usize) -> Option<usize> {
        let code = self.code.get(line - 1).filter(|code| !code.trim().is_empty())?;
        let blanks = code.chars().take_while(|c| c.is_whitespace());
        Some(blanks.fold(0, |width, c| if c == '\t' { (width / 8 + 1) * 8 } else { width + 1 }))
    }
}

fn code_lines(text: &Text, comments: &[Comment<'_>], is_literate: bool) -> Vec<String> {
    let mut bytes = text.as_str().as_bytes().to_vec();
    for comment in comments {
        let inside = bytes.get_mut(comment.span.range()).unwrap_or_default();
        inside.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
    let code = |line: &str| match line.strip_prefix('>') {
        _ if !is_literate => line.to_owned(),
        Some(code) => format!(" {code}"),
        None => String::new(),
    };
    String::from_utf8_lossy(&bytes).lines().map(code).collect()
}

//! `-- korma: allow(CODE)` comments.
//!
//! | The comment stands | It covers |
//! |---|---|
//! | after code | that line |
//! | above code, or after a signature | that operation, or else that line with its continuation |
//! | before the first declaration, and apart from it | the module |

use std::ops::RangeInclusive;

use korma_base::{Diagnostic, Span, Symbol, closest_name};
use korma_flatcurry::{FunctionSource, SourceMap};
use korma_syntax::{Comment, Options};
use rustc_hash::FxHashMap;

use crate::{codes, words};

/// The comments of one module.
#[derive(Default, PartialEq, Eq)]
pub struct Allowances {
    pub valid: Vec<Allowance>,
    pub invalid: Vec<Diagnostic>,
}

#[derive(PartialEq, Eq)]
pub struct Allowance {
    pub code: &'static str,
    comment: Span,
    /// The offsets in the lines that it covers.
    covered: Vec<RangeInclusive<u32>>,
}

/// A module's text, with what the front end has made of it.
pub struct Annotated<'a> {
    pub text: &'a str,
    pub options: &'a Options,
    pub first_declaration: Option<Span>,
    pub source_map: &'a SourceMap,
}

const MARKER: &str = "korma:";

impl Allowance {
    /// Whether it silences a warning that starts at this offset.
    pub fn covers(&self, code: &str, offset: u32) -> bool {
        self.covered.iter().any(|covered| covered.contains(&offset))
            && codes::family(code) == codes::family(self.code)
    }

    pub fn unused(&self) -> Diagnostic {
        let message = format!("`allow({})` is unused: there is no such warning here", self.code);
        Diagnostic::warning(codes::UNUSED_ALLOW, self.comment, message).with_help("remove it")
    }
}

impl Allowances {
    /// A quick test that spares most modules all else.
    pub fn may_be_in(text: &str) -> bool {
        text.contains(MARKER)
    }

    /// `known` are the codes of all diagnostics.
    pub fn of(module: &Annotated<'_>, known: &[&'static str]) -> Allowances {
        let comments = korma_syntax::comments(module.text, module.options);
        let (layout, mut found) = (Layout::new(module, &comments), Allowances::default());
        for comment in &comments {
            let content = comment.text.strip_prefix("--");
            let content = content.map(|rest| rest.trim_start_matches(['-', ' ', '\t']));
            let directive = content.and_then(|content| content.strip_prefix(MARKER));
            match directive.map(|directive| parse_codes(directive, known)) {
                Some(Ok(codes)) => found.valid.extend(codes.into_iter().map(|code| {
                    let lines = layout.lines_covered_by(comment.span).into_iter();
                    let covered = lines.map(|lines| layout.offsets_in(lines)).collect();
                    Allowance { code, comment: comment.span, covered }
                })),
                Some(Err(why)) => {
                    found.invalid.push(Diagnostic::warning(codes::INVALID_ALLOW, comment.span, why))
                }
                None => {}
            }
        }
        found
    }
}

fn parse_codes(directive: &str, codes: &[&'static str]) -> Result<Vec<&'static str>, String> {
    let list = directive.trim_start().strip_prefix("allow").map(str::trim_start);
    let list = list.and_then(|list| list.strip_prefix('(')?.split_once(')'));
    let (list, _reason) = list.ok_or("expected `allow(CODE)` after `korma:`")?;
    let known = |code: &str| {
        codes.iter().copied().find(|&known| known == code).ok_or_else(|| {
            let meant = closest_name(Symbol::new(code), codes.iter().copied().map(Symbol::new));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            format!("there is no code `{}`{hint}", words::shorten(code))
        })
    };
    list.split(',').map(str::trim).map(known).collect()
}

/// A module as lines of code, with the comments blanked out.
struct Layout<'a> {
    text: &'a str,
    line_starts: Vec<u32>,
    /// The first is line 1.
    code: Vec<String>,
    first_declaration: usize,
    /// Each named function under the line of its first rule, and under its name.
    by_line: FxHashMap<usize, Span>,
    by_name: FxHashMap<Symbol, Vec<&'a FunctionSource>>,
}

impl<'a> Layout<'a> {
    fn new(module: &Annotated<'a>, comments: &[Comment<'_>]) -> Layout<'a> {
        let text = module.text;
        let later_lines = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let mut layout = Layout {
            text,
            line_starts: [0].into_iter().chain(later_lines).collect(),
            code: code_lines(text, comments, module.options.literate),
            first_declaration: usize::MAX,
            by_line: FxHashMap::default(),
            by_name: FxHashMap::default(),
        };
        if let Some(first) = module.first_declaration {
            layout.first_declaration = layout.line_of(first.start);
        }
        for function in module.source_map.functions.values() {
            let Some(name) = function.name else { continue };
            let extent = layout.by_line.entry(layout.line_of(function.span.start));
            extent.and_modify(|it| *it = it.to(function.extent)).or_insert(function.extent);
            layout.by_name.entry(name).or_default().push(function);
        }
        layout
    }

    fn lines_covered_by(&self, comment: Span) -> Vec<RangeInclusive<usize>> {
        let own = self.line_of(comment.start);
        let anchor = (own..=self.code.len()).find(|&line| self.indentation(line).is_some());
        let anchor = anchor.unwrap_or(own);
        let is_blank = |line| {
            let rest = &self.text[self.start_of(line) as usize..];
            rest.trim_start_matches([' ', '\t', '>', '\r']).starts_with('\n')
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
        let lines = |span: Span| self.line_of(span.start)..=self.line_of(span.end);
        extents.into_iter().map(lines).chain([own..=self.end_of_block(anchor)]).collect()
    }

    /// The extents of the functions that a signature on this line is for: the nearest of each name.
    fn declared_by_signature(&self, line: usize) -> Vec<Span> {
        let first = self.start_of_signature(line);
        let mut lines = self.code.iter().take(self.end_of_block(first)).skip(first - 1);
        let head = lines.position(|code| code.contains("::") || code.contains('='));
        let code =
            head.map(|last| self.code[first - 1..first + last].join(" ")).unwrap_or_default();
        let code = code.trim_start();
        let code = code.strip_prefix("where ").or(code.strip_prefix("let ")).unwrap_or(code);
        let Some((names, _)) = code.split_once("::") else { return Vec::new() };
        let here = self.start_of(first);
        let nearest = |name: &str| {
            let functions =
                self.by_name.get(&Symbol::new(name.trim_matches([' ', '\t', '(', ')'])))?;
            let extents = functions.iter().map(|function| function.extent);
            extents.min_by_key(|extent| (extent.end < here, extent.start.abs_diff(here)))
        };
        names.split(',').map_while(nearest).collect()
    }

    /// The line with the names, if this one goes on with their type.
    fn start_of_signature(&self, line: usize) -> usize {
        let goes_on = |line: &usize| {
            let code = self.code.get(line - 1).map_or("?", |code| code.trim());
            code.is_empty() || ["::", "->", "=>", ","].iter().any(|it| code.starts_with(it))
        };
        (1..=line).rev().find(|line| !goes_on(line)).unwrap_or(line)
    }

    fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn start_of(&self, line: usize) -> u32 {
        self.line_starts.get(line - 1).copied().unwrap_or(self.text.len() as u32)
    }

    fn offsets_in(&self, lines: RangeInclusive<usize>) -> RangeInclusive<u32> {
        let next = self.line_starts.get(*lines.end());
        self.start_of(*lines.start())..=next.map_or(u32::MAX, |next| next - 1)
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

fn code_lines(text: &str, comments: &[Comment<'_>], is_literate: bool) -> Vec<String> {
    let mut bytes = text.as_bytes().to_vec();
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

//! Conditional compilation: `#if`, `#ifdef`, `#ifndef`, `#elif`, `#else`, `#endif`, `#define` and
//! `#undef`. Symbols stand for numbers, and are not replaced in the code.

use korma_base::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::lines::lines;

/// Blanks out the directives and the branches that are not taken, and reports the first mistake.
pub(crate) fn select_branches<'a>(
    text: &'a str,
    defines: impl Iterator<Item = &'a (String, i64)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> String {
    let symbols = defines.map(|(name, value)| (name.as_str(), *value)).collect();
    let mut state = State { symbols, open: Vec::new() };
    let mut output = String::with_capacity(text.len());
    let mut first_error = None;
    for line in lines(text) {
        if let Some(directive) = line.text.trim().strip_prefix('#') {
            if let Err(message) = state.obey(directive, line.span()) {
                first_error.get_or_insert_with(|| error(line.span(), message));
            }
            line.blank_into(&mut output);
        } else if state.is_active() {
            output.push_str(line.text);
        } else {
            line.blank_into(&mut output);
        }
    }
    diagnostics.extend(first_error.or_else(|| {
        let end = Span::new(text.len(), text.len());
        let opening = state.open.last()?.span;
        Some(error(end, "the file ends before `#endif`").with_label(opening, "this is not closed"))
    }));
    output
}

/// A value as `#define` and `-D` take it.
pub(crate) fn number(text: &str) -> Option<i64> {
    text.parse().ok().filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
}

struct State<'a> {
    symbols: FxHashMap<&'a str, i64>,
    open: Vec<Conditional>,
}

struct Conditional {
    span: Span,
    is_active: bool,
    /// No later branch can be taken.
    is_settled: bool,
    has_else: bool,
}

const BAD_CONDITION: &str =
    "expected a condition: `defined(NAME)`, `!defined(NAME)` or a comparison such as `NAME >= 3`";
const BAD_NAME: &str = "expected one name after this directive";

impl<'a> State<'a> {
    fn is_active(&self) -> bool {
        self.open.last().is_none_or(|conditional| conditional.is_active)
    }

    /// A directive with a mistake still opens or closes its conditional.
    fn obey(&mut self, directive: &'a str, span: Span) -> Result<(), &'static str> {
        let (keyword, argument) = split_word(directive);
        match keyword {
            "if" => self.open(span, self.evaluate(argument).ok_or(BAD_CONDITION)),
            "ifdef" => self.open(span, self.is_defined(argument).ok_or(BAD_NAME)),
            "ifndef" => self.open(span, self.is_defined(argument).map(|is| !is).ok_or(BAD_NAME)),
            "elif" => self.branch(self.evaluate(argument).ok_or(BAD_CONDITION), false),
            "else" => self.branch(Ok(true), true).and(nothing(argument)),
            "endif" => self.open.pop().ok_or("`#endif` without an `#if`").and(nothing(argument)),
            "define" => {
                let (name, value) = split_word(argument);
                let value = number(value).filter(|_| is_name(name));
                let value = value.ok_or("expected a name and a number after `#define`")?;
                if self.is_active() {
                    self.symbols.insert(name, value);
                }
                Ok(())
            }
            "undef" if !is_name(argument) => Err(BAD_NAME),
            "undef" => {
                if self.is_active() {
                    self.symbols.remove(argument);
                }
                Ok(())
            }
            _ => Err("unknown directive: expected `#if`, `#ifdef`, `#ifndef`, `#elif`, `#else`, \
                      `#endif`, `#define` or `#undef`"),
        }
    }

    fn open(&mut self, span: Span, holds: Result<bool, &'static str>) -> Result<(), &'static str> {
        let is_settled = !self.is_active();
        self.open.push(Conditional { span, is_active: false, is_settled, has_else: false });
        self.branch(holds, false)
    }

    fn branch(
        &mut self,
        holds: Result<bool, &'static str>,
        is_else: bool,
    ) -> Result<(), &'static str> {
        let conditional = self.open.last_mut().ok_or("this branch has no `#if`")?;
        conditional.is_active = !conditional.is_settled && holds.unwrap_or(true);
        conditional.is_settled |= conditional.is_active;
        if std::mem::replace(&mut conditional.has_else, is_else) {
            return Err("this branch comes after the `#else`");
        }
        holds.map(|_| ())
    }

    fn is_defined(&self, name: &str) -> Option<bool> {
        is_name(name).then(|| self.symbols.contains_key(name))
    }

    fn evaluate(&self, condition: &str) -> Option<bool> {
        for (prefix, wanted) in [("defined(", true), ("!defined(", false)] {
            if let Some(rest) = condition.strip_prefix(prefix) {
                return Some(self.is_defined(rest.strip_suffix(')')?.trim())? == wanted);
            }
        }
        let (name, rest) = split_word(condition);
        let operand = rest.trim_start_matches(['<', '>', '=', '!']);
        let value = number(operand.trim_start()).filter(|_| is_name(name))?;
        let order = self.symbols.get(name).unwrap_or(&0).cmp(&value);
        match rest.strip_suffix(operand)? {
            "==" => Some(order.is_eq()),
            "!=" => Some(order.is_ne()),
            "<" => Some(order.is_lt()),
            "<=" => Some(order.is_le()),
            ">" => Some(order.is_gt()),
            ">=" => Some(order.is_ge()),
            _ => None,
        }
    }
}

fn split_word(text: &str) -> (&str, &str) {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    (&text[..text.len() - rest.len()], rest.trim_start())
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && split_word(text).1.is_empty()
}

fn nothing(argument: &str) -> Result<(), &'static str> {
    if argument.is_empty() { Ok(()) } else { Err("expected nothing more after this directive") }
}

fn error(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error(codes::INVALID_DIRECTIVE, span, message)
}

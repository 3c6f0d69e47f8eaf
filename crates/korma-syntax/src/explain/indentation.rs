//! Mistakes of layout.

use korma_base::Diagnostic;

use super::expected::quote;
use super::{Mismatch, open_block};
use crate::codes;
use crate::layout::{Laid, TopLevel};
use crate::token::{Kind, Token};

impl Mismatch<'_> {
    /// A line that is not indented enough has ended something unfinished.
    pub(super) fn cut_short(&self) -> Option<Diagnostic> {
        let last = self.before.iter().rfind(|token| !token.is_inserted());
        if !self.token.starts_line || self.token.kind == Kind::End {
            return None;
        }
        if self.before.is_empty() || self.previous(1) == Some(Kind::Semicolon) {
            return self.cannot_start();
        }
        let block = open_block(self.before);
        let is_by_indentation = self.column_of(block).is_some_and(|c| self.token.column <= c)
            || self.source.is_at_margin(self.token)
            || self.previous(1) == Some(Kind::Open);
        if !self.found.is_inserted() || !is_by_indentation {
            return None;
        }
        let (item, wanted) = (self.item(block), self.wanted());
        // A left-hand side alone is more often a stray line than the start of a rule.
        let help = if self.expected.has("=") && self.expected.has("|") && block.is_none() {
            "if the unfinished line continues the one above it, indent it"
        } else {
            "finish it, or indent this line further if it belongs to it"
        };
        let message = if self.previous(1) == Some(Kind::Open) {
            format!("the block before this line is empty: expected {wanted}")
        } else {
            format!("the {item} before this line is not finished: expected {wanted}")
        };
        Some(
            self.error(codes::LAYOUT, message)
                .with_label(last?.span, format!("expected {wanted} after this"))
                .with_label(self.token.span, "this is not indented enough to continue it")
                .with_help(help),
        )
    }

    /// A line starts a new item, with a token that can only continue one.
    fn cannot_start(&self) -> Option<Diagnostic> {
        use Kind::*;
        let continues = matches!(
            self.found.kind,
            Then | Else
                | Of
                | In
                | Bar
                | Equals
                | RightArrow
                | DoubleArrow
                | DoubleColon
                | Comma
                | Operator
                | QualifiedOperator
                | Colon
                | Backquote
                | Deriving
        );
        if !continues || self.before.last().is_some_and(|last| !last.is_inserted()) {
            return None;
        }
        let (item, found) = (self.item(open_block(self.before)), quote(self.text(self.token.span)));
        if found.starts_with("`#") {
            let error = self.error(codes::SYNTAX_ERROR, self.expectation());
            return Some(error.with_help("directives need `{-# LANGUAGE CPP #-}`"));
        }
        let message = format!("this line is indented as a new {item}, but starts with {found}");
        Some(self.error(codes::LAYOUT, message).with_help("indent it further"))
    }

    /// A line that was meant as an item of a block stands in another column.
    pub fn misaligned(&self) -> Option<Diagnostic> {
        use Kind::*;
        let line = self.line_start()?;
        let first = self.source.tokens[self.laid(line).source as usize];
        let previous = self.before[..line].last()?.kind;
        let continues = matches!(first.kind, Then | Else | Of | In | Bar | Equals | Where | Comma);
        let wanted_item = match self.found.kind {
            _ if continues || first.kind.nesting() < 0 || matches!(previous, Semicolon | Open) => {
                return None;
            }
            _ if line == self.before.len() && (previous == Close || self.starts_declaration()) => {
                None
            }
            _ if !self.expected.is_complete() => return None,
            Equals | Bar => Some("declaration"),
            LeftArrow => Some("statement"),
            RightArrow => Some("alternative"),
            _ => return None,
        };
        let (block, column) = self
            .nearby_blocks(line)
            .filter(|&block| wanted_item.is_none_or(|item| item == self.item(block)))
            .filter_map(|block| Some((block, self.column_of(block)?)))
            .min_by_key(|&(block, column)| (column.abs_diff(first.column), block.is_none()))?;
        (column != first.column).then(|| self.wrong_column(first, block, column))
    }

    /// The blocks that end before the token at `index`, and the one that it then stands in.
    fn nearby_blocks(&self, index: usize) -> impl Iterator<Item = Option<usize>> {
        const MOST_CLOSED: usize = 20;
        let before = &self.before[..index];
        let closed = before.iter().rev().take_while(|token| token.kind == Kind::Close).count();
        (0..=closed.min(MOST_CLOSED)).map(move |skipped| open_block(&before[..index - skipped]))
    }

    fn wrong_column(&self, first: Token, block: Option<usize>, column: u32) -> Diagnostic {
        let item = self.item(block);
        let message = format!(
            "this line starts in column {}, but the {item}s before it start in column {column}",
            first.column
        );
        let effect =
            if first.column < column { "ends their block" } else { "continues the last one" };
        let mut help = format!("if it is a new {item}, move it to column {column}");
        let mut error =
            self.error(codes::LAYOUT, message).with_label(first.span, format!("so this {effect}"));
        match block.and_then(|index| self.before.get(index + 1)) {
            Some(start) => error = error.with_label(start.span, format!("the first {item}")),
            None if self.starts_declaration() => {}
            None => help.push_str("; if it is a local one, put `where` before it"),
        }
        if self.text(self.before[0].span.to(self.token.span)).contains('\t') {
            error =
                error.with_note("a tab advances to the next of the columns 9, 17, 25 and so on");
        }
        error.with_help(help)
    }

    fn starts_declaration(&self) -> bool {
        use Kind::*;
        matches!(self.found.kind, Data | Type | Newtype | Class | Instance | Import | Infix)
    }

    /// The index of the first written token on the line of the one found.
    fn line_start(&self) -> Option<usize> {
        (0..=self.before.len()).rev().find(|&index| {
            let laid = self.laid(index);
            !laid.is_inserted() && self.source.tokens[laid.source as usize].starts_line
        })
    }

    fn laid(&self, index: usize) -> Laid {
        self.before.get(index).copied().unwrap_or(self.found)
    }

    /// The column of the items of a block without braces, or else of the module.
    fn column_of(&self, block: Option<usize>) -> Option<u32> {
        match (block.map(|index| self.before[index]), self.source.top_level) {
            (Some(open), _) => {
                open.is_inserted().then(|| self.source.tokens[open.source as usize].column)
            }
            (None, TopLevel::Column(column)) => Some(column),
            (None, TopLevel::Braces) => None,
        }
    }
}

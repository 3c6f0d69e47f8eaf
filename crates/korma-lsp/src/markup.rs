//! Text for a pop-up, as Markdown or plain. Nothing that the user wrote becomes a link, a tag or
//! the end of a code block.

use lsp_types::{MarkupContent, MarkupKind};

pub(crate) struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    pub(crate) fn new(is_markdown: bool) -> Markup {
        Markup { is_markdown, blocks: Vec::new() }
    }

    pub(crate) fn code(&mut self, code: &str) {
        let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest_run + 1));
        self.push(format!("{fence}curry\n{code}\n{fence}"), code);
    }

    pub(crate) fn answer(&mut self, question: &str, word: &str, meaning: &str) {
        self.push(
            format!("{question} **{word}**: {meaning}"),
            &format!("{question} {word}: {meaning}"),
        );
    }

    /// Of Markdown's syntax only `code` in backquotes and indented examples keep their meaning.
    pub(crate) fn prose(&mut self, text: &str) {
        let lines: Vec<&str> = text.lines().collect();
        let is_example = |line: &str| line.starts_with("    ") || line.starts_with('\t');
        for block in lines.split(|line| line.trim().is_empty()) {
            for part in block.chunk_by(|a, b| is_example(a) == is_example(b)) {
                if part.iter().all(|line| is_example(line)) {
                    self.code(&part.join("\n"));
                } else {
                    let escaped: Vec<String> =
                        part.iter().map(|line| escape(line.trim())).collect();
                    self.push(escaped.join("\n"), &part.join("\n"));
                }
            }
        }
    }

    pub(crate) fn finish(self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }

    fn push(&mut self, markdown: String, plain: &str) {
        self.blocks.push(if self.is_markdown { markdown } else { plain.to_owned() });
    }
}

fn escape(line: &str) -> String {
    let pieces: Vec<&str> = line.split('`').collect();
    let inner = pieces.get(1..pieces.len() - 1).unwrap_or_default();
    let quotes_pair_up = pieces.len() % 2 == 1 && inner.iter().all(|piece| !piece.is_empty());
    let mut escaped = String::new();
    let mut is_code = false;
    for (at, character) in line.char_indices() {
        if character == '`' && quotes_pair_up {
            is_code = !is_code;
        } else if !is_code && ("\\`*_[]<&~|".contains(character) || at == 0 && starts_block(line)) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// A heading, a quotation or a rule. An item of a list is harmless.
fn starts_block(line: &str) -> bool {
    line.starts_with(['#', '>', '=']) || line.starts_with('-') && !line.starts_with("- ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paired_backquotes_keep_their_meaning() {
        assert_eq!(escape("`a*b` is <b>[x](y)"), r"`a*b` is \<b>\[x\](y)");
        assert_eq!(escape("one ` *"), r"one \` \*");
        assert_eq!(escape("``<b>` `"), r"\`\`\<b>\` \`");
        assert_eq!(escape("# title"), r"\# title");
    }

    #[test]
    fn code_cannot_close_its_block() {
        let mut markup = Markup::new(true);
        markup.code("f \"```\"");
        assert_eq!(markup.finish().value, "````curry\nf \"```\"\n````");
    }
}

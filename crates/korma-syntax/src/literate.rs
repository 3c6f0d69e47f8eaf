//! Literate files: code stands after a `>` or between `\begin{code}` and `\end{code}`.

use korma_base::{Diagnostic, Span};

use crate::codes;
use crate::lines::{Line, lines};

/// White space that takes no column. It replaces a `>`, since columns count from after that.
pub(crate) const NO_WIDTH: char = '\r';

/// Blanks out everything but the code, and reports the first mistake.
pub(crate) fn extract_code(text: &str, diagnostics: &mut Vec<Diagnostic>) -> String {
    let mut reader = Reader::default();
    lines(text).for_each(|line| reader.read(line));
    let end = Span::new(text.len(), text.len());
    if let Some(opening) = reader.environment {
        reader.error.get_or_insert(
            error(end, "the file ends before `\\end{code}`")
                .with_label(opening, "the code starts here"),
        );
    }
    if reader.code.trim().is_empty() {
        reader.error.get_or_insert(
            error(Span::default(), "this literate file has no code")
                .with_help("start each line of code with `> `, or name the file `.curry`"),
        );
    }
    diagnostics.extend(reader.error);
    reader.code
}

#[derive(Default)]
struct Reader {
    code: String,
    /// The `\begin{code}` that is open.
    environment: Option<Span>,
    previous: Role,
    error: Option<Diagnostic>,
}

#[derive(Clone, Copy, Default)]
enum Role {
    #[default]
    Blank,
    Code(Span),
    Prose(Span),
}

impl Reader {
    fn read(&mut self, line: Line) {
        let role = self.role(line);
        match role {
            Role::Code(_) if self.environment.is_some() => self.code.push_str(line.text),
            Role::Code(_) => {
                self.code.push(NO_WIDTH);
                self.code.push_str(&line.text[1..]);
            }
            Role::Blank | Role::Prose(_) => line.blank_into(&mut self.code),
        }
        if let (Role::Code(code), Role::Prose(prose)) | (Role::Prose(prose), Role::Code(code)) =
            (self.previous, role)
        {
            self.error.get_or_insert_with(|| {
                error(code, "a line of code stands directly next to a line of prose")
                    .with_label(prose, "this line is prose, as it does not start with `>`")
                    .with_help("put a blank line between them, or add the missing `>`")
            });
        }
        self.previous = role;
    }

    fn role(&mut self, line: Line) -> Role {
        let span = line.span();
        let mistake = match line.text.trim_end() {
            "\\begin{code}" => {
                self.environment.replace(span).map(|_| "`\\begin{code}` inside code")
            }
            "\\end{code}" => {
                self.environment.take().is_none().then_some("`\\end{code}` outside code")
            }
            "" => None,
            text if self.environment.is_some() || text.starts_with('>') => return Role::Code(span),
            _ => return Role::Prose(span),
        };
        if let Some(message) = mistake {
            self.error.get_or_insert_with(|| error(span, message));
        }
        Role::Blank
    }
}

fn error(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error(codes::INVALID_LITERATE, span, message)
}

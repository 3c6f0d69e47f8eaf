//! Bounds on the shape of a declaration, checked on its tokens before any tree exists.
//!
//! The depth is an upper estimate of what later phases make of the tree: they nest the links of
//! an operator chain, the arguments of a call, the guards of a rule and the items of a block. Only
//! the elements of lists and tuples stay side by side.

use korma_base::{Diagnostic, Span, Stacks};

use crate::codes;
use crate::layout::Laid;
use crate::token::Kind;

const MAX_BRACKET_DEPTH: usize = 1000;
const MAX_TUPLE_WIDTH: usize = 1024;

pub(crate) fn check(tokens: &[Laid]) -> Result<(), Box<Diagnostic>> {
    if tokens.len() <= MAX_BRACKET_DEPTH.min(Stacks::get().tree_depth) {
        return Ok(());
    }
    let mut meter = Meter {
        outer: Vec::new(),
        group: Group::new(Kind::End),
        brackets: 0,
        // The lists of a header or an import look like tuples.
        has_tuples: !matches!(tokens[0].kind, Kind::Module | Kind::Import),
    };
    let mut previous = Kind::End;
    for token in tokens {
        meter.read(*token, previous).map_err(|message| too_large(token.span, tokens, message))?;
        previous = token.kind;
    }
    Ok(())
}

fn too_large(span: Span, tokens: &[Laid], message: String) -> Diagnostic {
    let span = if span.is_empty() { tokens[0].span } else { span };
    Diagnostic::error(codes::SOURCE_LIMIT, span, message).with_help("split it into smaller parts")
}

struct Meter {
    outer: Vec<Group>,
    group: Group,
    brackets: usize,
    has_tuples: bool,
}

/// What stands between two brackets, or in a block.
struct Group {
    /// The bracket, or the keyword of the block.
    opener: Kind,
    commas: usize,
    has_bar: bool,
    /// Items that nest the later ones: statements, guards, declarations.
    steps: usize,
    deepest_finished_item: usize,
    /// Of the current item: its operators and the like, the length of its current application,
    /// and the depth of its deepest application and of its deepest inner group.
    links: usize,
    atoms: usize,
    longest_application: usize,
    deepest_inner: usize,
}

impl Meter {
    fn read(&mut self, token: Laid, previous: Kind) -> Result<(), String> {
        let is_bracket = usize::from(!token.is_inserted());
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace | Kind::Open => {
                self.brackets += is_bracket;
                let opener = if token.kind == Kind::Open { previous } else { token.kind };
                self.outer.push(std::mem::replace(&mut self.group, Group::new(opener)));
            }
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace | Kind::Close => {
                self.brackets = self.brackets.saturating_sub(is_bracket);
                if let Some(outer) = self.outer.pop() {
                    let inner = std::mem::replace(&mut self.group, outer);
                    self.group.absorb(&inner);
                }
            }
            kind => self.group.read(kind),
        }
        self.verdict()
    }

    fn verdict(&self) -> Result<(), String> {
        let is_tuple = self.has_tuples && self.group.opener == Kind::LeftParen;
        if self.brackets > MAX_BRACKET_DEPTH {
            Err(format!("brackets are nested deeper than the limit of {MAX_BRACKET_DEPTH}"))
        } else if is_tuple && self.group.commas >= MAX_TUPLE_WIDTH {
            Err(format!("this tuple has more than the limit of {MAX_TUPLE_WIDTH} components"))
        } else if self.outer.len() + self.group.depth() > Stacks::get().tree_depth {
            let limit = Stacks::get().describe_limit(Stacks::get().tree_depth);
            Err(format!(
                "this declaration is nested deeper than the limit of {limit}, \
                 counting each operator, argument, guard, statement and local declaration"
            ))
        } else {
            Ok(())
        }
    }
}

impl Group {
    fn new(opener: Kind) -> Group {
        Group {
            opener,
            commas: 0,
            has_bar: false,
            steps: 0,
            deepest_finished_item: 0,
            links: 0,
            atoms: 0,
            longest_application: 0,
            deepest_inner: 0,
        }
    }

    fn depth(&self) -> usize {
        self.steps + self.deepest_item()
    }

    fn deepest_item(&self) -> usize {
        self.deepest_finished_item.max(self.links + self.longest_application + self.deepest_inner)
    }

    fn read(&mut self, kind: Kind) {
        use Kind::*;
        match kind {
            Name | QualifiedName | Integer | Literal | Underscore | At | Tilde => self.add_atom(),
            Operator | QualifiedOperator | Colon | Minus | Backquote | RightArrow | If | In
            | DoubleColon => (self.links, self.atoms) = (self.links + 1, 0),
            Comma => {
                self.commas += 1;
                // Qualifiers and the fields of a record nest.
                self.finish_item(self.has_bar || self.opener == LeftBrace);
            }
            Semicolon | Bar => {
                self.has_bar |= kind == Bar;
                self.finish_item(true);
            }
            _ => self.atoms = 0,
        }
    }

    fn add_atom(&mut self) {
        self.atoms += 1;
        self.longest_application = self.longest_application.max(self.atoms);
    }

    fn finish_item(&mut self, nests: bool) {
        self.deepest_finished_item = self.deepest_item();
        self.steps += usize::from(nests);
        (self.links, self.atoms, self.longest_application, self.deepest_inner) = (0, 0, 0, 0);
    }

    fn absorb(&mut self, inner: &Group) {
        self.add_atom();
        // Local declarations enclose the code that they scope over.
        if matches!(inner.opener, Kind::Let | Kind::Where) {
            self.steps += inner.steps;
            self.deepest_inner = self.deepest_inner.max(inner.deepest_item() + 1);
        } else {
            self.deepest_inner = self.deepest_inner.max(inner.depth() + 1);
        }
    }
}

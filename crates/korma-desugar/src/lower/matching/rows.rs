//! The rows of a match: what each arm still asks of the remaining subjects.

use korma_base::{Literal, QName, prelude};
use korma_types::typed::{LocalId, Pattern, PatternKind};

use crate::core::Test;
use crate::lower::Lowerer;
use crate::lower::expr::at_type;

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub arm: usize,
    pub cells: Vec<Cell<'a>>,
    /// The arm's variables that are matched so far, each with its subject.
    pub aliases: Vec<(LocalId, LocalId)>,
}

/// A pattern without the variables at its top. Lists and strings are taken apart step by step.
#[derive(Clone)]
pub(super) enum Cell<'a> {
    Any,
    Constructor(QName, &'a [Pattern]),
    Literal(Literal),
    List(&'a [Pattern]),
    String(&'a str),
}

/// What one branch of a switch asks of its subject.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Check {
    Test(Test),
    /// Equality with a whole string.
    String(String),
}

impl<'a> Cell<'a> {
    pub fn is_any(&self) -> bool {
        matches!(self, Cell::Any)
    }

    /// What it asks for, and how many fields that has.
    pub fn check(&self, keeps_strings: bool) -> Option<(Check, usize)> {
        let constructor = |name, fields| Some((Check::Test(Test::Constructor(name)), fields));
        match self {
            Cell::Any => None,
            Cell::Constructor(name, fields) => constructor(*name, fields.len()),
            Cell::Literal(literal) => Some((Check::Test(Test::Literal(literal.clone())), 0)),
            Cell::String(text) if keeps_strings => Some((Check::String((*text).to_owned()), 0)),
            Cell::List([]) | Cell::String("") => constructor(prelude!("[]"), 0),
            Cell::List(_) | Cell::String(_) => constructor(prelude!(":"), 2),
        }
    }
}

impl<'a> Row<'a> {
    pub fn new(
        lowerer: &Lowerer,
        arm: usize,
        patterns: &'a [Pattern],
        subjects: &[LocalId],
    ) -> Row<'a> {
        let mut row = Row { arm, cells: Vec::new(), aliases: Vec::new() };
        row.cells = patterns
            .iter()
            .zip(subjects)
            .map(|(p, &subject)| row.admit(lowerer, p, subject))
            .collect();
        row.cells.resize(subjects.len(), Cell::Any);
        row
    }

    /// Replaces the cell at `column`, whose check has succeeded, by those for `fields`.
    pub fn open(&mut self, lowerer: &Lowerer, column: usize, fields: &[LocalId]) {
        let cells = match (std::mem::replace(&mut self.cells[column], Cell::Any), fields) {
            (Cell::Constructor(_, patterns), _) => patterns
                .iter()
                .zip(fields)
                .map(|(p, &field)| self.admit(lowerer, p, field))
                .collect(),
            (Cell::List([first, rest @ ..]), &[head, _]) => {
                vec![self.admit(lowerer, first, head), Cell::List(rest)]
            }
            (Cell::String(text), [_, _]) => {
                let mut rest = text.chars();
                let first =
                    rest.next().map_or(Cell::Any, |first| Cell::Literal(Literal::Char(first)));
                vec![first, Cell::String(rest.as_str())]
            }
            _ => vec![Cell::Any; fields.len()],
        };
        self.cells.splice(column..=column, cells);
    }

    fn admit(&mut self, lowerer: &Lowerer, pattern: &'a Pattern, subject: LocalId) -> Cell<'a> {
        match &pattern.kind {
            PatternKind::Wildcard => Cell::Any,
            PatternKind::Var(id) | PatternKind::Lazy(id, _) => {
                self.aliases.push((*id, subject));
                Cell::Any
            }
            PatternKind::As(id, inner) => {
                self.aliases.push((*id, subject));
                self.admit(lowerer, inner, subject)
            }
            PatternKind::Literal(literal) => Cell::Literal(literal.clone()),
            PatternKind::Number(literal, typed) => {
                let converted = lowerer.type_of(*typed).head().and_then(|ty| at_type(literal, ty));
                Cell::Literal(converted.unwrap_or_else(|| literal.clone()))
            }
            PatternKind::String(text) => Cell::String(text),
            PatternKind::Constructor(name, fields) => Cell::Constructor(*name, fields),
            PatternKind::List(items) => Cell::List(items),
        }
    }
}

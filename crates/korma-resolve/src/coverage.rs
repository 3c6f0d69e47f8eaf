//! What rows of patterns cover: the values that none matches, and the rows that match nothing new.
//!
//! This follows Maranget, *Warnings for pattern matching* (2007), but lists all that is missing.
//! One column is split by constructor, and each part goes on with the rows that can match
//! it. A part without rows is missing:
//!
//! ```text
//! zip []    []       first column []:    rows `[]`     lack `(_:_)`    zip []    (_:_)
//! zip (_:_) (_:_)    first column (_:_): rows `(_:_)`  lack `[]`       zip (_:_) []
//! ```
//!
//! A warning of a failure names only the one gap that it goes through, so it cannot serve for this.

use korma_base::{Literal, QName, Symbol, prelude};
use rustc_hash::FxHashSet;

use crate::hir::{self, ExprKind, Pattern, PatternKind, RhsBody};

/// What is known of the declared data types, hidden constructors included.
pub trait Constructors {
    /// The constructors of the type of this one, with their arities.
    fn siblings(&self, constructor: QName) -> Option<Vec<(QName, usize)>>;

    /// Empty unless it is declared as a record.
    fn labels(&self, constructor: QName) -> &[Symbol];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    Any,
    Constructor(QName, Vec<Gap>),
    /// As it is written.
    Literal(String),
    /// Every value but the literals that the rows have here.
    OtherLiterals,
}

impl Gap {
    pub fn has_other_literals(&self) -> bool {
        match self {
            Gap::Constructor(_, fields) => fields.iter().any(Gap::has_other_literals),
            _ => *self == Gap::OtherLiterals,
        }
    }
}

/// What the rows lack, as rows that do not overlap. `None` if that is too large to be of use.
pub fn gaps(
    constructors: &dyn Constructors,
    rows: &[&[Pattern]],
    width: usize,
) -> Option<Vec<Vec<Gap>>> {
    if rows.iter().any(|row| row.len() != width) {
        return None;
    }
    let rows = rows.iter().map(|row| row.iter().map(Cell::of).collect()).collect();
    Splitter { constructors, budget: BUDGET }.gaps(rows, width)
}

/// The alternatives of a `case` to which the earlier ones leave no value, as far as a budget goes.
pub(crate) fn unreachable<'a>(
    constructors: &dyn Constructors,
    alternatives: &'a [hir::Alternative],
) -> Vec<&'a hir::Alternative> {
    let mut splitter = Splitter { constructors, budget: BUDGET };
    let (mut covering, mut found) = (Vec::new(), Vec::new());
    for alternative in alternatives {
        let row = vec![Cell::of(&alternative.pattern)];
        match splitter.adds_a_value(&covering, &row) {
            None => break,
            Some(false) => found.push(alternative),
            Some(true) if alternative.rhs.may_fall_through() => {}
            Some(true) => covering.push(row),
        }
    }
    found
}

impl hir::Rhs {
    /// Whether its guards may all be false.
    pub fn may_fall_through(&self) -> bool {
        matches!(&self.body, RhsBody::Guarded(all) if !all.iter().any(|(it, _)| always_holds(it)))
    }
}

pub(crate) fn always_holds(guard: &hir::Expr) -> bool {
    guard.kind == ExprKind::Global(prelude!("otherwise"))
        || guard.kind == ExprKind::Constructor(prelude!("True"))
}

/// How many cells may be looked at or made.
const BUDGET: usize = 5_000_000;

const MOST_GAPS: usize = 1_000;

/// A pattern, or the rest of one, without what does not affect matching.
#[derive(Clone, Copy)]
enum Cell<'a> {
    Any,
    Pattern(&'a Pattern),
    List(&'a [Pattern]),
    String(&'a str),
    Char(char),
}

type Row<'a> = Vec<Cell<'a>>;

struct Splitter<'a> {
    constructors: &'a dyn Constructors,
    budget: usize,
}

impl Splitter<'_> {
    fn gaps(&mut self, mut rows: Vec<Row>, width: usize) -> Option<Vec<Vec<Gap>>> {
        self.budget = self.budget.checked_sub((rows.len() + 1) * (width + 1))?;
        if rows.is_empty() {
            return Some(vec![vec![Gap::Any; width]]);
        }
        if rows.iter().any(|row| row.iter().all(|cell| matches!(cell, Cell::Any))) {
            return Some(Vec::new());
        }
        // Splitting as the compiler does keeps rules that need no choice free of one.
        let is_demanded =
            |column: &usize| rows.iter().all(|row| !matches!(row[*column], Cell::Any));
        let column = (0..width).find(is_demanded).unwrap_or(0);
        rows.iter_mut().for_each(|row| row[..=column].rotate_right(1));
        let mut heads = rows.iter().filter_map(|row| row.first());
        let mut gaps = match heads.find_map(|cell| cell.constructor()) {
            Some(constructor) => self.split_by_constructor(&rows, width, constructor)?,
            None => self.split_by_literal(&rows, width)?,
        };
        gaps.iter_mut().for_each(|gap| gap[..=column].rotate_left(1));
        (gaps.len() <= MOST_GAPS).then_some(gaps)
    }

    fn split_by_constructor(
        &mut self,
        rows: &[Row],
        width: usize,
        one: QName,
    ) -> Option<Vec<Vec<Gap>>> {
        let mut gaps = Vec::new();
        for (name, arity) in self.siblings(one)? {
            self.budget = self.budget.checked_sub(rows.len())?;
            for mut gap in self.gaps(self.specialize(rows, name, arity), width - 1 + arity)? {
                let fields = gap.drain(..arity).collect();
                gap.insert(0, Gap::Constructor(name, fields));
                gaps.push(gap);
            }
        }
        Some(gaps)
    }

    /// A column of variables is one without literals.
    fn split_by_literal(&mut self, rows: &[Row], width: usize) -> Option<Vec<Vec<Gap>>> {
        let heads: Vec<Option<String>> = rows.iter().map(|row| row.first()?.literal()).collect();
        let mut seen = FxHashSet::default();
        let literals: Vec<String> =
            heads.iter().flatten().filter(|it| seen.insert(*it)).cloned().collect();
        let others = if literals.is_empty() { Gap::Any } else { Gap::OtherLiterals };
        let mut gaps = Vec::new();
        for literal in literals.into_iter().map(Some).chain([None]) {
            self.budget = self.budget.checked_sub(rows.len())?;
            let fitting = rows.iter().zip(&heads).filter(|(_, it)| it.is_none() || **it == literal);
            let rests = fitting.map(|(row, _)| row.iter().skip(1).copied().collect()).collect();
            let first = literal.map_or_else(|| others.clone(), Gap::Literal);
            for mut gap in self.gaps(rests, width - 1)? {
                gap.insert(0, first.clone());
                gaps.push(gap);
            }
        }
        Some(gaps)
    }

    /// Whether `row` matches a value that none of `rows` does: Maranget's usefulness.
    fn adds_a_value(&mut self, rows: &[Row], row: &Row) -> Option<bool> {
        self.budget = self.budget.checked_sub((rows.len() + 1) * (row.len() + 1))?;
        if rows.iter().any(|row| row.iter().all(|cell| matches!(cell, Cell::Any))) {
            return Some(false);
        }
        let Some((first, rest)) = row.split_first().filter(|_| !rows.is_empty()) else {
            return Some(true);
        };
        let mut heads = rows.iter().filter_map(|row| row.first()).chain([first]);
        let Some(one) = heads.find_map(|cell| cell.constructor()) else {
            let literal = first.literal();
            let fits = |row: &&Row| row[0].literal().is_none_or(|it| Some(it) == literal);
            let rests: Vec<Row> = rows.iter().filter(fits).map(|row| row[1..].to_vec()).collect();
            return self.adds_a_value(&rests, &rest.to_vec());
        };
        for (name, arity) in self.siblings(one)? {
            if let Some(own) = self.specialize(std::slice::from_ref(row), name, arity).pop()
                && self.adds_a_value(&self.specialize(rows, name, arity), &own)?
            {
                return Some(true);
            }
        }
        Some(false)
    }

    /// The rows that can match this constructor, with its fields in place of their first cells.
    fn specialize<'p>(&self, rows: &[Row<'p>], constructor: QName, arity: usize) -> Vec<Row<'p>> {
        let labels = self.constructors.labels(constructor);
        let specialized = rows.iter().filter_map(|row| {
            let (first, rest) = row.split_first()?;
            let mut fields = first.fields(constructor, labels)?;
            fields.resize(arity, Cell::Any);
            Some([&fields, rest].concat())
        });
        specialized.collect()
    }

    fn siblings(&self, constructor: QName) -> Option<Vec<(QName, usize)>> {
        let list = [(prelude!("[]"), 0), (prelude!(":"), 2)];
        if list.iter().any(|&(name, _)| name == constructor) {
            return Some(list.to_vec());
        }
        if let Some(width) =
            constructor.tuple_width().or((constructor == prelude!("()")).then_some(0))
        {
            return Some(vec![(constructor, width)]);
        }
        self.constructors.siblings(constructor)
    }
}

impl<'a> Cell<'a> {
    /// What cannot be analysed counts as matching everything, so that nothing overlaps with it.
    fn of(pattern: &'a Pattern) -> Cell<'a> {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Var(_)
            | PatternKind::Lazy(_)
            | PatternKind::Function(..)
            | PatternKind::Error(_) => Cell::Any,
            PatternKind::As(_, inner) => Cell::of(inner),
            PatternKind::List(elements) => Cell::List(elements),
            PatternKind::String(text) => Cell::String(text),
            PatternKind::Literal(_) | PatternKind::Constructor(..) | PatternKind::Record(..) => {
                Cell::Pattern(pattern)
            }
        }
    }

    /// A constructor of its type. A string is a literal, unless its column has other lists.
    fn constructor(self) -> Option<QName> {
        match self {
            Cell::List(_) => Some(prelude!("[]")),
            Cell::Pattern(pattern) => match &pattern.kind {
                PatternKind::Constructor(head, _) | PatternKind::Record(head, _) => Some(head.name),
                _ => None,
            },
            Cell::Any | Cell::String(_) | Cell::Char(_) => None,
        }
    }

    fn literal(self) -> Option<String> {
        match self {
            Cell::Pattern(Pattern { kind: PatternKind::Literal(it), .. }) => Some(it.to_string()),
            Cell::Char(character) => Some(Literal::Char(character).to_string()),
            Cell::String(text) => Some(korma_base::show_string(text)),
            _ => None,
        }
    }

    /// What it asks of the fields of a value with this constructor, if it can match one.
    fn fields(self, constructor: QName, labels: &[Symbol]) -> Option<Row<'a>> {
        let (name, fields) = match self {
            Cell::Any => (constructor, Vec::new()),
            Cell::Char(_) => return None,
            Cell::List([]) | Cell::String("") => (prelude!("[]"), Vec::new()),
            Cell::List([first, rest @ ..]) => {
                (prelude!(":"), vec![Cell::of(first), Cell::List(rest)])
            }
            Cell::String(text) => {
                let mut rest = text.chars();
                (prelude!(":"), vec![Cell::Char(rest.next()?), Cell::String(rest.as_str())])
            }
            Cell::Pattern(pattern) => match &pattern.kind {
                PatternKind::Constructor(head, fields) => {
                    (head.name, fields.iter().map(Cell::of).collect())
                }
                PatternKind::Record(head, fields) => {
                    let field = |label: &Symbol| {
                        let given = fields.iter().find(|(it, _)| it.name.name == *label);
                        given.map_or(Cell::Any, |(_, pattern)| Cell::of(pattern))
                    };
                    (head.name, labels.iter().map(field).collect())
                }
                _ => return None,
            },
        };
        (name == constructor).then_some(fields)
    }
}

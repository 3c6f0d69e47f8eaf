//! Decision trees, in the evaluation order that the Curry report gives.
//!
//! A flexible match (Antoy, *Definitional Trees*) switches on the leftmost subject that *every* row
//! demands. If there is none, the rows overlap: those that demand the first subject and those that
//! do not become the two sides of a choice. So `f True _ = 1; f _ False = 2` is
//! `(case x of True -> 1) ? (case y of False -> 2)`.
//!
//! A rigid match (Augustsson, *Compiling Pattern Matching*) switches on the leftmost subject that
//! the *first* row demands, and a row that does not care is copied into every branch.

use korma_base::Stacks;
use korma_flatcurry::CaseKind;
use korma_types::typed::LocalId;
use rustc_hash::FxHashMap;

use super::Match;
use super::rows::{Cell, Check, Row};
use crate::core::Test;
use crate::lower::Lowerer;

/// The most nodes that the tree of one match may have.
pub(crate) const MAX_MATCH_SIZE: usize = 200_000;
/// The most cells that building it may look at.
const MAX_WORK: usize = 30_000_000;

pub(super) enum Tree {
    Fail,
    /// `rest` is for an arm that may fall through.
    Leaf {
        arm: usize,
        aliases: Vec<(LocalId, LocalId)>,
        rest: Option<Box<Tree>>,
    },
    Choice(Vec<Tree>),
    Switch(Box<Switch>),
}

pub(super) struct Switch {
    pub subject: LocalId,
    pub branches: Vec<(Check, Vec<LocalId>, Tree)>,
    pub default: Option<Tree>,
}

/// The tree, and how many leaves each arm has. None if it grows beyond a limit.
pub(super) fn build<'a>(
    lowerer: &mut Lowerer<'a>,
    problem: &Match<'_, 'a>,
) -> Option<(Tree, Vec<usize>)> {
    let arms = problem.arms.iter().enumerate();
    let rows =
        arms.map(|(index, arm)| Row::new(lowerer, index, arm.patterns, problem.subjects)).collect();
    let mut builder =
        Builder { lowerer, problem, uses: vec![0; problem.arms.len()], size: 0, work: 0 };
    let tree = builder.tree(problem.subjects.to_vec(), rows, 0)?;
    Some((tree, builder.uses))
}

struct Builder<'b, 'a> {
    lowerer: &'b mut Lowerer<'a>,
    problem: &'b Match<'b, 'a>,
    uses: Vec<usize>,
    size: usize,
    work: usize,
}

impl<'a> Builder<'_, 'a> {
    fn tree(
        &mut self,
        mut subjects: Vec<LocalId>,
        mut rows: Vec<Row<'a>>,
        depth: usize,
    ) -> Option<Tree> {
        self.size += 1;
        self.work += rows.len() * (subjects.len() + 1);
        if self.size > MAX_MATCH_SIZE || self.work > MAX_WORK || depth > Stacks::get().tree_depth {
            return None;
        }
        let is_ignored = |&column: &usize| rows.iter().all(|row| row.cells[column].is_any());
        let ignored = (0..subjects.len()).take_while(is_ignored).count();
        subjects.drain(..ignored);
        rows.iter_mut().for_each(|row| _ = row.cells.drain(..ignored));
        match self.problem.kind {
            _ if rows.is_empty() => Some(Tree::Fail),
            CaseKind::Flexible => self.flexible(subjects, rows, depth + 1),
            CaseKind::Rigid => self.rigid(subjects, rows, depth + 1),
        }
    }

    fn flexible(
        &mut self,
        subjects: Vec<LocalId>,
        rows: Vec<Row<'a>>,
        depth: usize,
    ) -> Option<Tree> {
        if subjects.is_empty() {
            return Some(Tree::Choice(rows.into_iter().map(|row| self.leaf(row, None)).collect()));
        }
        let is_demanded = |&column: &usize| rows.iter().all(|row| !row.cells[column].is_any());
        if let Some(column) = (0..subjects.len()).find(is_demanded) {
            return self.switch(subjects, rows, column, depth);
        }
        let (indifferent, demanding) = rows.into_iter().partition(|row| row.cells[0].is_any());
        let first = self.switch(subjects.clone(), demanding, 0, depth)?;
        Some(Tree::Choice(vec![first, self.tree(subjects, indifferent, depth)?]))
    }

    fn rigid(
        &mut self,
        subjects: Vec<LocalId>,
        mut rows: Vec<Row<'a>>,
        depth: usize,
    ) -> Option<Tree> {
        if let Some(column) = rows[0].cells.iter().position(|cell| !cell.is_any()) {
            return self.switch(subjects, rows, column, depth);
        }
        let first = rows.remove(0);
        let falls_through = self.problem.arms[first.arm].falls_through;
        let rest = if falls_through { Some(self.tree(subjects, rows, depth)?) } else { None };
        Some(self.leaf(first, rest))
    }

    fn leaf(&mut self, row: Row, rest: Option<Tree>) -> Tree {
        self.uses[row.arm] += 1;
        Tree::Leaf { arm: row.arm, aliases: row.aliases, rest: rest.map(Box::new) }
    }

    fn switch(
        &mut self,
        mut subjects: Vec<LocalId>,
        rows: Vec<Row<'a>>,
        column: usize,
        depth: usize,
    ) -> Option<Tree> {
        let (groups, mut others) = self.group(rows, column)?;
        let is_complete = match groups.first() {
            Some((Check::Test(Test::Constructor(name)), ..)) => {
                self.lowerer.env.sibling_count(*name) == groups.len()
            }
            _ => false,
        };
        let mut branches = Vec::with_capacity(groups.len());
        for (check, field_count, mut rows) in groups {
            let fields = self.lowerer.temporaries(field_count);
            rows.iter_mut().for_each(|row| row.open(self.lowerer, column, &fields));
            let inner = [&subjects[..column], &fields, &subjects[column + 1..]].concat();
            branches.push((check, fields, self.tree(inner, rows, depth)?));
        }
        let subject = subjects.remove(column);
        others.iter_mut().for_each(|row| _ = row.cells.remove(column));
        let default = if is_complete || others.is_empty() {
            None
        } else {
            Some(self.tree(subjects, others, depth)?)
        };
        Some(Tree::Switch(Box::new(Switch { subject, branches, default })))
    }

    /// The rows for each check in `column`, in their order, and those that make none there.
    fn group(
        &mut self,
        rows: Vec<Row<'a>>,
        column: usize,
    ) -> Option<(Vec<Group<'a>>, Vec<Row<'a>>)> {
        let cells = || rows.iter().map(|row| &row.cells[column]);
        let keeps_strings = self.problem.kind == CaseKind::Rigid
            && cells().all(|cell| matches!(cell, Cell::Any | Cell::String(_)))
            && cells().any(|cell| matches!(cell, Cell::String(text) if !text.is_empty()));
        let mut groups: Vec<Group> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut others = Vec::new();
        for row in rows {
            let width = row.cells.len() + row.aliases.len();
            match row.cells[column].check(keeps_strings) {
                Some((check, fields)) => {
                    let position = *positions.entry(check.clone()).or_insert(groups.len());
                    if position == groups.len() {
                        self.work += others.len() * width;
                        groups.push((check, fields, others.clone()));
                    }
                    groups[position].2.push(row);
                }
                None => {
                    self.work += groups.len() * width;
                    groups.iter_mut().for_each(|(_, _, rows)| rows.push(row.clone()));
                    others.push(row);
                }
            }
            if self.work > MAX_WORK {
                return None;
            }
        }
        Some((groups, others))
    }
}

/// A check, the number of its fields, and the rows that pass it.
type Group<'a> = (Check, usize, Vec<Row<'a>>);

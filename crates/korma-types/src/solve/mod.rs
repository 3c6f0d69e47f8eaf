//! Class constraints: what uses want, what signatures give, and how one is built from the other.
//!
//! Each wanted constraint has a slot in the typed module for its dictionary. `Show [a]` under the
//! given `Show a` fills its slot with the list instance and wants `Show a` in a new slot, which the
//! given fills. What can be neither solved nor refuted yet is *stuck*, and waits for the end of a
//! binding group: it becomes part of the context, is defaulted, or goes on to the enclosing group.

mod defaulting;
mod dependencies;
mod instances;
mod report;

use korma_base::{Diagnostic, QName, Span, Symbol};
use korma_resolve::hir::LocalId;
use smallvec::SmallVec;

use crate::checker::Checker;
use crate::environment::MAX_SUPERCLASSES;
use crate::table::{Exporter, Node, Table, Ty};
use crate::typed::{Dictionaries, Evidence, EvidenceId};
use crate::{Predicate, codes};

/// A [`Predicate`] over the types of the table.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub class: QName,
    pub arguments: SmallVec<[Ty; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    pub constraint: Constraint,
    pub slot: EvidenceId,
    pub span: Span,
    pub need: Need,
}

#[derive(Clone, Debug)]
pub(crate) struct Given {
    constraint: Constraint,
    evidence: EvidenceId,
}

/// What a constraint is wanted for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Need {
    Use(Symbol),
    Literal,
    /// Such as "a `do` block".
    Construct(&'static str),
    /// For an instance of this class.
    Superclass(Symbol),
    Deriving(Symbol),
}

/// Instances can ask for exponentially many others.
const MAX_STEPS_PER_WANTED: usize = 10_000;

impl Constraint {
    pub fn import(predicate: &Predicate, variables: &[Ty], table: &mut Table) -> Constraint {
        let arguments = predicate.arguments.iter().map(|ty| table.import(ty, variables));
        Constraint { class: predicate.class, arguments: arguments.collect() }
    }

    pub fn export(&self, table: &Table, exporter: &mut Exporter) -> Predicate {
        let arguments = self.arguments.iter().map(|&ty| exporter.export(table, ty));
        Predicate { class: self.class, arguments: arguments.collect() }
    }

    pub fn for_each_variable(&self, table: &Table, mut visit: impl FnMut(Ty, Node)) {
        self.arguments.iter().for_each(|&ty| table.for_each_variable(ty, &mut visit));
    }

    /// The first variable, flexible or rigid, that `is_sought` holds for.
    pub fn find_variable(&self, table: &Table, is_sought: impl Fn(Ty, Node) -> bool) -> Option<Ty> {
        let mut found = None;
        self.for_each_variable(table, |variable, node| {
            if found.is_none() && is_sought(variable, node) {
                found = Some(variable);
            }
        });
        found
    }

    fn equals(&self, other: &Constraint, table: &Table) -> bool {
        self.class == other.class
            && self.arguments.iter().zip(&other.arguments).all(|(&a, &b)| table.equal(a, b))
    }
}

impl Checker<'_> {
    /// Wants `context`, with `variables` for its variables.
    pub fn want(
        &mut self,
        context: &[Predicate],
        variables: &[Ty],
        span: Span,
        need: Need,
    ) -> Dictionaries {
        let context: SmallVec<[_; 2]> =
            context.iter().map(|p| Constraint::import(p, variables, &mut self.table)).collect();
        self.want_all(context, span, need)
    }

    pub fn want_all(
        &mut self,
        context: impl IntoIterator<Item = Constraint>,
        span: Span,
        need: Need,
    ) -> Dictionaries {
        let start = self.output.evidence.len();
        for constraint in context {
            let slot = self.add_evidence(Evidence::Unsolved);
            self.unit.wanted.push(Wanted { constraint, slot, span, need });
        }
        if self.output.evidence.len() == start {
            return Dictionaries::NONE;
        }
        let list = self.reserve_dictionaries();
        self.output.dictionary_lists[list.0 as usize] =
            start as u32..self.output.evidence.len() as u32;
        list
    }

    /// Wants a class that the meaning of some syntax rests on.
    pub fn want_prelude_class(
        &mut self,
        class: QName,
        ty: Ty,
        span: Span,
        need: Need,
    ) -> Dictionaries {
        if self.env.class(class).is_none() {
            self.report_prelude_needed(class, span);
        }
        self.want_all([Constraint { class, arguments: smallvec::smallvec![ty] }], span, need)
    }

    pub fn report_prelude_needed(&mut self, name: QName, span: Span) {
        let message = format!("this needs `{}` from the Prelude, which is not there", name.name);
        self.report(|_| {
            Diagnostic::error(codes::PRELUDE_NEEDED, span, message)
                .with_help("add `import Prelude ()`")
        });
    }

    /// An empty list, which [`Checker::fill_dictionaries`] can fill later.
    pub fn reserve_dictionaries(&mut self) -> Dictionaries {
        self.output.dictionary_lists.push(0..0);
        Dictionaries(self.output.dictionary_lists.len() as u32 - 1)
    }

    pub fn fill_dictionaries(&mut self, list: Dictionaries, parameters: &[LocalId]) {
        let start = self.output.evidence.len() as u32;
        self.output.evidence.extend(parameters.iter().map(|&id| Evidence::Parameter(id)));
        self.output.dictionary_lists[list.0 as usize] = start..self.output.evidence.len() as u32;
    }

    /// Makes `context` and its superclasses given. Returns the parameters for its dictionaries.
    pub fn give(&mut self, context: &[Constraint]) -> Vec<LocalId> {
        let start = self.unit.givens.len();
        let parameters = context.iter().map(|constraint| self.give_parameter(constraint)).collect();
        for position in start..start + MAX_SUPERCLASSES {
            let Some(given) = self.unit.givens.get(position).cloned() else { break };
            let Some(class) = self.env.class(given.constraint.class).cloned() else { continue };
            for (superclass, selector) in &class.superclasses {
                let constraint =
                    Constraint::import(superclass, &given.constraint.arguments, &mut self.table);
                let known = &self.unit.givens[start..];
                if !known.iter().any(|known| known.constraint.equals(&constraint, &self.table)) {
                    let evidence =
                        self.add_evidence(Evidence::Superclass(*selector, given.evidence));
                    self.unit.givens.push(Given { constraint, evidence });
                }
            }
        }
        parameters
    }

    /// Takes the constraints wanted since `mark`, solves what it can and returns the stuck ones.
    pub fn solve_from(&mut self, mark: usize) -> Vec<Wanted> {
        let wanted = self.unit.wanted.split_off(mark);
        self.solve(wanted)
    }

    pub fn solve(&mut self, mut wanted: Vec<Wanted>) -> Vec<Wanted> {
        loop {
            let mut stuck = Vec::new();
            wanted.into_iter().for_each(|wanted| self.reduce(wanted, &mut stuck));
            if !self.improve(&stuck) {
                return stuck;
            }
            wanted = stuck;
        }
    }

    /// At the end of a unit nothing may be wanted any more.
    pub fn reject_unsolved(&mut self) {
        if let Some(wanted) = self.solve_from(0).first() {
            self.report_unsolved(wanted);
        }
    }

    fn reduce(&mut self, wanted: Wanted, stuck: &mut Vec<Wanted>) {
        let mark = self.unit.wanted.len();
        self.unit.wanted.push(wanted);
        for _ in 0..MAX_STEPS_PER_WANTED {
            let has_more = self.unit.wanted.len() > mark && !self.table.has_exploded();
            let Some(wanted) = self.unit.wanted.pop_if(|_| has_more) else { break };
            match self.evidence_for(&wanted) {
                Some(evidence) => self.output.evidence[wanted.slot.0 as usize] = evidence,
                None => stuck.push(wanted),
            }
        }
        if self.unit.wanted.len() > mark {
            self.unit.wanted.truncate(mark);
            self.table.explode();
        }
    }

    /// Wants the context of the instance that it chooses.
    fn evidence_for(&mut self, wanted: &Wanted) -> Option<Evidence> {
        let mut givens = self.unit.givens.iter().rev();
        if let Some(given) =
            givens.find(|given| given.constraint.equals(&wanted.constraint, &self.table))
        {
            return Some(self.output.evidence(given.evidence).clone());
        }
        let is_settled = matches!(wanted.need, Need::Superclass(_));
        let (instance, variables) = self.find_instance(&wanted.constraint, is_settled)?;
        let context = self.want(&instance.context, &variables, wanted.span, wanted.need);
        Some(Evidence::Instance(instance, context))
    }

    fn give_parameter(&mut self, constraint: &Constraint) -> LocalId {
        let name =
            self.env.class(constraint.class).map_or(constraint.class, |class| class.dictionary);
        let dictionary = self.table.constant(name, &constraint.arguments);
        let unit = self.table.constant(QName::tuple(0), &[]);
        let ty = self.table.function(unit, dictionary);
        let parameter = self.new_local(ty);
        let evidence = self.add_evidence(Evidence::Parameter(parameter));
        self.unit.givens.push(Given { constraint: constraint.clone(), evidence });
        parameter
    }

    fn add_evidence(&mut self, evidence: Evidence) -> EvidenceId {
        self.output.evidence.push(evidence);
        EvidenceId(self.output.evidence.len() as u32 - 1)
    }
}

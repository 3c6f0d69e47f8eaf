//! The two fixpoints over a module, one strongly connected component at a time: result types grow
//! from `⊥`, then call types shrink from `⊤` until every rule passes its check.

use std::collections::hash_map;
use std::sync::Arc;

use korma_base::QName;
use korma_flatcurry::{
    Body, Comb, CombKind, Expr, Function, Module, Program, Var, missing_constructors,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::check::{Failure, Fault, check};
use super::domain::{AbstractType, Domain};
use super::groups::{Group, Survey, groups};
use super::hazard::Hazards;
use super::in_out;
use super::known::known;
use super::scope::{ConstructorNames, Context};
use super::summary::{Summaries, Summary};
use super::trace::{Reasons, Trace};
use crate::precise::stated_condition;
use crate::{Lack, Step};

/// The steps that all checks of one function may take together: so many, and so many more for each
/// of its expressions.
const BUDGET: (usize, usize) = (1_000_000, 1_000);

/// A result type that has grown this often is cut to depth 1, and after as often again it is `⊤`.
const GROWTHS_BEFORE_WIDENING: usize = 12;

pub type Imported<'a, T> = &'a dyn Fn(QName) -> Option<Arc<Summary<T>>>;

/// How one function came by its call type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct History {
    pub reasons: Reasons,
    /// How it may fail on arbitrary arguments.
    pub causes: Vec<Trace>,
    /// Whether its own patterns, or what is known by name, restrict it.
    pub initially_restricted: bool,
    /// The pass over the whole module in which the paper's iteration last refines it.
    pub round: usize,
}

/// The summary and the history of each function of the module, in order.
pub fn solve<D: Domain>(
    module: &Module,
    program: &dyn Program,
    imported: Imported<D::Type>,
    (domain, error): (&D, bool),
) -> Vec<(Arc<Summary<D::Type>>, History)> {
    let positions = module.functions.iter().map(|function| function.name).zip(0..).collect();
    let count = module.functions.len();
    let summaries = Summaries::with_capacity_and_hasher(count, FxBuildHasher);
    let entries = Vec::with_capacity(count);
    let mut solver =
        Solver { domain, program, positions, summaries, entries, names: Default::default() };
    module.functions.iter().for_each(|function| solver.add(function, imported, error));
    for group in groups(&solver.entries.iter().map(|entry| &entry.survey).collect::<Vec<_>>()) {
        group.until_stable(|index| solver.grow(index, group.is_recursive()));
        solver.find_hazards(&group);
        let mut first_check = None;
        group.until_stable(|index| solver.refine(index, &mut first_check));
        group.members().for_each(|index| solver.clear_abort_if_total(index));
        // Without recursion, the callees' types were final in the first check.
        first_check.take_if(|_| group.is_recursive());
        group.members().for_each(|index| solver.find_causes(index, first_check.take()));
    }
    let summary = |entry: &Entry| Arc::clone(&solver.summaries[&entry.name]);
    solver.entries.into_iter().map(|entry| (summary(&entry), entry.history)).collect()
}

struct Solver<'a, D: Domain> {
    domain: &'a D,
    program: &'a dyn Program,
    positions: FxHashMap<QName, usize>,
    /// Of the module's functions as they stand, and of the imported ones that it uses.
    summaries: Summaries<D::Type>,
    entries: Vec<Entry<'a>>,
    names: ConstructorNames,
}

type Failures<D> = Vec<Failure<<D as Domain>::Type>>;

type Rule<'a> = (&'a [Var], &'a Expr);

struct Entry<'a> {
    function: &'a Function,
    name: QName,
    /// The rule, if the in/out type is inferred from it.
    inferred: Option<Rule<'a>>,
    /// The rule, if the call type is inferred from it.
    checked: Option<Rule<'a>>,
    survey: Survey,
    budget: usize,
    growths: usize,
    history: History,
}

impl<'a, D: Domain> Solver<'a, D> {
    fn add(&mut self, function: &'a Function, imported: Imported<D::Type>, error: bool) {
        let name = function.name;
        let rule = match &function.body {
            Body::Rule { parameters, expr } => Some((parameters.as_slice(), expr)),
            Body::External(_) => None,
        };
        let (mut inferred, mut checked, mut history) = (rule, rule, History::default());
        let mut summary = Summary::total(function.arity, D::Type::bottom());
        if let Some(mut known) = known(function, self.domain, error) {
            if rule.is_none() && self.positions.contains_key(&stated_condition(name)) {
                (known.summary.call_type, known.lack) = (None, Lack::StatedCondition(name));
                // Nothing says how it fails.
                known.summary.hazards.aborts = true;
            }
            (inferred, checked) = (rule.filter(|_| known.infer_in_out), None);
            history.initially_restricted = !known.summary.is_total();
            history.reasons.record(None, Trace::immediate(known.lack));
            summary = known.summary;
        }
        self.summaries.insert(name, Arc::new(summary));
        let survey = inferred.map_or_else(Survey::default, |(_, expr)| self.survey(expr, imported));
        let budget = BUDGET.0 + BUDGET.1 * survey.size;
        let entry =
            Entry { function, name, inferred, checked, survey, budget, growths: 0, history };
        self.entries.push(entry);
    }

    /// Finds what a rule refers to, and fetches the summaries of what is imported.
    fn survey(&mut self, expr: &Expr, imported: Imported<D::Type>) -> Survey {
        let mut survey = Survey::default();
        expr.walk(&mut |expr| {
            survey.size += 1;
            match expr {
                Expr::Comb(Comb {
                    kind: CombKind::Call | CombKind::PartialCall(_), name, ..
                }) => match self.positions.get(name) {
                    Some(&position) => survey.callees.push(position),
                    None => {
                        let callee = self.import(*name, imported);
                        survey.suspect |= !callee.is_some_and(Summary::is_total);
                        survey.imported =
                            survey.imported | callee.map_or(Hazards::ALL, |it| it.hazards);
                    }
                },
                Expr::Case(case) if case.default.is_none() && !survey.suspect => {
                    let missing = missing_constructors(case, self.program);
                    survey.suspect = missing.is_none_or(|missing| !missing.is_empty());
                }
                _ => {}
            }
        });
        survey.callees.sort_unstable();
        survey.callees.dedup();
        survey
    }

    fn import(&mut self, name: QName, imported: Imported<D::Type>) -> Option<&Summary<D::Type>> {
        match self.summaries.entry(name) {
            hash_map::Entry::Occupied(known) => Some(known.into_mut()),
            hash_map::Entry::Vacant(place) => Some(place.insert(imported(name)?)),
        }
    }

    fn context(&self) -> Context<'_, D> {
        Context {
            domain: self.domain,
            program: self.program,
            summaries: &self.summaries,
            names: &self.names,
        }
    }

    fn summary(&self, index: usize) -> &Summary<D::Type> {
        &self.summaries[&self.entries[index].name]
    }

    fn update(&mut self, index: usize, change: impl FnOnce(&mut Summary<D::Type>)) {
        self.summaries.get_mut(&self.entries[index].name).map(Arc::make_mut).map(change);
    }

    /// Infers a function's in/out type anew. Says whether its result type has changed.
    fn grow(&mut self, index: usize, recursive: bool) -> bool {
        let Some((parameters, expr)) = self.entries[index].inferred else { return false };
        let in_out = in_out::infer(&self.context(), parameters, expr);
        let (old, mut result) = (&self.summary(index).result, in_out::result_of(&in_out));
        if recursive {
            result = D::Type::join([old.clone(), result]);
            result = match self.entries[index].growths / GROWTHS_BEFORE_WIDENING {
                _ if result == *old => result,
                0 => result,
                1 => result.cut(1),
                _ => D::Type::top(),
            };
        }
        let result = result.widened();
        let grown = result != *old;
        self.entries[index].growths += usize::from(grown);
        self.update(index, |summary| (summary.in_out, summary.result) = (in_out, result));
        grown
    }

    /// The members of a group mention each other, so all have the same hazards.
    fn find_hazards(&mut self, group: &Group) {
        let of_rule = |index: usize| {
            let Entry { checked, survey, .. } = &self.entries[index];
            let has_some = |&callee: &usize| self.summary(callee).hazards != Hazards::NONE;
            let may_have = survey.imported != Hazards::NONE || survey.callees.iter().any(has_some);
            let found = checked.filter(|_| may_have).map(|it| Hazards::of(it.1, &self.summaries));
            found.unwrap_or(self.summary(index).hazards)
        };
        let hazards = group.members().map(of_rule).fold(Hazards::NONE, |all, own| all | own);
        if hazards != Hazards::NONE {
            group.members().for_each(|index| self.update(index, |it| it.hazards = hazards));
        }
    }

    /// An argument that fails can only cut a run short, so a total function aborts in no search.
    fn clear_abort_if_total(&mut self, index: usize) {
        if self.summary(index).hazards.aborts && self.summary(index).is_total() {
            self.update(index, |summary| summary.hazards.aborts = false);
        }
    }

    /// Checks a function, and restricts its call type until it passes. Says whether it had to.
    fn refine(&mut self, index: usize, first_check: &mut Option<Failures<D>>) -> bool {
        let Survey { suspect, callees, .. } = &self.entries[index].survey;
        if !suspect && callees.iter().all(|&callee| self.summary(callee).is_total()) {
            return false;
        }
        let mut refined = false;
        while let Some(mut call_type) = self.summary(index).call_type.clone() {
            let failures = self.check(index, &call_type);
            let Some(first) = failures.first() else { break };
            let branches = failures.iter().filter(|failure| failure.is_branch);
            let outcome = match self.restrict(index, &mut call_type, branches) {
                Ok(false) => self.restrict(index, &mut call_type, failures.iter()),
                outcome => outcome,
            };
            let incurable = failures.iter().find(|failure| failure.remedy.is_none());
            let call_type = match outcome {
                Ok(true) => Some(call_type),
                Ok(false) | Err(_) => {
                    self.record(index, None, outcome.err().or(incurable).unwrap_or(first));
                    None
                }
            };
            self.update(index, |summary| summary.call_type = call_type);
            first_check.get_or_insert(failures);
            refined = true;
        }
        refined
    }

    fn check(&mut self, index: usize, call_type: &[D::Type]) -> Failures<D> {
        let Some(rule) = self.entries[index].checked else { return Vec::new() };
        let Entry { function, mut budget, .. } = self.entries[index];
        let failures = check(&self.context(), function, rule, call_type, &mut budget);
        self.entries[index].budget = budget;
        failures
    }

    /// Applies the remedies, and says whether that changed anything. Fails with the one that
    /// leaves no value.
    fn restrict<'f>(
        &mut self,
        index: usize,
        call_type: &mut [D::Type],
        failures: impl Iterator<Item = &'f Failure<D::Type>>,
    ) -> Result<bool, &'f Failure<D::Type>> {
        let mut changed = false;
        for failure in failures {
            let Some((parameter, required)) = &failure.remedy else { continue };
            let narrowed = call_type[*parameter].matched(required);
            if narrowed != call_type[*parameter] {
                self.record(index, Some(*parameter), failure);
                if narrowed.is_bottom() {
                    return Err(failure);
                }
                (call_type[*parameter], changed) = (narrowed, true);
            }
        }
        Ok(changed)
    }

    fn record(&mut self, index: usize, parameter: Option<usize>, failure: &Failure<D::Type>) {
        let trace = self.trace(index, failure);
        let callee_round = match failure.fault {
            Fault::Call { callee, .. } => self.history_of(callee).map_or(0, |known| known.round),
            Fault::Here(_) | Fault::AllBut { .. } => 0,
        };
        let history = &mut self.entries[index].history;
        if failure.is_branch && parameter.is_some() && history.round == 0 {
            history.initially_restricted = true;
        } else {
            history.round = history.round.max(callee_round + 1);
        }
        history.reasons.record(parameter, trace);
    }

    fn trace(&self, index: usize, failure: &Failure<D::Type>) -> Trace {
        let step = Step { function: self.entries[index].name, site: failure.site };
        let mut trace = Trace { steps: vec![step], end: failure.fault.clone() };
        trace.extend(|callee| Some(&self.history_of(callee)?.reasons));
        trace
    }

    fn history_of(&self, name: QName) -> Option<&History> {
        Some(&self.entries[*self.positions.get(&name)?].history)
    }

    /// Traces how a function fails on arbitrary arguments, by a new check unless `failures` has it.
    fn find_causes(&mut self, index: usize, failures: Option<Failures<D>>) {
        if self.summary(index).is_total() {
            return;
        }
        let failures = failures.unwrap_or_else(|| self.check(index, &[]));
        let entry = &self.entries[index];
        let decisive = entry.history.reasons.get(None);
        // Once the call type is empty, each recursive call fails too, but explains nothing.
        let inherited = Fault::Call { callee: entry.name, parameter: None };
        let own = failures.iter().filter(|failure| failure.fault != inherited);
        let traces = decisive.cloned().into_iter().chain(own.map(|each| self.trace(index, each)));
        let mut seen = FxHashSet::default();
        let distinct = traces.filter(|trace| seen.insert(trace.steps.first().copied()));
        self.entries[index].history.causes = distinct.collect();
    }
}

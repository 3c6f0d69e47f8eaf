//! The sites that a search steers towards.

use std::sync::Arc;

use korma_flatcurry::{Body, Expr, Program, QName, SiteId, Symbol, is_library};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Query;
use super::moves::{Region, Urgency};
use super::targets::OpenTargets;
use crate::Place;
use crate::link::{Code, CodeId, ConstructorId, Linker};
use crate::machine::Machine;

pub(super) struct Hints {
    places: FxHashSet<Place>,
    pub functions: FxHashSet<QName>,
    /// The functions whose results decide whether a run gets to the target.
    gates: FxHashSet<QName>,
    /// The string literals in the tests of the gates.
    pub words: Vec<Arc<str>>,
    modules: FxHashSet<Symbol>,
    has_target: bool,
    /// Whether some code contains one.
    codes: FxHashMap<CodeId, bool>,
}

const MOST_WORDS: usize = 8;

impl Hints {
    pub fn of(query: &Query, targets: &OpenTargets, program: &dyn Program) -> Hints {
        let has_target = !query.targets.is_empty();
        let led = query.leads.iter().flat_map(|lead| &lead.chain).filter(|_| !has_target);
        // In recursive code, nearly every call lies on some way to a target.
        let mut shortest = FxHashMap::default();
        for target in targets.iter() {
            let known = shortest.entry(target.fault).or_insert(usize::MAX);
            *known = target.way.len().min(*known);
        }
        let direct = targets.iter().filter(|it| it.way.len() <= shortest[&it.fault]);
        let ways = direct.flat_map(|target| &target.way).chain(targets.iter().map(|it| &it.site));
        let places: FxHashSet<Place> = query.hints.iter().chain(led).chain(ways).copied().collect();
        let functions: FxHashSet<QName> =
            places.iter().map(|place| place.function).chain([query.operation]).collect();
        let mut gates = FxHashSet::default();
        for function in functions.iter().filter(|it| has_target && !is_library(it.module)) {
            if let Some(Body::Rule { expr, .. }) = program.function(*function).map(|it| &it.body) {
                add_gates(
                    expr,
                    &|site| places.contains(&Place { function: *function, site }),
                    &mut gates,
                );
            }
        }
        gates.retain(|gate| !functions.contains(gate));
        let words = words_in_tests(&gates, program);
        let modules = functions.iter().map(|function| function.module).collect();
        Hints { places, functions, gates, words, modules, has_target, codes: FxHashMap::default() }
    }

    /// The functions whose cases are worth following.
    pub fn watched(&self) -> FxHashSet<QName> {
        &self.functions | &self.gates
    }

    pub fn is_in_gate(&self, linker: &Linker, code: CodeId) -> bool {
        linker.place(code).is_some_and(|place| self.gates.contains(&place.function))
    }

    pub fn is_hint(&self, linker: &Linker, code: CodeId) -> bool {
        linker.place(code).is_some_and(|place| self.places.contains(&place))
    }

    pub fn region(&self, linker: &Linker, code: CodeId) -> Option<Region> {
        let function = linker.place(code)?.function;
        let name = self.modules.contains(&function.module).then_some(function.name);
        (!self.functions.contains(&function) && !self.gates.contains(&function))
            .then_some((function.module, name))
    }

    pub fn leads_to_hint(&mut self, linker: &Linker, code: CodeId) -> bool {
        if let Some(&known) = self.codes.get(&code) {
            return known;
        }
        let Some(place) = linker.place(code) else { return false };
        let leads = self.functions.contains(&place.function)
            && (self.places.contains(&place)
                || linker.children(code).into_iter().any(|it| self.leads_to_hint(linker, it)));
        self.codes.insert(code, leads);
        leads
    }

    /// What follows if the case that the machine waits in gets this constructor.
    pub fn urgency(
        &mut self,
        machine: &Machine,
        case: u32,
        constructor: Option<ConstructorId>,
    ) -> Urgency {
        let case = machine.linker.case(case);
        let branch = case.constructors.iter().find(|branch| Some(branch.0) == constructor);
        self.urgency_of_branch(machine, branch.map(|branch| branch.1).or(case.default))
    }

    pub fn urgency_of_branch(&mut self, machine: &Machine, body: Option<CodeId>) -> Urgency {
        let linker = &machine.linker;
        match body.filter(|&body| !matches!(linker.codes[body as usize], Code::Failed)) {
            Some(body) if self.leads_to_hint(linker, body) => Urgency::NearsHint,
            Some(_) => Urgency::None,
            None => self.urgency_of_failure(machine),
        }
    }

    /// Of a failure in the code that the machine waits in.
    pub fn urgency_of_failure(&mut self, machine: &Machine) -> Urgency {
        let mut waiting = machine.waiting_codes().take(2);
        let is_sought = !self.has_target
            || waiting.any(|at| self.leads_to_hint(&machine.linker, machine.origin(at)));
        if is_sought { Urgency::Fails } else { Urgency::Strays }
    }
}

/// The shortest of the string literals that these functions have in the scrutinee of a case.
fn words_in_tests(functions: &FxHashSet<QName>, program: &dyn Program) -> Vec<Arc<str>> {
    let mut words = Vec::new();
    let mut add_word = |expr: &Expr| match expr {
        Expr::Str(text) if !text.is_empty() => words.push(Arc::clone(text)),
        _ => {}
    };
    for function in functions.iter().filter_map(|&name| program.function(name)) {
        if let Body::Rule { expr, .. } = &function.body {
            expr.walk(&mut |expr| {
                if let Expr::Case(case) = expr {
                    case.scrutinee.walk(&mut add_word);
                }
            });
        }
    }
    words.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    words.dedup();
    words.truncate(MOST_WORDS);
    words
}

/// Adds the functions that a case calls to choose between a branch with a hint and another one.
/// Returns whether `expr` holds a hint.
fn add_gates(expr: &Expr, is_hint: &dyn Fn(SiteId) -> bool, gates: &mut FxHashSet<QName>) -> bool {
    let mut holds_hint = match expr {
        Expr::Comb(comb) => is_hint(comb.site),
        Expr::Case(case) => is_hint(case.site),
        _ => false,
    };
    expr.for_each_child(|child| holds_hint |= add_gates(child, is_hint, gates));
    if let (true, Expr::Case(case)) = (holds_hint, expr) {
        case.scrutinee.walk(&mut |inner| match inner {
            Expr::Comb(comb) if !is_library(comb.name.module) => _ = gates.insert(comb.name),
            _ => {}
        });
    }
    holds_hint
}

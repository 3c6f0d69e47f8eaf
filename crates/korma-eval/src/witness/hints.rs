//! The sites that a search steers towards.

use std::sync::Arc;

use korma_flatcurry::{Body, Expr, Program, QName, SiteId, Symbol, Type, is_library};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Query;
use super::moves::{Region, Urgency};
use super::targets::{OpenTargets, Target};
use crate::Place;
use crate::link::{Code, CodeId, ConstructorId, Linker};
use crate::machine::Machine;

pub(super) struct Hints {
    places: FxHashSet<Place>,
    pub functions: FxHashSet<QName>,
    /// The functions whose results decide whether a run gets to the target.
    gates: FxHashSet<QName>,
    /// The functions of the library that are given code with a hint, as `map` may be.
    combinators: FxHashSet<QName>,
    /// The string literals that a table pairs with a hint, as in `("type", showType)`.
    pub keys: Vec<Arc<str>>,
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
        // In recursive code, nearly every call lies on some way to a target. So the shortest are
        // taken, of those that start in the operation if there are any.
        let length = |it: &Target| {
            (it.way.first().is_none_or(|it| it.function != query.operation), it.way.len())
        };
        let mut shortest = FxHashMap::default();
        for target in targets.iter() {
            let known = shortest.entry(target.fault).or_insert(length(target));
            *known = length(target).min(*known);
        }
        let direct = targets.iter().filter(|it| length(it) <= shortest[&it.fault]);
        let ways = direct.flat_map(|target| &target.way).chain(targets.iter().map(|it| &it.site));
        let mut places: FxHashSet<Place> =
            query.hints.iter().chain(led).chain(ways).copied().collect();
        let functions: FxHashSet<QName> =
            places.iter().map(|place| place.function).chain([query.operation]).collect();
        if !has_target {
            places.extend(calls_of_leads(query, &functions, program));
        }
        let mut around = Surroundings::default();
        for function in functions.iter().filter(|it| !is_library(it.module)) {
            if let Some(Body::Rule { expr, .. }) = program.function(*function).map(|it| &it.body) {
                around.add(expr, &|site| places.contains(&Place { function: *function, site }));
            }
        }
        let combinators = higher_order(around.library_calls, program);
        let (mut gates, mut keys) = (around.gates, around.keys);
        keys.sort_unstable();
        keys.dedup();
        keys.truncate(MOST_WORDS);
        gates.retain(|gate| has_target && !functions.contains(gate));
        let words = words_in_tests(&gates, program);
        let modules = functions.iter().map(|function| function.module).collect();
        Hints {
            places,
            functions,
            gates,
            combinators,
            keys,
            words,
            modules,
            has_target,
            codes: FxHashMap::default(),
        }
    }

    /// The functions whose cases are worth following.
    pub fn watched(&self) -> FxHashSet<QName> {
        self.functions.iter().chain(&self.gates).chain(&self.combinators).copied().collect()
    }

    pub fn is_in_combinator(&self, linker: &Linker, code: CodeId) -> bool {
        linker.place(code).is_some_and(|place| self.combinators.contains(&place.function))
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

/// The sites at which these functions name an operation that has a witness. The analysis lists
/// only some of the failures that a caller inherits, and may have left that one out.
fn calls_of_leads(
    query: &Query,
    functions: &FxHashSet<QName>,
    program: &dyn Program,
) -> Vec<Place> {
    let failing: FxHashSet<QName> =
        query.leads.iter().filter_map(|lead| Some(lead.chain.first()?.function)).collect();
    let mut calls = Vec::new();
    for &function in functions.iter().filter(|it| !failing.is_empty() && !is_library(it.module)) {
        if let Some(Body::Rule { expr, .. }) = program.function(function).map(|it| &it.body) {
            expr.walk(&mut |expr| match expr {
                Expr::Comb(comb) if failing.contains(&comb.name) => {
                    calls.push(Place { function, site: comb.site })
                }
                _ => {}
            });
        }
    }
    calls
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

/// What the code around the hints calls.
#[derive(Default)]
struct Surroundings {
    /// The functions that a case calls to choose between a branch with a hint and another one.
    gates: FxHashSet<QName>,
    /// Those of the library that have a hint in an argument.
    library_calls: Vec<QName>,
    keys: Vec<Arc<str>>,
}

impl Surroundings {
    /// Returns whether `expr` holds a hint.
    fn add(&mut self, expr: &Expr, is_hint: &dyn Fn(SiteId) -> bool) -> bool {
        let mut is_below = false;
        expr.for_each_child(|child| is_below |= self.add(child, is_hint));
        match expr {
            Expr::Comb(comb) => {
                let is_given_hint = is_below && is_library(comb.name.module);
                self.library_calls.extend(is_given_hint.then_some(comb.name));
                if is_below
                    && comb.name == QName::tuple(comb.arguments.len().max(2))
                    && let Some(Expr::Str(key)) = comb.arguments.first()
                {
                    self.keys.push(Arc::clone(key));
                }
                is_below || is_hint(comb.site)
            }
            Expr::Case(case) if is_below || is_hint(case.site) => {
                case.scrutinee.walk(&mut |inner| match inner {
                    Expr::Comb(comb) if !is_library(comb.name.module) => {
                        self.gates.insert(comb.name);
                    }
                    _ => {}
                });
                true
            }
            _ => is_below,
        }
    }
}

/// Those of the functions that take a function, and such callees of theirs.
fn higher_order(mut pending: Vec<QName>, program: &dyn Program) -> FxHashSet<QName> {
    let is_function = |ty: &&Type| {
        ty.as_dictionary().is_none() && matches!(ty.without_quantifiers(), Type::Func(_))
    };
    let mut found = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if let Some(function) = program.function(name)
            && function.ty.split_arrows().0.iter().any(is_function)
            && found.insert(name)
        {
            function.for_each_callee(|callee| pending.push(callee));
        }
    }
    found
}

//! Tells a search, which says no by failing, from a mistake.
//!
//! A search is a unification, a functional pattern, a relation, or a guard or match in the
//! program's own rules on a free variable or on the result of a choice. The last kind is found by
//! following such *guessed* values down the chain of calls:
//!
//! ```text
//! root n | d * d == n = d where d = digit      -- `digit` is a choice, so the guard is a search
//! ```

use korma_base::{QName, Symbol, prelude};
use korma_flatcurry::{
    Body, Comb, CombKind, Expr, Function, Module, Program, SiteId, Type, Var, is_library,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Host;
use crate::{Cause, Lack};

/// How many functions are read to find out whether one guesses.
const MOST_READ: usize = 60;

/// The module's functions that may guess, or name one that may. `imported` says the same of a
/// function of another module.
pub fn guessing(module: &Module, imported: &mut dyn FnMut(QName) -> bool) -> FxHashSet<Symbol> {
    let guesses_itself = |function: &Function| match &function.body {
        Body::Rule { expr, .. } => guesses(expr, &FxHashSet::default(), &mut Vec::new()),
        _ => false,
    };
    super::groups::reaching(module, guesses_itself, &mut |name| {
        !is_library(name.module) && imported(name)
    })
}

pub struct Searches<'p> {
    host: &'p dyn Host,
    program: &'p dyn Program,
    guessing: FxHashMap<QName, bool>,
    relations: FxHashMap<QName, bool>,
}

/// A site of a rule, with the expressions around it from the outside in.
struct Spot<'e> {
    around: Vec<&'e Expr>,
    guessed: FxHashSet<Var>,
}

impl<'p> Searches<'p> {
    pub fn new(host: &'p dyn Host) -> Searches<'p> {
        Searches {
            host,
            program: host.program(),
            guessing: FxHashMap::default(),
            relations: FxHashMap::default(),
        }
    }

    pub fn is_search(&mut self, cause: &Cause) -> bool {
        let chain = &cause.chain;
        let Some(last) = chain.last().map(|step| step.function) else { return false };
        match cause.lack {
            Lack::Unification => return true,
            Lack::Constructors(_) | Lack::OtherLiterals(_) | Lack::Failed => {}
            _ => return false,
        }
        if self.is_relation(last) {
            return true;
        }
        // `c &> e` is a guard of the rule that uses it.
        let is_guard = chain.len() > 1 && [prelude!("&>"), prelude!("doSolve")].contains(&last);
        let chain = &chain[..chain.len() - usize::from(is_guard)];

        if chain.last().is_some_and(|step| is_library(step.function.module))
            && !is_library(chain[0].function.module)
        {
            return false;
        }
        if !chain.iter().any(|step| self.host.may_guess(step.function)) {
            return false;
        }
        let mut guessed: Vec<bool> = Vec::new();
        for (index, step) in chain.iter().enumerate() {
            let Some(spot) = self.spot(step.function, step.site, &guessed) else { continue };
            guessed = match chain.get(index + 1) {
                Some(next) => self.arguments(&spot, next.function),
                None => return self.tests_a_guess(&spot),
            };
        }
        false
    }

    /// Whether a function of type `Bool` can give `True`, but never `False`.
    fn is_relation(&mut self, name: QName) -> bool {
        let function = self.program.function(name).filter(|function| {
            let (parameters, result) = function.ty.split_arrows();
            parameters.len() == function.arity && *result == Type::cons(prelude!("Bool"), [])
        });
        let Some(Function { body: Body::Rule { expr, .. }, .. }) = function else { return false };
        if let Some(&known) = self.relations.get(&name) {
            return known;
        }
        // A recursive call gives nothing that the other results do not.
        self.relations.insert(name, true);
        let mut can_hold = false;
        let is_relation = self.is_never_false(expr, &mut can_hold) && can_hold;
        self.relations.insert(name, is_relation);
        is_relation
    }

    fn is_never_false(&mut self, expr: &Expr, can_hold: &mut bool) -> bool {
        let mut all =
            |parts: Vec<&Expr>| parts.into_iter().all(|it| self.is_never_false(it, can_hold));
        match expr {
            Expr::Let(_, inner) | Expr::Free(_, inner) | Expr::Typed(inner, _) => all(vec![inner]),
            Expr::Or(left, right) => all(vec![left, right]),
            Expr::Case(case) => {
                all(case.branches.iter().map(|it| &it.body).chain(&case.default).collect())
            }
            Expr::Comb(call) if call.name.module == prelude!("True").module => {
                match call.name.name.as_str() {
                    "failed" => true,
                    "&" | "&&" | "?" => all(call.arguments.iter().collect()),
                    "&>" | "cond" | "$" => all(Vec::from_iter(call.arguments.last())),
                    name => {
                        *can_hold = true;
                        matches!(name, "True" | "success" | "solve" | "=:=" | "=:<=" | "constrEq")
                    }
                }
            }
            Expr::Comb(call) => {
                *can_hold = true;
                call.kind == CombKind::Call && self.is_relation(call.name)
            }
            _ => false,
        }
    }

    /// `parameters` says which are guessed; its last entry stands for all further ones.
    fn spot(&mut self, function: QName, site: SiteId, parameters: &[bool]) -> Option<Spot<'p>> {
        let Body::Rule { parameters: vars, expr } = &self.program.function(function)?.body else {
            return None;
        };
        let mut around = Vec::new();
        way_to(expr, site, &mut around).then_some(())?;
        let is_guessed = |&(index, _): &(usize, &Var)| {
            parameters.get(index).or(parameters.last()) == Some(&true)
        };
        let mut guessed: FxHashSet<Var> =
            vars.iter().enumerate().filter(is_guessed).map(|it| *it.1).collect();
        for expr in &around[..around.len() - 1] {
            match expr {
                Expr::Free(vars, _) => guessed.extend(vars.iter().map(|var| var.0)),
                // Twice, since a binding may use a later one.
                Expr::Let(bindings, _) => bindings.iter().chain(bindings).for_each(|binding| {
                    guessed.extend(self.is_guessed(&binding.expr, &guessed).then_some(binding.var));
                }),
                Expr::Case(case)
                    if case.branches.iter().any(|it| !it.pattern.fields().is_empty()) =>
                {
                    let fields = case.branches.iter().flat_map(|branch| branch.pattern.fields());
                    let is_guessed = self.is_guessed(&case.scrutinee, &guessed);
                    guessed.extend(fields.filter(|_| is_guessed));
                }
                _ => {}
            }
        }
        Some(Spot { around, guessed })
    }

    /// Which parameters of the callee are guessed. Those that it gets later are, if the call that
    /// it is passed to has a guessed argument.
    fn arguments(&mut self, spot: &Spot, callee: QName) -> Vec<bool> {
        let calls = spot.around.iter().rev().take_while(|expr| matches!(expr, Expr::Comb(_)));
        let (mut guessed, mut is_saturated) = (Vec::new(), false);
        if let Some(Expr::Comb(call)) = spot.around.last()
            && call.name == callee
        {
            guessed.extend(call.arguments.iter().map(|it| self.is_guessed(it, &spot.guessed)));
            is_saturated = call.kind == CombKind::Call;
        }
        let outermost = calls.take(4).last().filter(|_| !is_saturated);
        guessed.push(outermost.is_some_and(|it| self.is_guessed(it, &spot.guessed)));
        guessed
    }

    /// Whether the test that fails at a site looks at a guess, or is the last of guards that do.
    fn tests_a_guess(&mut self, spot: &Spot) -> bool {
        if let Some(Expr::Comb(Comb { arguments, .. })) = spot.around.last()
            && let Some(condition) = arguments.first()
        {
            return self.is_guessed(condition, &spot.guessed);
        }
        let mut inner: Option<&Expr> = None;
        for &expr in spot.around.iter().rev() {
            match expr {
                Expr::Case(case) if self.is_guessed(&case.scrutinee, &spot.guessed) => {
                    let is_otherwise = |it: &&korma_flatcurry::Branch| {
                        it.pattern.constructor() == Some(prelude!("False"))
                    };
                    let otherwise = case.branches.iter().find(is_otherwise).map(|it| &it.body);
                    return inner.is_none_or(|inner| {
                        inner.is_failed() || otherwise.is_some_and(|it| std::ptr::eq(it, inner))
                    });
                }
                Expr::Case(case) if matches!(case.scrutinee, Expr::Var(_)) => return false,
                Expr::Or(..) if inner.is_some_and(Expr::is_failed) => return true,
                _ => inner = Some(expr),
            }
        }
        false
    }

    fn is_guessed(&mut self, expr: &Expr, guessed: &FxHashSet<Var>) -> bool {
        let mut callees = Vec::new();
        guesses(expr, guessed, &mut callees)
            || callees.into_iter().any(|callee| self.is_guessing(callee))
    }

    /// Whether a function may return a free variable or the result of a choice.
    fn is_guessing(&mut self, name: QName) -> bool {
        if !self.host.may_guess(name) {
            return false;
        }
        let (mut seen, mut pending) = (FxHashSet::from_iter([name]), vec![name]);
        while let Some(next) = pending.pop().filter(|_| seen.len() <= MOST_READ) {
            let mut callees = Vec::new();
            let is_guessing = self.guessing.get(&next).copied().unwrap_or_else(|| {
                let body = self.program.function(next).map(|function| &function.body);
                matches!(body, Some(Body::Rule { expr, .. }) if guesses(expr, &FxHashSet::default(), &mut callees))
            });
            if is_guessing {
                self.guessing.insert(name, true);
                return true;
            }
            pending.extend(callees.into_iter().filter(|&callee| seen.insert(callee)));
        }
        self.guessing.extend(seen.into_iter().map(|name| (name, false)));
        false
    }
}

/// Whether an expression guesses by itself. If not, `callees` gets the functions that may.
fn guesses(expr: &Expr, guessed: &FxHashSet<Var>, callees: &mut Vec<QName>) -> bool {
    let is_conditional = |side: &Expr| matches!(side, Expr::Case(_) | Expr::Let(..) | Expr::Or(..));
    let mut found = match expr {
        Expr::Var(var) => guessed.contains(var),
        Expr::Free(..) => true,
        // Rules with guards that overlap are mostly meant to exclude each other.
        Expr::Or(left, right) => !is_conditional(left) || !is_conditional(right),
        Expr::Comb(Comb { kind: CombKind::Call | CombKind::PartialCall(_), name, .. }) => {
            let text = name.name.as_str();
            if name.module.as_str().starts_with("Control.Search.") && !text.starts_with("choose") {
                return false;
            }
            callees.extend((!is_library(name.module) && !name.is_instance()).then_some(*name));
            is_library(name.module)
                && (matches!(text, "?" | "anyOf" | "unknown" | "aValue" | "choose" | "chooseValue")
                    || text.starts_with("_impl#aValue#"))
        }
        _ => false,
    };
    expr.for_each_child(|child| found = found || guesses(child, guessed, callees));
    found
}

/// Finds the call at a site, or else the case.
fn way_to<'e>(expr: &'e Expr, site: SiteId, around: &mut Vec<&'e Expr>) -> bool {
    around.push(expr);
    let mut found =
        matches!(expr, Expr::Comb(call) if call.site == site && !is_application(call, site));
    expr.for_each_child(|child| found = found || way_to(child, site, around));
    found |= matches!(expr, Expr::Case(case) if case.site == site)
        || matches!(expr, Expr::Comb(call) if call.site == site);
    if !found {
        around.pop();
    }
    found
}

/// Whether it only applies a function that is named at the same site.
fn is_application(call: &Comb, site: SiteId) -> bool {
    call.name == prelude!("apply")
        && matches!(call.arguments.first(), Some(Expr::Comb(inner)) if inner.site == site)
}

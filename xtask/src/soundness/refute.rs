//! Looks for a call that fails although a verdict admits it: among random arguments, and by the
//! search for witnesses.

use std::cell::RefCell;
use std::fmt;
use std::ops::ControlFlow;

use fastrand::Rng;
use korma_db::{Database, Module, ModuleProgram};
use korma_eval::{
    Aim, Completion, Failure, Fate, Interpreter, Outcome, Place, Query, Script, Settings, Why,
    Witnesses,
};
use korma_flatcurry::is_library;
use korma_flatcurry::{Body, Expr, Function, Pattern, Program, Term};
use korma_infer::{Condition, Step, Value, Verdict};
use rustc_hash::FxHashSet;

use super::{Claims, Tally};

pub struct Refuter<'a> {
    db: &'a Database,
    module: Module,
    program: &'a ModuleProgram<'a>,
    effort: Effort,
    witnesses: RefCell<Witnesses<'a>>,
    interpreter: RefCell<Interpreter<'a>>,
    pub tally: Tally,
}

/// How much is spent on one function.
#[derive(Clone, Copy)]
pub struct Effort {
    pub search_steps: u64,
    pub samples: u32,
    pub steps_for_a_call: u64,
}

pub struct Refutation {
    /// The depth of the paper's method, or `None` if only the default method is wrong.
    pub depth: Option<usize>,
    /// A literal has reached a function that matches none. An external such as
    /// `readUnqualifiedTerm` may return a value of the wrong type, of which no verdict speaks.
    pub is_ill_typed: bool,
    description: String,
}

impl<'a> Refuter<'a> {
    pub fn new(
        db: &'a Database,
        module: Module,
        program: &'a ModuleProgram<'a>,
        effort: Effort,
    ) -> Refuter<'a> {
        let witnesses = RefCell::new(Witnesses::new(program, program));
        let interpreter = RefCell::new(Interpreter::new(program));
        Refuter { db, module, program, effort, witnesses, interpreter, tally: Tally::default() }
    }

    /// Lists of random arguments, none of which fails by itself.
    pub fn samples(&self, function: &Function, rng: &mut Rng) -> Vec<Vec<Term>> {
        let mut witnesses = self.witnesses.borrow_mut();
        let sample =
            |count| witnesses.sample(function.name, 2 + count % 3, &mut |n| rng.usize(..n));
        let mut samples: Vec<_> = (0..self.effort.samples).filter_map(sample).collect();
        samples.dedup();
        samples.retain(|arguments| arguments.iter().all(|argument| self.is_total(argument)));
        samples
    }

    pub fn refute(&mut self, claims: &Claims, samples: &[Vec<Term>]) -> Result<(), Refutation> {
        self.refute_by_calls(claims, samples)?;
        let by_search = self.refute_by_search(claims);
        let of_value = by_search.or_else(|| self.refute_value_by_search(claims));
        of_value.or_else(|| self.refute_exclusions(claims, samples)).map_or(Ok(()), Err)
    }

    /// No step on the way to a real failure may be proved to be out of reach.
    fn refute_exclusions(&mut self, claims: &Claims, samples: &[Vec<Term>]) -> Option<Refutation> {
        let name = claims.function.name;
        (claims.default.verdict != Verdict::Total).then_some(())?;
        let calls = samples.iter().map(|arguments| Term::Partial(name, arguments.clone()));
        let steps = self.effort.steps_for_a_call;
        let by_calls = calls.filter_map(|call| {
            Some((self.failure(&call, Script::default(), steps)?, call.to_string()))
        });
        let mut failures: Vec<_> = by_calls.collect();
        let witness = self.witnesses.borrow_mut().find(&Query {
            error_fails: self.db.options().error_fails,
            hints: &hints(claims),
            accept: Some(&|arguments| arguments.iter().all(|it| self.is_total(it))),
            steps: self.effort.search_steps,
            ..Query::new(name)
        });
        failures.extend(witness.map(|it| (it.failure, it.text)));
        let mut seen = FxHashSet::default();
        failures.iter().find_map(|(failure, call)| {
            let mut own = within_last_search(&failure.chain)
                .iter()
                .filter(|it| it.function.module == name.module && seen.insert(**it));
            let &Place { function, site } = own.find(|&&Place { function, site }| {
                self.tally.faults += 1;
                self.module.excludes_fault(self.db, name.name, Step { function, site })
            })?;
            let mut refutation = self.refutation(claims, (None, &Verdict::Total), call, failure);
            refutation.description = format!(
                "`{name}` is proved not to fail at site {} of `{function}`, but `{call}` does",
                site.0
            );
            Some(refutation)
        })
    }

    pub fn refute_by_calls(
        &mut self,
        claims: &Claims,
        samples: &[Vec<Term>],
    ) -> Result<(), Refutation> {
        self.tally.count(claims);
        let refutation = samples.iter().find_map(|arguments| {
            let claim = self.claim_on(claims, arguments)?;
            self.tally.calls += 1;
            let call = Term::Partial(claims.function.name, arguments.clone());
            let failure = self.failure(&call, Script::default(), self.effort.steps_for_a_call)?;
            Some(self.refutation(claims, claim, &call.to_string(), &failure))
        });
        let of_value = || samples.iter().find_map(|it| self.refute_value_by_call(claims, it));
        refutation.or_else(of_value).map_or(Ok(()), Err)
    }

    fn refute_value_by_call(&self, claims: &Claims, arguments: &[Term]) -> Option<Refutation> {
        self.admits(&claims.value, arguments).filter(|&admits| admits)?;
        let call = Term::Partial(claims.function.name, arguments.to_vec());
        let settings = self.settings(self.effort.steps_for_a_call);
        let fate = self.interpreter.borrow_mut().fate_in(&call, &settings, &mut Script::default());
        let failure = match fate {
            Fate::Aborted(failure) => failure,
            Fate::NoValue(failures) => failures.into_iter().next()?,
            Fate::Value | Fate::ValueSoFar | Fate::Unknown => return None,
        };
        Some(self.refutation_of_value(claims, &call.to_string(), &failure))
    }

    fn refute_value_by_search(&mut self, claims: &Claims) -> Option<Refutation> {
        (claims.value != Verdict::Failing).then_some(())?;
        self.tally.searches += 1;
        let is_admitted = |arguments: &[Term]| {
            arguments.iter().all(|it| self.is_total(it))
                && self.admits(&claims.value, arguments) == Some(true)
        };
        let witness = self.witnesses.borrow_mut().find(&Query {
            aim: Aim::NoValue,
            error_fails: self.db.options().error_fails,
            hints: &hints(claims),
            accept: Some(&is_admitted),
            steps: self.effort.search_steps,
            ..Query::new(claims.function.name)
        })?;
        Some(self.refutation_of_value(claims, &witness.text, &witness.failure))
    }

    fn refutation_of_value(&self, claims: &Claims, call: &str, failure: &Failure) -> Refutation {
        let mut refutation = self.refutation(claims, (None, &claims.value), call, failure);
        refutation.description.insert_str(0, "a call without a value: ");
        refutation
    }

    /// Whether the verdict says that the call does not fail; `None` if that cannot be told.
    pub fn admits(&self, verdict: &Verdict, arguments: &[Term]) -> Option<bool> {
        match verdict {
            Verdict::Total => Some(true),
            Verdict::Failing => Some(false),
            Verdict::Conditional(Condition::Stated(name)) => {
                // The condition may do without the operation's dictionaries.
                let dictionaries = arguments.iter().take_while(|it| it.is_dictionary()).count();
                let own = self.program.function(*name)?.dictionary_count();
                self.truth(&Term::Partial(
                    *name,
                    arguments[dictionaries.checked_sub(own)?..].into(),
                ))
            }
            Verdict::Conditional(condition) => condition.holds(arguments),
        }
    }

    /// The one truth value that a call has on all its branches.
    pub fn truth(&self, call: &Term) -> Option<bool> {
        let outcomes = self.outcomes(call)?;
        let is_always =
            |&truth: &bool| outcomes.iter().all(|it| *it == Outcome::Value(Term::bool(truth)));
        [true, false].into_iter().find(is_always).filter(|_| !outcomes.is_empty())
    }

    /// How all branches of a call end; `None` if it takes too long to tell.
    pub fn outcomes(&self, call: &Term) -> Option<Vec<Outcome>> {
        let (mut outcomes, steps) = (Vec::new(), self.effort.steps_for_a_call);
        let completion = self.run(call, Script::default(), steps, &mut |outcome| {
            outcomes.push(outcome);
            ControlFlow::Continue(())
        });
        (completion == Completion::Finished).then_some(outcomes)
    }

    pub fn failure(&self, call: &Term, script: Script, steps: u64) -> Option<Failure> {
        let mut found = None;
        self.run(call, script, steps, &mut |outcome| {
            let Outcome::Failure(failure) = outcome else { return ControlFlow::Continue(()) };
            found = Some(failure);
            ControlFlow::Break(())
        });
        found
    }

    /// The first nodes of a call's value, which need not be all there.
    pub fn beginning(&self, call: &Term) -> Option<Term> {
        const NODES: usize = 12;
        let limits = self.settings(self.effort.steps_for_a_call / 4).limits;
        self.interpreter.borrow_mut().probe(call, NODES, limits)
    }

    fn refute_by_search(&mut self, claims: &Claims) -> Option<Refutation> {
        claims.verdicts().find(|(_, verdict)| **verdict != Verdict::Failing)?;
        self.tally.searches += 1;
        let witness = self.witnesses.borrow_mut().find(&Query {
            error_fails: self.db.options().error_fails,
            hints: &hints(claims),
            accept: Some(&|arguments| self.claim_on(claims, arguments).is_some()),
            steps: self.effort.search_steps,
            ..Query::new(claims.function.name)
        })?;
        let claim = self.claim_on(claims, &witness.arguments)?;
        Some(self.refutation(claims, claim, &witness.text, &witness.failure))
    }

    fn refutation(
        &self,
        claims: &Claims,
        (depth, verdict): Claim,
        call: &str,
        failure: &Failure,
    ) -> Refutation {
        let method =
            depth.map_or("the default method".into(), |k| format!("the paper's at depth {k}"));
        let claim = match verdict {
            Verdict::Conditional(condition) => format!("safe if `{}`", condition.to_curry(&[""])),
            _ => "total".to_owned(),
        };
        let (name, why) = (claims.function.name, &failure.why);
        let site = failure.site().map_or(name, |site| site.function);
        let description =
            format!("`{name}` is {claim} by {method}, but `{call}` fails in `{site}`: {why}");
        let is_ill_typed = matches!(why, Why::NoMatch(Some(Term::Lit(_))))
            && !self.program.function(site).is_some_and(matches_literals);
        Refutation { depth, is_ill_typed, description }
    }

    fn claim_on<'c>(&self, claims: &'c Claims, arguments: &[Term]) -> Option<Claim<'c>> {
        claims.verdicts().find(|(_, verdict)| self.admits(verdict, arguments) == Some(true))
    }

    /// Whether all the functions and dictionaries in an argument are total, and have a value.
    fn is_total(&self, term: &Term) -> bool {
        if let Term::Partial(name, _) = term {
            let home = self.module.module_named(self.db, name.module);
            let judgement = home.and_then(|home| home.judgement(self.db, name.name));
            let value = home.and_then(|home| home.value(self.db, name.name));
            if judgement.is_some_and(|judgement| judgement.verdict != Verdict::Total)
                || value.is_some_and(|it| it.value != Value::Always)
            {
                return false;
            }
        }
        term.children().iter().all(|child| self.is_total(child))
    }

    fn run(
        &self,
        call: &Term,
        mut script: Script,
        steps: u64,
        visit: &mut dyn FnMut(Outcome) -> ControlFlow<()>,
    ) -> Completion {
        self.interpreter.borrow_mut().evaluate(call, &self.settings(steps), &mut script, visit)
    }

    fn settings(&self, steps: u64) -> Settings {
        let error_fails = self.db.options().error_fails;
        let mut settings = Settings { error_fails, ..Settings::default() };
        (settings.limits.steps, settings.limits.bytes) = (steps, 16 << 20);
        settings
    }
}

type Claim<'c> = (Option<usize>, &'c Verdict);

impl fmt::Display for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

/// The chain of a failure that leaves a set function starts with the call of that search, though
/// the failure is its argument's and not that call's.
fn within_last_search(chain: &[Place]) -> &[Place] {
    let is_search = |it: &Place| it.function.module.as_str().starts_with("Control.Search.");
    let end = chain.iter().rposition(|it| !is_library(it.function.module)).unwrap_or(0);
    &chain[chain[..end].iter().rposition(is_search).map_or(0, |it| it + 1)..]
}

fn hints(claims: &Claims) -> Vec<Place> {
    let steps = claims.default.causes.iter().flat_map(|cause| &cause.chain);
    steps.map(|&Step { function, site }| Place { function, site }).collect()
}

fn matches_literals(function: &Function) -> bool {
    let Body::Rule { expr, .. } = &function.body else { return false };
    let mut found = false;
    expr.walk(&mut |expr| {
        let Expr::Case(case) = expr else { return };
        found |= case.branches.iter().any(|branch| matches!(branch.pattern, Pattern::Literal(_)));
    });
    found
}

//! The method of Michael Hanus, *Inferring Non-Failure Conditions for Declarative Programs*.
//!
//! Each function gets an **in/out type**, which relates the constructors of its arguments to those
//! of its result, and a **call type**: a type for each argument, within which it does not fail.
//!
//! ```text
//! null  in/out type {[]} ↦ {True}, {:} ↦ {False}
//! head  call type {:}
//!
//! f x = if null x then True else head x     total: `null x` is `False` only if x is {:}
//! hd x = head x                             call type {:}, by refinement
//! hdfree x = let y free in head y           empty call type: no argument helps
//! ```
//!
//! `in_out` infers the former, `check` tests a call type, and `solve` takes both to their
//! fixpoints. They work with any `Domain`. `docs/paper.md` maps the paper's rules to them.

mod capsule;
mod check;
mod depth;
mod domain;
mod groups;
mod hazard;
mod in_out;
mod known;
mod report;
mod scope;
mod solve;
mod summary;
mod trace;

use std::sync::Arc;

use korma_base::{QName, Symbol, with_deep_stack};
use korma_flatcurry::{Module, Origin, Program, SiteId, Visibility};
use rustc_hash::FxHashMap;

use self::depth::DepthK;
use self::domain::AbstractType;
pub use self::report::{Count, Listing, Statistics};
use self::solve::History;
pub use self::summary::Summary;
use crate::{Cause, Condition, Judgement, Step, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// The k of the depth-k types, at least 1.
    pub depth: usize,
    /// Whether `error` counts as a failure.
    pub error: bool,
}

/// What the method finds in one module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModuleFacts {
    name: Symbol,
    depth: usize,
    functions: FxHashMap<Symbol, FunctionFacts>,
}

/// All that the analysis of a module's importers depends on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exports(FxHashMap<Symbol, Arc<Summary>>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct FunctionFacts {
    public: bool,
    /// Whether an importer may call it: an instance is in scope even where its type is not.
    importable: bool,
    summary: Arc<Summary>,
    history: History,
}

/// Infers the types of all functions of `module`. `imported` gives the summary of another module's
/// function, from an analysis with the same options; a call to one that has none may fail.
/// `program` must include `module`.
pub fn analyse(
    module: &Module,
    program: &dyn Program,
    imported: &dyn Fn(QName) -> Option<Arc<Summary>>,
    options: Options,
) -> ModuleFacts {
    let depth = options.depth.max(1);
    // A function of this module that is not in it did not compile.
    let imported = |name: QName| (name.module != module.name).then(|| imported(name)).flatten();
    let settings = (&DepthK::new(depth), options.error);
    let solved = with_deep_stack(|| solve::solve(module, program, &imported, settings));
    let functions = module.functions.iter().zip(solved).map(|(function, (summary, history))| {
        let public = function.visibility == Visibility::Public;
        let generated_name = function.name.name.as_str().starts_with('_');
        let importable = public || (generated_name && function.origin != Origin::Local);
        (function.name.name, FunctionFacts { public, importable, summary, history })
    });
    ModuleFacts { name: module.name, depth, functions: functions.collect() }
}

impl Default for Options {
    fn default() -> Options {
        Options { depth: 1, error: false }
    }
}

impl Exports {
    pub fn get(&self, name: Symbol) -> Option<Arc<Summary>> {
        self.0.get(&name).cloned()
    }
}

impl ModuleFacts {
    pub fn exports(&self) -> Exports {
        let importable = self.functions.iter().filter(|(_, facts)| facts.importable);
        Exports(importable.map(|(name, facts)| (*name, Arc::clone(&facts.summary))).collect())
    }

    pub fn is_total(&self, name: Symbol) -> bool {
        self.functions.get(&name).is_some_and(|facts| facts.summary.is_total())
    }

    /// `None` for a function that the module does not have.
    pub fn verdict(&self, name: Symbol) -> Option<Verdict> {
        let Some(types) = &self.functions.get(&name)?.summary.call_type else {
            return Some(Verdict::Failing);
        };
        let restricted = types.iter().enumerate().filter(|(_, ty)| !ty.is_top());
        let matches = restricted.map(|(parameter, ty)| (parameter, ty.to_shape()));
        let mut conditions = Vec::from_iter(
            matches.map(|(parameter, shape)| Condition::Matches { parameter, shape }),
        );
        Some(match conditions.len() {
            0 => Verdict::Total,
            1 => Verdict::Conditional(conditions.remove(0)),
            _ => Verdict::Conditional(Condition::All(conditions)),
        })
    }

    /// The verdict with its causes, which are followed into the imported `modules`.
    pub fn judgement<'m>(
        &self,
        name: Symbol,
        modules: &dyn Fn(Symbol) -> Option<&'m ModuleFacts>,
    ) -> Option<Judgement> {
        let verdict = self.verdict(name)?;
        let covered = verdict != Verdict::Failing;
        let causes = self.functions.get(&name)?.history.causes.iter().cloned().map(|mut trace| {
            let reasons = |callee: QName| {
                Some(&modules(callee.module)?.functions.get(&callee.name)?.history.reasons)
            };
            while trace.extend(reasons) {}
            if trace.steps.is_empty() {
                trace
                    .steps
                    .push(Step { function: QName::new(self.name, name), site: SiteId::NONE });
            }
            Cause { chain: trace.steps, lack: trace.end.into_lack(), covered }
        });
        Some(Judgement { verdict, causes: causes.collect() })
    }
}

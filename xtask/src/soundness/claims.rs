//! What the methods say of a module's functions.

use std::fmt;
use std::sync::Arc;

use korma_base::QName;
use korma_db::{Database, Module};
use korma_flatcurry::Function;
use korma_infer::paper::{self, Exports, ModuleFacts};
use korma_infer::{Judgement, Value, Verdict};
use rustc_hash::FxHashMap;

const DEPTHS: [usize; 3] = [1, 2, 5];

/// The verdicts on one function.
pub struct Claims {
    pub function: Arc<Function>,
    pub default: Judgement,
    /// The calls that the default method says have a value, as if they were those that do not fail.
    pub value: Verdict,
    /// The paper's at each depth.
    pub paper: Vec<(usize, Verdict)>,
}

/// Runs the paper's method at all depths on the FlatCurry of one database.
#[derive(Default)]
pub struct Papers {
    exports: FxHashMap<(Module, usize), Exports>,
}

/// How much was put to the test.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub default: Verdicts,
    /// On values, of the functions that are not total.
    pub values: Verdicts,
    /// At depth 1.
    pub paper: Verdicts,
    pub searches: u64,
    pub calls: u64,
    /// The steps of real failures that a run has tried to exclude.
    pub faults: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Verdicts {
    pub total: u64,
    pub conditional: u64,
    pub failing: u64,
}

impl Claims {
    pub fn of_module(db: &Database, module: Module, by_paper: &[ModuleFacts]) -> Vec<Claims> {
        let claims = |function: &Arc<Function>| {
            let name = function.name.name;
            let paper = by_paper.iter().filter_map(|facts| facts.verdict(name));
            Some(Claims {
                function: Arc::clone(function),
                default: module.judgement(db, name)?.clone(),
                value: match &module.value(db, name)?.value {
                    Value::Always => Verdict::Total,
                    Value::Conditional(condition) => Verdict::Conditional(condition.clone()),
                    Value::Search | Value::Unproved => Verdict::Failing,
                },
                paper: DEPTHS.into_iter().zip(paper).collect(),
            })
        };
        module.flatcurry(db).functions.iter().filter_map(claims).collect()
    }

    /// Each with its depth, if it is the paper's.
    pub fn verdicts(&self) -> impl Iterator<Item = (Option<usize>, &Verdict)> {
        let paper = self.paper.iter().map(|(depth, verdict)| (Some(*depth), verdict));
        paper.chain([(None, &self.default.verdict)])
    }
}

impl Papers {
    /// The module's facts at each depth. Those of its imports are kept from earlier calls, so a
    /// module that has changed must be analysed before those that import it.
    pub fn analyse(&mut self, db: &Database, module: Module) -> Vec<ModuleFacts> {
        DEPTHS.into_iter().map(|depth| self.at_depth(db, module, depth)).collect()
    }

    fn at_depth(&mut self, db: &Database, module: Module, depth: usize) -> ModuleFacts {
        for import in module.all_imports(db) {
            if !self.exports.contains_key(&(import, depth)) {
                self.at_depth(db, import, depth);
            }
        }
        let imported = |name: QName| {
            self.exports.get(&(module.module_named(db, name.module)?, depth))?.get(name.name)
        };
        let options = paper::Options { depth, error: db.options().error_fails };
        let facts = paper::analyse(module.flatcurry(db), &module.program(db), &imported, options);
        self.exports.insert((module, depth), facts.exports());
        facts
    }
}

impl Tally {
    pub fn count(&mut self, claims: &Claims) {
        self.default.count(&claims.default.verdict);
        if claims.default.verdict != Verdict::Total {
            self.values.count(&claims.value);
        }
        claims.paper.iter().take(1).for_each(|(_, verdict)| self.paper.count(verdict));
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        tallies.fold(Tally::default(), |sum, more| Tally {
            default: sum.default.plus(more.default),
            values: sum.values.plus(more.values),
            paper: sum.paper.plus(more.paper),
            searches: sum.searches + more.searches,
            calls: sum.calls + more.calls,
            faults: sum.faults + more.faults,
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (method, verdicts) in [("default", self.default), ("paper's", self.paper)] {
            let Verdicts { total, conditional, failing } = verdicts;
            writeln!(
                f,
                "  {method} method: {total} total, {conditional} conditional, {failing} failing"
            )?;
        }
        let Verdicts { total, conditional, .. } = self.values;
        writeln!(f, "  not total, but with a value: {total} always, {conditional} conditional")?;
        writeln!(f, "  against them: {} searches, {} random calls", self.searches, self.calls)?;
        writeln!(f, "  steps of real failures that were put to the prover: {}", self.faults)
    }
}

impl Verdicts {
    fn count(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Total => &mut self.total,
            Verdict::Conditional(_) => &mut self.conditional,
            Verdict::Failing => &mut self.failing,
        } += 1;
    }

    fn plus(self, more: Verdicts) -> Verdicts {
        Verdicts {
            total: self.total + more.total,
            conditional: self.conditional + more.conditional,
            failing: self.failing + more.failing,
        }
    }
}

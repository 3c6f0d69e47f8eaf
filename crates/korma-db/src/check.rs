//! Compiles and checks a selection of modules, on all threads, and gathers what was found.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::allow::allowances;
use crate::compile::{self, front_end_findings};
use crate::imports::usable_imports;
use crate::judge::paper_facts;
use crate::warn::{self, Reported};
use crate::{Database, File, Finding, Method, Module, Operation, Selection, codes, recent};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    /// For each target, in order.
    pub operations: Vec<Arc<[Operation]>>,
    /// Those of the targets in their order, then the errors in what they import.
    pub findings: Vec<Finding>,
}

/// The steps that every module goes through, the most urgent first: all else waits for types.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Types,
    Resolve,
    Parse,
    Desugar,
    Paper,
}

impl Database {
    /// The diagnostics of the front end.
    pub fn compile(&self, selection: &Selection) -> Vec<Finding> {
        let modules = self.run_stages(selection, Stage::Desugar);
        self.finish(selection, &modules, Vec::new(), false)
    }

    pub fn check(&self, selection: &Selection) -> Checked {
        let modules = self.run_stages(selection, Stage::Paper);
        let targets: Vec<Module> = selection.targets.iter().map(|target| target.module).collect();
        let reported = Reported::of(self, &targets);
        if self.options().method == Method::Precise {
            let is_target: FxHashSet<&Module> = targets.iter().collect();
            let is_due =
                |it: &&Module| is_target.contains(it) && !recent::are_known(self, **it, reported);
            let due: Vec<Module> = modules.iter().filter(is_due).copied().collect();
            self.verify_ahead(&due, reported);
        }
        let results =
            self.map_in_parallel(&targets, |db, &module| recent::results(db, module, reported));
        let faults =
            targets.iter().zip(&results).map(|(&module, results)| (module, &*results.faults));
        let warnings = warn::warnings(self, faults);
        let operations = results.into_iter().map(|results| results.operations).collect();
        let findings = self.finish(selection, &modules, warnings, true);
        Checked { operations, findings }
    }

    /// Returns the targets and all that they import, each after its imports.
    fn run_stages(&self, selection: &Selection, last: Stage) -> Vec<Module> {
        const STAGES: [Stage; 5] =
            [Stage::Types, Stage::Resolve, Stage::Parse, Stage::Desugar, Stage::Paper];
        let (modules, imports) = self.import_graph(selection);
        let task = |stage: Stage, module: usize| stage as usize * modules.len() + module;
        let mut prerequisites = Vec::new();
        for &stage in &STAGES[..=last as usize] {
            prerequisites.extend(imports.iter().enumerate().map(|(module, imports)| {
                let (own, needs_imports) = match stage {
                    Stage::Parse => (None, false),
                    Stage::Resolve => (Some(Stage::Parse), true),
                    Stage::Types => (Some(Stage::Resolve), true),
                    Stage::Desugar => (Some(Stage::Types), false),
                    Stage::Paper => (Some(Stage::Desugar), true),
                };
                let imported =
                    imports.iter().filter(|_| needs_imports).map(|&import| task(stage, import));
                imported.chain(own.map(|own| task(own, module))).collect()
            }));
        }
        self.run_in_order(&prerequisites, |db, task| {
            let module = modules[task % modules.len()];
            match STAGES[task / modules.len()] {
                Stage::Parse => _ = compile::syntax(db, module),
                Stage::Resolve => _ = compile::exports(db, module),
                Stage::Types => _ = compile::interface(db, module),
                Stage::Desugar => {
                    _ = (compile::flatcurry(db, module), front_end_findings(db, module))
                }
                Stage::Paper => _ = paper_facts(db, module),
            }
        });
        modules
    }

    /// The modules in import order, and the positions of the imports of each.
    fn import_graph(&self, selection: &Selection) -> (Vec<Module>, Vec<Vec<usize>>) {
        let mut found: Vec<Module> = selection.targets.iter().map(|target| target.module).collect();
        let mut numbers: FxHashMap<Module, usize> = found.iter().copied().zip(0..).collect();
        let mut edges: Vec<Vec<usize>> = Vec::new();
        while edges.len() < found.len() {
            let wave = &found[edges.len()..];
            for imports in
                self.map_in_parallel(wave, |db, &module| usable_imports(db, module).to_vec())
            {
                let number = |import| {
                    *numbers.entry(import).or_insert_with(|| {
                        found.push(import);
                        found.len() - 1
                    })
                };
                edges.push(imports.into_iter().map(number).collect());
            }
        }
        let order = korma_base::components(&edges).concat();
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &number)| positions[number] = position);
        let imports =
            |&number: &usize| edges[number].iter().map(|&import| positions[import]).collect();
        (order.iter().map(|&number| found[number]).collect(), order.iter().map(imports).collect())
    }

    /// Adds the front end's findings, applies `allow` comments, and sorts.
    fn finish(
        &self,
        selection: &Selection,
        modules: &[Module],
        mut findings: Vec<Finding>,
        is_verified: bool,
    ) -> Vec<Finding> {
        let targets = selection.targets.iter().map(|target| target.module);
        let ranks: FxHashMap<File, usize> =
            targets.clone().map(|it| it.source(self)).zip(0..).collect();
        let mut seen = FxHashSet::default();
        for module in
            targets.chain(modules.iter().copied()).filter(|it| seen.insert(it.source(self)))
        {
            let is_target = ranks.contains_key(&module.source(self));
            let own = front_end_findings(self, module).iter();
            findings.extend(own.filter(|finding| is_target || finding.is_error()).cloned());
        }
        let mut mistakes = FxHashSet::default();
        findings
            .retain(|it| shared_mistake(it).is_none_or(|mistake| mistakes.insert(mistake.clone())));
        findings.extend(
            selection.problems.iter().map(|(file, problem)| Finding::in_file(*file, problem)),
        );
        self.apply_allowances(selection, &mut findings, is_verified);
        findings.sort_by_cached_key(|Finding { place, .. }| {
            let rank = ranks.get(&place.file).copied().ok_or_else(|| place.file.path(self));
            (rank, place.span)
        });
        findings
    }

    fn apply_allowances(
        &self,
        selection: &Selection,
        findings: &mut Vec<Finding>,
        is_verified: bool,
    ) {
        for module in selection.targets.iter().map(|target| target.module) {
            let (found, file) = (allowances(self, module), module.source(self));
            if found.valid.is_empty() && found.invalid.is_empty() {
                continue;
            }
            let mut is_used = vec![false; found.valid.len()];
            let mut is_allowed = |finding: &Finding| {
                let line = file.text(self).line_of(finding.place.span.start);
                let covering = (found.valid.iter().zip(&mut is_used))
                    .filter(|(allowance, _)| allowance.covers(finding.code, line));
                covering.map(|(_, is_used)| *is_used = true).count() > 0
            };
            findings.retain(|it| it.place.file != file || it.is_error() || !is_allowed(it));
            // What was not looked for cannot be said to be absent.
            let was_sought =
                |code| is_verified && module.is_complete(self) && self.options().can_report(code);
            let unused = (found.valid.iter().zip(is_used))
                .filter(|(allowance, is_used)| !is_used && was_sought(allowance.code))
                .map(|(allowance, _)| allowance.unused());
            let remarks = unused.chain(found.invalid.iter().cloned());
            findings.extend(remarks.map(|remark| Finding::in_module(self, module, &remark)));
        }
    }
}

/// What identifies a mistake that shows in several modules, and is reported only in the first.
fn shared_mistake(finding: &Finding) -> Option<&String> {
    match finding.code {
        codes::IMPORT_CYCLE => Some(&finding.message),
        codes::MISSING_DEPENDENCY => finding.help.as_ref(),
        _ => None,
    }
}

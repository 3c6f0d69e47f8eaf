//! Compiles and checks a selection of modules, on all threads, and gathers what was found.

mod accept;

use std::sync::Arc;

use korma_base::with_deep_stack;
use korma_report::baseline::Baseline;
use korma_report::{Gathered, Reporter};
use rustc_hash::{FxHashMap, FxHashSet};

use self::accept::Acceptance;
use crate::compile::{self, front_end_findings};
use crate::imports::usable_imports;
use crate::judge::paper_facts;
use crate::operation::count_unchecked;
use crate::recent::{self, Question, Results};
use crate::warn::{Reported, View};
use crate::{Database, File, Finding, Method, Module, Operation, Selection, codes};

/// What a check is to find out and to leave out. The warnings that it finds are always the same.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// Whether each operation gets a witness, and each warning the list of what it affects.
    pub is_full: bool,
    /// The warnings to leave out.
    pub baseline: Option<&'a Baseline>,
    /// Whether to leave out all warnings, and give the baseline that knows them.
    pub records_baseline: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    /// For each target, in order.
    pub operations: Vec<Arc<[Operation]>>,
    /// For each target, how many of its operations an error keeps from being judged.
    pub unchecked: Vec<usize>,
    /// Those of the targets in their order, then the errors in what they import.
    pub findings: Vec<Finding>,
    /// How many warnings a baseline has left out. Each call of a warning for many counts.
    pub known: usize,
    pub recorded: Option<Baseline>,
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
        let targets: Vec<Module> = selection.targets.iter().map(|target| target.module).collect();
        let (mut findings, acceptance) =
            (self.of_front_end(selection, &modules), Acceptance::new(self, &targets));
        acceptance.drop_allowed_findings(&mut findings);
        findings.extend(acceptance.remarks(false));
        self.sorted(&targets, findings)
    }

    /// With a witness for every operation.
    pub fn check(&self, selection: &Selection) -> Checked {
        self.check_with(selection, Request { is_full: true, ..Request::default() })
    }

    pub fn check_with(&self, selection: &Selection, request: Request<'_>) -> Checked {
        let modules = self.run_stages(selection, Stage::Paper);
        let targets: Vec<Module> = selection.targets.iter().map(|target| target.module).collect();
        let reported = Reported::of(self, &targets);
        let question = Question { reported, wants_all_witnesses: request.is_full };
        if self.options().method == Method::Precise {
            let is_target: FxHashSet<&Module> = targets.iter().collect();
            let is_due =
                |it: &&Module| is_target.contains(it) && !recent::are_known(self, **it, question);
            let due: Vec<Module> = modules.iter().filter(is_due).copied().collect();
            self.verify_ahead(&due, question);
        }
        let results =
            self.map_in_parallel(&targets, |db, &module| recent::results(db, module, question));
        let findings = self.of_front_end(selection, &modules);
        with_deep_stack(|| self.conclude(&targets, &results, findings, request))
    }

    /// Adds the warnings to the front end's findings, and leaves out what the user has accepted.
    fn conclude(
        &self,
        targets: &[Module],
        results: &[Results],
        mut findings: Vec<Finding>,
        request: Request<'_>,
    ) -> Checked {
        let view = View::new(self, Reported::of(self, targets));
        let (reporter, acceptance) = (Reporter::new(&view), Acceptance::new(self, targets));
        let of_each_module: Vec<_> = results.iter().map(|results| &*results.faults).collect();
        let mut faults = Gathered::of(&reporter, &of_each_module);
        acceptance.drop_allowed_findings(&mut findings);
        acceptance.drop_allowed_faults(&mut faults);
        findings.extend(acceptance.remarks(true));
        let recorded = request.records_baseline.then(|| acceptance.baseline(&faults, &findings));
        let baseline = recorded.as_ref().or(request.baseline);
        let known = baseline.map_or(0, |it| acceptance.drop_known(it, &mut faults, &mut findings));
        let warnings = faults.into_warnings(request.is_full).into_iter().map(Finding::of);
        let unchecked = (targets.iter().zip(results))
            .map(|(&module, results)| count_unchecked(self, module, &results.operations));
        Checked {
            operations: results.iter().map(|results| Arc::clone(&results.operations)).collect(),
            unchecked: unchecked.collect(),
            findings: self.sorted(targets, warnings.chain(findings).collect()),
            known,
            recorded,
        }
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

    /// All that is said of the targets, and the errors in the other `modules`.
    fn of_front_end(&self, selection: &Selection, modules: &[Module]) -> Vec<Finding> {
        let targets = selection.targets.iter().map(|target| target.module);
        let target_files: FxHashSet<File> = targets.clone().map(|it| it.source(self)).collect();
        let mut findings: Vec<Finding> = Vec::new();
        let mut seen = FxHashSet::default();
        for module in
            targets.chain(modules.iter().copied()).filter(|it| seen.insert(it.source(self)))
        {
            let is_target = target_files.contains(&module.source(self));
            let own = front_end_findings(self, module).iter();
            findings.extend(own.filter(|finding| is_target || finding.is_error()).cloned());
            if is_target && self.options().lints {
                findings.extend_from_slice(module.lints(self));
            }
        }
        let mut mistakes = FxHashSet::default();
        findings
            .retain(|it| shared_mistake(it).is_none_or(|mistake| mistakes.insert(mistake.clone())));
        findings.extend(
            selection.problems.iter().map(|(file, problem)| Finding::in_file(*file, problem)),
        );
        findings
    }

    fn sorted(&self, targets: &[Module], mut findings: Vec<Finding>) -> Vec<Finding> {
        let ranks: FxHashMap<File, usize> =
            targets.iter().map(|it| it.source(self)).zip(0..).collect();
        findings.sort_by_cached_key(|Finding { place, .. }| {
            let rank = ranks.get(&place.file).copied().ok_or_else(|| place.file.path(self));
            (rank, place.span)
        });
        findings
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

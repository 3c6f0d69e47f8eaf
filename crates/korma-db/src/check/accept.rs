//! Leaves out the warnings that the user has accepted, by an `allow` comment or in a baseline.

use std::cell::{Cell, OnceCell};

use korma_base::Symbol;
use korma_report::allow::{Allowance, Allowances, Annotated};
use korma_report::baseline::{Baseline, Claim, Mention};
use korma_report::{Anchor, Gathered, History, Reporter, Warning};
use rustc_hash::FxHashMap;

use crate::compile::{compiled, parsed, syntax_options};
use crate::database::Db;
use crate::file::decoded;
use crate::warn::{self, Reported, View};
use crate::{Database, File, Finding, Format, Method, Module, Place, codes};

/// The `allow` comments of the targets, and what they have silenced so far.
pub(super) struct Acceptance<'db> {
    db: &'db Database,
    targets: &'db [Module],
    allowances: FxHashMap<File, Vec<(&'db Allowance, Cell<bool>)>>,
    /// Only comments and old baselines ask for them.
    histories: OnceCell<FxHashMap<korma_report::Place, Vec<&'db History>>>,
}

impl<'db> Acceptance<'db> {
    pub(super) fn new(db: &'db Database, targets: &'db [Module]) -> Acceptance<'db> {
        let of_module = |&module: &Module| {
            let valid = allowances(db, module).valid.iter();
            (module.source(db), valid.map(|it| (it, Cell::new(false))).collect::<Vec<_>>())
        };
        let allowances = targets.iter().map(of_module).filter(|(_, valid)| !valid.is_empty());
        Acceptance { db, targets, allowances: allowances.collect(), histories: OnceCell::new() }
    }

    pub(super) fn drop_allowed_findings(&self, findings: &mut Vec<Finding>) {
        findings.retain(|it| it.is_error() || !self.allows(it.code, it.place));
    }

    pub(super) fn drop_allowed_faults(&self, faults: &mut Gathered<'_>) {
        if self.allowances.is_empty() {
            return;
        }
        faults.retain(|warning| {
            let is_allowed = |place| self.allows(warning.code, Place::of(place));
            if is_allowed(warning.place) {
                return false;
            }
            let others = self.histories_of(warning).flat_map(|history| &history.by_verdict);
            // Each comment among these counts as used, so none may be skipped.
            let are_allowed: Vec<bool> = others.map(|other| is_allowed(other.place)).collect();
            let chains = self.histories_of(warning).flat_map(|history| &history.inside);
            let are_allowed_inside: Vec<bool> =
                chains.map(|places| places.iter().any(|&place| is_allowed(place))).collect();
            [are_allowed, are_allowed_inside].iter().all(|it| it.is_empty() || it.contains(&false))
        });
        faults.retain_merged(|place| !self.allows(codes::MAY_FAIL, Place::of(place)));
    }

    /// The warnings about the comments themselves. To be asked after all else was dropped.
    pub(super) fn remarks(&self, is_verified: bool) -> Vec<Finding> {
        let (db, mut remarks) = (self.db, Vec::new());
        for &module in self.targets {
            // What was not looked for cannot be said to be absent.
            let was_sought = |code| {
                let is_possible =
                    code != codes::IO_CHOICE || db.options().method == Method::Precise;
                is_verified
                    && is_possible
                    && module.is_complete(db)
                    && db.options().can_report(code)
            };
            let own = self.allowances.get(&module.source(db)).map_or(&[][..], Vec::as_slice);
            let unused =
                || own.iter().filter(|(it, is_used)| !is_used.get() && was_sought(it.code));
            if unused().next().is_some() {
                for place in warn::excused_places(db, module, Reported::of(db, self.targets)) {
                    self.allows(codes::MAY_FAIL, Place::of(place));
                }
            }
            if unused().next().is_some() && !db.options().warns_of_every_branch() {
                self.use_for_every_branch(module);
            }
            let all =
                unused().map(|(it, _)| it.unused()).chain(allowances(db, module).invalid.clone());
            remarks.extend(all.map(|remark| Finding::in_module(db, module, &remark)));
        }
        remarks
    }

    /// The baseline that knows all these warnings.
    pub(super) fn baseline(&self, faults: &Gathered<'_>, findings: &[Finding]) -> Baseline {
        Baseline::of(self.claims(faults, findings, false).into_iter().map(|claim| claim.own))
    }

    /// Returns how many warnings the baseline knows.
    pub(super) fn drop_known(
        &self,
        baseline: &Baseline,
        faults: &mut Gathered<'_>,
        findings: &mut Vec<Finding>,
    ) -> usize {
        let known = baseline.knows(&self.claims(faults, findings, baseline.follows_moves()));
        let mut are_known = known.iter();
        faults.retain(|_| are_known.next() != Some(&true));
        findings.retain(|it| it.is_error() || are_known.next() != Some(&true));
        known.iter().filter(|&&is_known| is_known).count()
    }

    /// One for each fault, and then one for each other warning.
    fn claims(
        &self,
        faults: &Gathered<'_>,
        findings: &[Finding],
        follows_moves: bool,
    ) -> Vec<Claim<'db>> {
        let of_fault = |warning: &Warning| {
            let mention = |&Anchor { place, operation }: &Anchor| {
                self.mention(
                    warning.code,
                    Place::of(place),
                    Some(operation.module),
                    Some(operation.name),
                )
            };
            let mut claim =
                Claim::at(mention(&Anchor { place: warning.place, operation: warning.operation }));
            for history in follows_moves.then(|| self.histories_of(warning)).into_iter().flatten() {
                let elsewhere = history.by_verdict.iter().filter(|it| it.place != warning.place);
                claim.former.extend(elsewhere.chain(&history.callers).map(mention));
                claim.inherited.extend(history.below.iter().map(mention));
                claim.moved.extend(history.above.iter().map(mention));
                claim.is_vague |= history.is_unexplained;
            }
            claim
        };
        let of_finding =
            |it: &Finding| Claim::at(self.mention(it.code, it.place, it.module, it.operation));
        let others = findings.iter().filter(|finding| !finding.is_error());
        faults.warnings().map(of_fault).chain(others.map(of_finding)).collect()
    }

    fn mention(
        &self,
        code: &'static str,
        Place { file, span }: Place,
        module: Option<Symbol>,
        operation: Option<Symbol>,
    ) -> Mention<'db> {
        Mention {
            module: module.map(Symbol::as_str),
            operation: operation.map(Symbol::as_str),
            code,
            text: file.text(self.db).slice(span),
            is_literate: file.format(self.db) == Format::Literate,
        }
    }

    /// Marks the comments that cover the place as used.
    fn allows(&self, code: &str, place: Place) -> bool {
        let own = self.allowances.get(&place.file).into_iter().flatten();
        let covering = own.filter(|(allowance, _)| allowance.covers(code, place.span.start));
        covering.map(|(_, is_used)| is_used.set(true)).count() > 0
    }

    /// Marks the comments of a module that `--every-branch` would use.
    fn use_for_every_branch(&self, module: Module) {
        let reported = Reported::of(self.db, self.targets).with_every_branch(self.db);
        let view = View::new(self.db, reported);
        let (reporter, faults) = (Reporter::new(&view), warn::faults(self.db, module, reported));
        let mut gathered = Gathered::of(&reporter, &[faults]);
        gathered.retain(|it| !self.allows(it.code, Place::of(it.place)));
        gathered.retain_merged(|place| !self.allows(codes::MAY_FAIL, Place::of(place)));
    }

    fn histories_of(&self, warning: &Warning) -> impl Iterator<Item = &'db History> {
        let gather = || {
            let reported = Reported::of(self.db, self.targets);
            let mut all: FxHashMap<_, Vec<&History>> = FxHashMap::default();
            for (&place, history) in
                self.targets.iter().flat_map(|&it| warn::histories(self.db, it, reported))
            {
                all.entry(place).or_default().push(history);
            }
            all
        };
        let is_failure = codes::family(warning.code) == codes::MAY_FAIL;
        let found = is_failure.then(|| self.histories.get_or_init(gather).get(&warning.place));
        found.flatten().into_iter().flatten().copied()
    }
}

#[salsa::tracked]
fn allowances(db: &dyn Db, module: Module) -> Allowances {
    let file = module.source(db);
    let text = decoded(db, file).0.as_str();
    if file.format(db) == Format::FlatCurry || !Allowances::may_be_in(text) {
        return Allowances::default();
    }
    let annotated = Annotated {
        text,
        options: &syntax_options(db, file),
        first_declaration: parsed(db, file).0.decls.first().map(|decl| decl.span),
        source_map: &compiled(db, module).source_map,
    };
    Allowances::of(&annotated, &codes::known().collect::<Vec<_>>())
}

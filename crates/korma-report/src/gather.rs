//! From the faults of all modules to one warning for each, with the operations that it reaches.

use indexmap::{IndexMap, IndexSet};
use korma_base::QName;
use rustc_hash::FxBuildHasher;

use crate::codebase::FunctionRef;
use crate::collect::Fault;
use crate::merge::{self, Group};
use crate::wording::Worded;
use crate::{Faults, FunctionKey, Place, Reporter, Warning, words};

/// The warnings of a check, each for one place.
pub struct Gathered<'a> {
    reporter: &'a Reporter<'a>,
    /// Each with the numbers of the operations that list a chain through it.
    warnings: Vec<(&'a Worded, Vec<usize>)>,
    lineage: Lineage,
}

/// Who inherits from whom.
#[derive(Default)]
struct Lineage {
    operations: IndexSet<FunctionKey, FxBuildHasher>,
    heirs: Vec<Vec<usize>>,
}

impl<'a> Gathered<'a> {
    pub fn of(reporter: &'a Reporter<'a>, modules: &[&'a Faults]) -> Gathered<'a> {
        let mut lineage = Lineage::default();
        let mut by_place: IndexMap<_, Vec<&Fault>, FxBuildHasher> = IndexMap::default();
        for module in modules {
            for fault in &module.faults {
                by_place.entry((fault.place, fault.family)).or_default().push(fault);
            }
            for &(heir, callee) in &module.inheritance {
                let (callee, heir) = (lineage.number(callee), lineage.number(heir));
                lineage.heirs[callee].push(heir);
            }
        }
        let shared = |faults: &Vec<&'a Fault>| {
            let best =
                faults.iter().filter_map(|it| it.worded.as_ref()).min_by_key(|it| it.rank())?;
            let operations = faults.iter().flat_map(|fault| &fault.operations);
            Some((best, operations.map(|&operation| lineage.number(operation)).collect()))
        };
        let mut warnings: Vec<(&Worded, _)> = by_place.values().filter_map(shared).collect();
        // Of several calls with the same text, a baseline is taken to know the first in the file.
        let files: IndexSet<_, FxBuildHasher> = by_place.keys().map(|it| it.0.file).collect();
        warnings.sort_by_key(|(worded, _)| {
            (files.get_index_of(&worded.warning.place.file), worded.warning.place.span)
        });
        Gathered { reporter, warnings, lineage }
    }

    pub fn warnings(&self) -> impl Iterator<Item = &'a Warning> {
        self.warnings.iter().map(|&(worded, _)| &worded.warning)
    }

    /// Visits the warnings in the order of [`Gathered::warnings`].
    pub fn retain(&mut self, mut is_kept: impl FnMut(&Warning) -> bool) {
        self.warnings.retain(|(worded, _)| is_kept(&worded.warning));
    }

    /// Drops all the calls of each warning for many calls whose own place is not kept.
    pub fn retain_merged(&mut self, mut is_kept: impl FnMut(Place) -> bool) {
        let mut are_kept = vec![true; self.warnings.len()];
        for group in self.groups() {
            if group.shared_place(self.reporter).is_some_and(|place| !is_kept(place)) {
                group.members.iter().for_each(|&(position, _)| are_kept[position] = false);
            }
        }
        let mut are_kept = are_kept.into_iter();
        self.warnings.retain(|_| are_kept.next().unwrap_or(true));
    }

    /// Listing what each warning affects may take as long as warnings times operations.
    pub fn into_warnings(self, lists_affected: bool) -> Vec<Warning> {
        let mut visits = vec![usize::MAX; self.lineage.heirs.len()];
        let warning = |(number, group): (usize, Group<'_>)| {
            let mut warning = group.warning(self.reporter);
            let listing =
                group.members.iter().flat_map(|&(position, _)| &self.warnings[position].1);
            let reached = self.lineage.reached(listing.copied(), &mut visits, number);
            let operations = reached.iter().map(|&it| self.lineage.operations[it]);
            let operations = operations.map(|key| self.reporter.function(key));
            let culprits: IndexSet<_, FxBuildHasher> = group.culprits().collect();
            let heirs: Vec<_> =
                operations.clone().filter(|it| !culprits.contains(&it.key)).collect();
            warning.notes.extend(note_on_heirs(&heirs, warning.operation));
            if lists_affected {
                let is_choice = warning.code == crate::codes::IO_CHOICE;
                let operations = operations.filter(|it| !(is_choice && it.is_safe()));
                warning.affected = operations.map(FunctionRef::qualified_name).collect();
            }
            warning
        };
        self.groups().into_iter().enumerate().map(warning).collect()
    }

    fn groups(&self) -> Vec<Group<'a>> {
        merge::groups(self.warnings.iter().map(|&(worded, _)| worded))
    }
}

impl Lineage {
    fn number(&mut self, operation: FunctionKey) -> usize {
        let (number, _) = self.operations.insert_full(operation);
        self.heirs.resize_with(self.operations.len(), Vec::new);
        number
    }

    /// These operations and all their heirs, the nearest first. `visits` holds, for each
    /// operation, the last `search` that came by.
    fn reached(
        &self,
        start: impl Iterator<Item = usize>,
        visits: &mut [usize],
        search: usize,
    ) -> Vec<usize> {
        let mut is_new = |&it: &usize| std::mem::replace(&mut visits[it], search) != search;
        let mut found: Vec<usize> = start.filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&operation) = found.get(next) {
            found.extend(self.heirs[operation].iter().copied().filter(&mut is_new));
            next += 1;
        }
        found
    }
}

fn note_on_heirs(heirs: &[FunctionRef<'_>], culprit: QName) -> Option<String> {
    let names = heirs.iter().map(|heir| heir.name_seen_from(culprit.module));
    let verb = if heirs.len() == 1 { "inherits" } else { "inherit" };
    let count = words::count(heirs.len(), "operation");
    let note = || format!("{count} {verb} this failure: {}", words::quoted_list(names, "and"));
    (!heirs.is_empty()).then(note)
}

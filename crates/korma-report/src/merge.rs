//! Makes one warning of many calls that have the same fault outside the library.
//!
//! Calls are merged if they break the condition of one operation. What is left is merged again if
//! it ends in one operation, as the calls of many methods do that all use one partial helper.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::wording::Worded;
use crate::words::{self, fits};
use crate::{FunctionKey, Place, Remark, Reporter, Warning};

/// Up to so many warnings stay apart.
const MOST_APART: usize = 3;

pub(crate) struct Group<'a> {
    /// Each with its position among all warnings.
    pub(crate) members: Vec<(usize, &'a Worded)>,
    /// The operation that they have in common, if there are several.
    shared: Option<FunctionKey>,
}

pub(crate) fn groups<'a>(warnings: impl Iterator<Item = &'a Worded>) -> Vec<Group<'a>> {
    let single = |member| Group { members: vec![member], shared: None };
    let by_callee = merged(warnings.enumerate().map(single).collect(), |it| it.callee);
    merged(by_callee, |it| it.root.as_ref().map(|root| root.operation))
}

fn merged<'a>(
    groups: Vec<Group<'a>>,
    shared: impl Fn(&Worded) -> Option<FunctionKey>,
) -> Vec<Group<'a>> {
    let mut found = Vec::new();
    let mut classes: IndexMap<FunctionKey, Vec<Group<'a>>, FxBuildHasher> = IndexMap::default();
    for group in groups {
        match shared(group.best()) {
            Some(operation) => classes.entry(operation).or_default().push(group),
            None => found.push(group),
        }
    }
    for (operation, class) in classes {
        // Two warnings that are about one operation would stand at the same place.
        let has_group = class.iter().any(|group| group.shared == Some(operation));
        if class.len() > MOST_APART || has_group {
            let mut members: Vec<_> = class.into_iter().flat_map(|group| group.members).collect();
            members.sort_by_key(|&(position, _)| position);
            found.push(Group { members, shared: Some(operation) });
        } else {
            found.extend(class);
        }
    }
    found
}

impl<'a> Group<'a> {
    pub(crate) fn culprits(&self) -> impl Iterator<Item = FunctionKey> {
        self.members.iter().map(|(_, worded)| worded.culprit)
    }

    /// The definition of the operation that the calls have in common, if it may get a warning.
    pub(crate) fn shared_place(&self, reporter: &Reporter<'_>) -> Option<Place> {
        let operation = reporter.function(self.shared?);
        operation.is_reported().then(|| operation.definition())
    }

    /// It has the chain and the witness of one call, and a label for each.
    pub(crate) fn warning(&self, reporter: &Reporter<'_>) -> Warning {
        let best = self.best();
        let mut warning = best.warning.clone();
        let Some(shared) = self.shared else { return warning };
        if let Some(place) = self.shared_place(reporter) {
            (warning.place, warning.operation) =
                (place, reporter.function(shared).qualified_name());
        }
        let label = |(_, worded): &(usize, &Worded)| Remark {
            place: worded.warning.place,
            message: worded.label.clone(),
        };
        warning.labels = self.members.iter().map(label).collect();
        warning.message = words::headline(&self.headline(reporter, shared));
        warning.notes.clear();
        let root = best.root.as_ref().filter(|it| reporter.function(it.operation).is_reported());
        if let Some(root) = root.filter(|_| !best.is_search) {
            warning.help = Some(format!("{}; that mends all these calls at once", root.help));
        }
        warning
    }

    fn headline(&self, reporter: &Reporter<'_>, shared: FunctionKey) -> String {
        let (operation, best) = (reporter.function(shared), self.best());
        let (calls, title) = (words::count(self.members.len(), "call"), operation.title());
        if best.is_search {
            return format!(
                "{calls} in I/O actions rest on {title}, a search that may find nothing"
            );
        }
        let is_callee = self.members.iter().all(|(_, worded)| worded.callee == Some(shared));
        let condition = operation.condition().filter(|_| is_callee);
        let needs = condition.and_then(|it| operation.requirement(it));
        let needs = needs
            .map(|(call, needed)| format!("{calls} may not meet the condition {needed} of {call}"));
        let plain = format!("{calls} may fail in {title}");
        let why = best.root.as_ref().map(|root| format!("{plain}: {}", root.cause));
        needs
            .filter(|it| fits(it) && !it.contains("case "))
            .or(why.filter(|it| fits(it)))
            .unwrap_or(plain)
    }

    fn best(&self) -> &'a Worded {
        let members = self.members.iter().map(|&(_, worded)| worded);
        members.min_by_key(|it| it.rank()).unwrap_or(self.members[0].1)
    }
}

//! What the page says of an operation, and how many operations get each answer.

use std::fmt::{self, Display};

use crate::{ModuleReport, Operation, Value, Verdict};

/// An operation's `value`, or its verdict under the paper's method, which has no other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Answer {
    pub(super) word: &'static str,
    pub(super) meaning: &'static str,
    /// The class that gives it its colour.
    pub(super) class: &'static str,
}

const ALWAYS: Answer = Answer { word: "always", meaning: "every call has a value", class: "good" };
const TOTAL: Answer = Answer { word: "total", meaning: "no call fails", class: "good" };
const CONDITIONAL: Answer = Answer {
    word: "conditional",
    meaning: "proved for the calls that meet a condition",
    class: "partly",
};
const SEARCH: Answer =
    Answer { word: "search", meaning: "says no by failing, as it is meant to", class: "search" };
const UNPROVED: Answer =
    Answer { word: "unproved", meaning: "a call may end without a value", class: "bad" };
const FAILING: Answer = Answer { word: "failing", meaning: "no condition was found", class: "bad" };

const UNCHECKED: Answer = Answer {
    word: "not checked",
    meaning: "an error keeps it from being judged",
    class: "unknown",
};

const ALL: [Answer; 7] = [ALWAYS, TOTAL, CONDITIONAL, SEARCH, UNPROVED, FAILING, UNCHECKED];

/// For each of [`ALL`], the operations that the user wrote.
pub(super) struct Tally([usize; ALL.len()]);

impl Answer {
    pub(super) fn of(operation: &Operation) -> Answer {
        match (operation.value, operation.verdict) {
            (Some(Value::Always), _) => ALWAYS,
            (Some(Value::Search), _) => SEARCH,
            (Some(Value::Unproved), _) => UNPROVED,
            (Some(Value::Conditional), _) | (None, Verdict::Conditional) => CONDITIONAL,
            (None, Verdict::Total) => TOTAL,
            (None, Verdict::Failing) => FAILING,
        }
    }

    pub(super) fn is_unconditional(self) -> bool {
        self == ALWAYS || self == TOTAL
    }
}

/// The condition that goes with the answer.
pub(super) fn condition(operation: &Operation) -> Option<&str> {
    if operation.value.is_some() { &operation.value_condition } else { &operation.condition }
        .as_deref()
}

impl Tally {
    pub(super) fn of(modules: &[ModuleReport]) -> Tally {
        let written = || modules.iter().flat_map(|it| &*it.operations).filter(|it| it.is_written());
        Tally(ALL.map(|answer| match answer {
            UNCHECKED => modules.iter().map(|module| module.unchecked).sum(),
            _ => written().filter(|it| Answer::of(it) == answer).count(),
        }))
    }

    pub(super) fn total(&self) -> usize {
        self.0.iter().sum()
    }

    /// Without the answers that no operation gets.
    pub(super) fn counts(&self) -> impl Iterator<Item = (Answer, usize)> {
        ALL.into_iter().zip(self.0).filter(|&(_, count)| count > 0)
    }

    pub(super) fn count(&self, answer: Answer) -> usize {
        self.counts().find(|&(it, _)| it == answer).map_or(0, |(_, count)| count)
    }

    /// Rounded down, so that only all of them make 100%.
    pub(super) fn share_proved(&self) -> String {
        let proved = self.count(ALWAYS) + self.count(TOTAL) + self.count(CONDITIONAL);
        (100 * proved)
            .checked_div(self.total())
            .map_or("–".to_owned(), |percent| format!("{percent}%"))
    }
}

/// A bar. The same numbers stand beside it as text.
impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, r#"<div class="bar" aria-hidden="true">"#)?;
        for (Answer { class, .. }, count) in self.counts() {
            write!(f, r#"<span class="{class}" style="flex:{count}"></span>"#)?;
        }
        write!(f, "</div>")
    }
}

//! A module's results as `curry-calltypes` lists them, and as the paper's Table 1 counts them.

use std::fmt::{self, Write};

use super::depth::DepthType;
use super::{FunctionFacts, ModuleFacts, Summary};

/// What a listing shows besides the call types of the exported operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    pub in_out: bool,
    /// Private and internal operations too.
    pub all: bool,
}

/// The columns of Table 1. Only types that are not trivial are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistics {
    pub operations: Count,
    pub in_out_types: Count,
    pub initial_call_types: Count,
    pub final_call_types: Count,
    pub final_failing: Count,
    /// How many passes over the module refinement takes if each uses the results of the last.
    pub iterations: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub public: usize,
    pub all: usize,
}

impl ModuleFacts {
    /// The types that are not trivial, sorted by name. Each section ends with an empty line.
    pub fn listing(&self, listing: Listing) -> String {
        let mut text = String::new();
        if listing.in_out {
            let which = if listing.all { "ALL" } else { "PUBLIC" };
            let lines = self.lines(listing, |summary| self.show_in_out(summary));
            _ = writeln!(text, "NON-TRIVIAL INPUT/OUTPUT TYPES OF {which} OPERATIONS:\n{lines}");
        }
        let lines = self.lines(listing, |summary| self.show_call_type(summary));
        let proviso =
            if lines.is_empty() { "" } else { " W.R.T. NON-TRIVIAL ABSTRACT CALL TYPES:" };
        _ = writeln!(text, "MODULE '{}' VERIFIED{proviso}\n{lines}", self.name);
        text
    }

    pub fn statistics(&self) -> Statistics {
        let count = |counts: fn(&FunctionFacts) -> bool| {
            let counted = || self.functions.values().filter(|facts| counts(facts));
            Count { public: counted().filter(|facts| facts.public).count(), all: counted().count() }
        };
        let rounds = self.functions.values().map(|facts| facts.history.round);
        Statistics {
            operations: count(|_| true),
            in_out_types: count(|facts| !facts.summary.has_trivial_in_out()),
            initial_call_types: count(|facts| facts.history.initially_restricted),
            final_call_types: count(|facts| !facts.summary.is_total()),
            final_failing: count(|facts| facts.summary.call_type.is_none()),
            iterations: rounds.max().unwrap_or(0) + 1,
        }
    }

    fn lines(&self, listing: Listing, show: impl Fn(&Summary) -> Option<String>) -> String {
        let listed = self.functions.iter().filter(|(_, facts)| listing.all || facts.public);
        let shown = listed.filter_map(|(name, facts)| Some((name, show(&facts.summary)?)));
        let mut lines: Vec<_> = shown.collect();
        lines.sort_unstable();
        lines.iter().map(|(name, shown)| format!("{name}: {shown}\n")).collect()
    }

    fn show_call_type(&self, summary: &Summary) -> Option<String> {
        match summary.call_type.as_deref() {
            _ if summary.is_total() => None,
            None => Some("<FAILING>".to_owned()),
            Some([only]) => Some(only.show(self.depth)),
            Some(types) => Some(self.show_tuple(types, ", ")),
        }
    }

    fn show_in_out(&self, summary: &Summary) -> Option<String> {
        let rows = summary.in_out.iter().map(|row| {
            format!("{} |-> {}", self.show_tuple(&row.inputs, ","), row.output.show(self.depth))
        });
        (!summary.has_trivial_in_out())
            .then(|| format!("{{{}}}", Vec::from_iter(rows).join(" || ")))
    }

    fn show_tuple(&self, types: &[DepthType], separator: &str) -> String {
        format!("({})", Vec::from_iter(types.iter().map(|ty| ty.show(self.depth))).join(separator))
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, Count { public, all }) in [
            ("Functions", self.operations),
            ("Non-trivial input/output types", self.in_out_types),
            ("Initial non-trivial call types", self.initial_call_types),
            ("Final non-trivial call types", self.final_call_types),
            ("Final failing call types", self.final_failing),
        ] {
            writeln!(f, "{title:30} (public / all): {public} / {all}")?;
        }
        writeln!(f, "Number of iterations for call-type inference : {}", self.iterations)
    }
}

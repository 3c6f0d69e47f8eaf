//! The run of generated programs.

use std::collections::hash_map::Entry;
use std::fmt;

use anyhow::Result;
use korma_infer::z3::Z3;
use rustc_hash::FxHashMap;

use super::campaign::{Bug, Campaign, Worker};
use super::generate;
use super::grammar::Grammar;
use super::oracle::{Oracle, Setting};
use super::tree::Tree;
use crate::soundness;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub programs: u64,
    pub with_error: u64,
    pub with_smt: u64,
    pub with_random_policy: u64,
    /// Of the functions of the programs.
    pub functions: soundness::Tally,
    pub witnesses: u64,
    pub conditions: u64,
    pub traps: u64,
    /// Values that were looked for in the shapes of their functions.
    pub shapes: u64,
}

pub fn run(campaign: &Campaign) -> Result<(Tally, Vec<Bug>)> {
    let (grammar, has_solver) = (Grammar::read()?, Z3::start().is_ok());
    let (oracles, tally) = (FxHashMap::default, Tally::default());
    campaign.run(|| Tester { grammar: &grammar, has_solver, oracles: oracles(), tally })
}

struct Tester<'g> {
    grammar: &'g Grammar,
    has_solver: bool,
    /// Each keeps what it knows of the library.
    oracles: FxHashMap<Setting, Oracle>,
    tally: Tally,
}

impl Worker for Tester<'_> {
    type Tally = Tally;

    fn try_case(&mut self, case: u64) -> Result<Option<Bug>> {
        let program = generate::program(self.grammar, case);
        let text = program.to_string();
        self.tally.programs += 1;
        let settings = Setting::of_case(case, &text, self.has_solver);
        if let Some(seed) = settings[0].random_policy {
            self.tally.with_random_policy += 1;
            self.oracles.retain(|setting, _| setting.random_policy.is_none_or(|own| own == seed));
        }
        for setting in settings {
            self.tally.with_error += u64::from(setting.error_fails);
            self.tally.with_smt += u64::from(setting.smt);
            if let Some(bug) = self.examine(&text, setting, case)? {
                return Ok(Some(self.shrunk(bug, program, setting, case)));
            }
        }
        Ok(None)
    }

    fn tally(self) -> Tally {
        self.tally
    }
}

impl Tester<'_> {
    fn shrunk(&mut self, mut bug: Bug, program: Tree, setting: Setting, seed: u64) -> Bug {
        let (tally, grammar) = (self.tally, self.grammar);
        program.shrink(&|ty| generate::smallest(grammar, ty), &mut |smaller| {
            let found = self.examine(smaller, setting, seed).ok().flatten();
            found.filter(|found| found.kind == bug.kind).map(|found| bug = found).is_some()
        });
        self.tally = tally;
        Bug { description: format!("{} ({setting})", bug.description), ..bug }
    }

    fn examine(&mut self, text: &str, setting: Setting, seed: u64) -> Result<Option<Bug>> {
        let oracle = match self.oracles.entry(setting) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Oracle::new(setting)?),
        };
        let bug = oracle.examine(text, seed, &mut self.tally).err();
        if bug.as_ref().is_some_and(|bug| bug.kind == Bug::PANIC) {
            self.oracles.remove(&setting);
        }
        Ok(bug)
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        tallies.fold(Tally::default(), |sum, more| Tally {
            programs: sum.programs + more.programs,
            with_error: sum.with_error + more.with_error,
            with_smt: sum.with_smt + more.with_smt,
            with_random_policy: sum.with_random_policy + more.with_random_policy,
            shapes: sum.shapes + more.shapes,
            functions: [sum.functions, more.functions].into_iter().sum(),
            witnesses: sum.witnesses + more.witnesses,
            conditions: sum.conditions + more.conditions,
            traps: sum.traps + more.traps,
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally {
            programs, with_error, with_smt, functions, witnesses, conditions, traps, ..
        } = self;
        writeln!(f, "{programs} programs, {} under a random policy", self.with_random_policy)?;
        writeln!(f, "  {with_error} runs with --error, {with_smt} with --smt")?;
        write!(f, "{functions}")?;
        writeln!(f, "  {} values found in their shapes", self.shapes)?;
        writeln!(
            f,
            "  compiled again: {traps} traps, {witnesses} witnesses, {conditions} conditions"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generated_programs_show_no_bug() {
        let campaign =
            Campaign { cases: 0..200, jobs: 1, most_bugs: 1, patience: None, folder: None };
        let (tally, bugs) = run(&campaign).unwrap();
        let descriptions: Vec<&str> = bugs.iter().map(|bug| bug.description.as_str()).collect();
        assert_eq!(descriptions, [""; 0], "see `cargo xtask fuzz --programs 200 --mutants 0`");
        let soundness::Tally { default, paper, calls, .. } = tally.functions;
        let counts = [default.conditional, default.failing, default.total - paper.total, calls];
        let repeated = [tally.traps, tally.witnesses, tally.conditions];
        assert!(counts.iter().chain(&repeated).all(|&count| count >= 10), "{tally}");
        assert!(tally.shapes > 0 && tally.functions.values.total > 0, "{tally}");
    }

    #[test]
    fn shrinking_keeps_only_what_matters() {
        let grammar = Grammar::read().unwrap();
        let mut programs = (0..).map(|seed| generate::program(&grammar, seed));
        let is_wanted = |text: &str| text.contains("head");
        let program = programs.find(|it| is_wanted(&it.to_string()) && it.to_string().len() > 900);
        let smallest = |ty: &_| generate::smallest(&grammar, ty);
        let shrunk = program.unwrap().shrink(&smallest, &mut { is_wanted }).to_string();
        assert!(is_wanted(&shrunk) && shrunk.len() < 200, "{shrunk}");
    }
}

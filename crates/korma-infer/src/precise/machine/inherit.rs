//! Calls that are judged by the callee's finding, without a visit.

use super::budget::Effort;
use super::heap::{CellId, Origin};
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::FunctionId;
use crate::precise::failure::Failure;
use crate::precise::{Finding, Prospect};
use crate::{Cause, Verdict};

/// How many failures a call inherits from a function of another module, where all are reported.
const MOST_FOREIGN_CAUSES: usize = 4;

impl Machine<'_> {
    /// A lifted function is part of the one that is being judged, and a capsule needs to know
    /// where failures go, so both are visited as long as the budget allows.
    pub(super) fn is_too_hard(&self, function: FunctionId, finding: &Finding) -> bool {
        let is_own_part = self.code.callee(function).local && !self.judges_a_part;
        let is_encapsulated = self.activation.capsules > 0 && self.effort == Effort::Thorough;
        if (is_own_part && !self.is_nearly_exhausted()) || is_encapsulated {
            return false;
        }
        self.is_beyond(self.effort, function, finding)
    }

    /// Whether a run of this effort leaves the function unvisited.
    pub fn is_beyond(&self, effort: Effort, function: FunctionId, finding: &Finding) -> bool {
        let is_foreign = self.code.callee(function).name.module != self.code.module;
        match finding.prospect {
            Prospect::Certain if effort == Effort::Thorough => false,
            Prospect::None => true,
            Prospect::Faint if is_foreign => finding.steps() > effort.revisit_limit() / 2,
            _ if is_foreign || effort == Effort::Quick => finding.steps() > effort.revisit_limit(),
            _ => finding.steps() > effort.revisit_limit() * 4,
        }
    }

    /// A quick run cannot follow `xs !! 2` through its recursion, but may see its condition hold.
    pub(super) fn is_quicker_to_test(
        &mut self,
        function: FunctionId,
        finding: &Finding,
        arguments: &[CellId],
    ) -> bool {
        let Verdict::Conditional(condition) = &finding.judgement.verdict else { return false };
        self.effort == Effort::Quick
            && finding.numeric
            && self.are_clean(arguments)
            && self.code.rule(function).is_some_and(|rule| rule.calls_itself)
            && self.split_by(condition, false, arguments).is_empty()
    }

    /// Judges a call by what was found for arbitrary arguments.
    pub(super) fn call_by_finding(
        &mut self,
        finding: &Finding,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let worlds = match &finding.judgement.verdict {
            Verdict::Conditional(condition) => self.split_by(condition, false, arguments),
            _ => vec![self.worlds.current()],
        };
        let call = self.trace(origin);
        let is_foreign = |cause: &Cause| {
            cause.chain.first().is_none_or(|step| step.function.module != self.code.module)
        };
        let count = if finding.judgement.causes.first().is_some_and(is_foreign) {
            MOST_FOREIGN_CAUSES
        } else {
            usize::MAX
        };
        for cause in finding.judgement.causes.iter().take(count) {
            let failure = Failure {
                place: cause.chain.last().copied(),
                lack: cause.lack.clone(),
                escaped: true,
                inherited: true,
                numeric: finding.numeric,
            };
            let (failure, trace) = (self.failures.intern(failure), call.then(&cause.chain));
            let is_tested = cause.covered && !finding.merely_avoids(cause);
            let hit =
                |&world| Hit { failure, trace: trace.clone(), world, summarised: true, is_tested };
            self.hits.extend(worlds.iter().map(hit));
        }
        self.call_opaque(arguments, demand)
    }
}

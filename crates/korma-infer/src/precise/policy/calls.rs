//! Which calls are unfolded, which summarised, and which judged by the callee's contract.

use korma_base::sym;
use korma_domain::shapes::{ConstructorId, FunctionId};
use korma_kernel::{
    Argument, Call, Callee, ContractUse, Failure, Glimpse, Plan, Recursion, Rule, Sort, View,
};
use rustc_hash::FxHashMap;

use super::Slice;
use super::budget::{Budget, Effort};
use super::{Outlook, Standard};
use crate::Verdict;
use crate::precise::Finding;

/// How deep top-level functions of the group are unfolded within each other.
const DEEPEST_UNFOLDING: u32 = 8;
/// How many nodes of one function a run unfolds, beyond its first call, before it uses summaries.
const MOST_UNFOLDED: usize = 600;
/// A function of at most this many nodes costs less to unfold than to summarise.
const SMALL: usize = 24;
/// How often a recursive function is unfolded along an argument that is written out.
const MOST_UNROLLINGS: usize = 20;
/// A literal list of at most this length is unrolled rather than fused.
const SHORT_LITERAL: usize = 16;
/// In a run that asks about one fault.
const STEPS_FOR_A_TEXT_OR_AN_ACTION: u64 = 300;
const STEPS_FOR_A_FOREIGN_CALL: u64 = 1_000;

/// Whether knowing the arguments of a call is likely to exclude the function's failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prospect {
    /// It has a condition that only a visit can establish.
    Certain,
    /// It has a condition, or takes functions.
    Good,
    Faint,
    /// It fails far down, or through a function that was itself not worth a visit.
    None,
}

/// What one run has unfolded.
#[derive(Default)]
pub struct Unfoldings {
    nodes: FxHashMap<FunctionId, usize>,
    /// How often a function was unrolled below each of its first frames.
    unrollings: FxHashMap<usize, usize>,
}

/// The advice on one call.
pub struct Adviser<'a, 'h> {
    pub policy: &'a Standard<'h>,
    pub call: &'a Call<'a>,
    pub view: &'a View<'a>,
    pub effort: Effort,
}

impl Unfoldings {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.unrollings.clear();
    }
}

/// Whether a run of this effort leaves the function unvisited.
pub fn is_beyond(effort: Effort, callee: &Callee, finding: &Finding) -> bool {
    let (steps, limit) = (finding.steps(), effort.revisit_limit());
    match finding.prospect {
        Prospect::Certain if effort == Effort::Thorough => false,
        Prospect::None => true,
        Prospect::Faint if !callee.in_module => steps > limit / 2,
        _ if !callee.in_module || effort != Effort::Thorough => steps > limit,
        _ => steps > limit * 4,
    }
}

impl Adviser<'_, '_> {
    pub fn contract_use(&self) -> ContractUse {
        let (call, callee) = (self.call, self.call.callee);
        if callee.instance && call.needs_value {
            return ContractUse::Ignore;
        }
        let finding = self.policy.finding(self.view.code, call.function);
        let Some(finding) = finding.filter(|_| self.effort != Effort::Coarse) else {
            let is_coarse = self.effort == Effort::Coarse && (finding.is_some() || callee.in_group);
            return if is_coarse { ContractUse::Rely } else { ContractUse::Ignore };
        };
        // A lifted function is part of the one that is being judged, and a capsule needs to know
        // where failures go, so both are visited as long as the budget allows.
        let is_own_part =
            callee.local && !self.policy.judges_a_part.get() && !self.is_nearly_exhausted();
        let is_encapsulated = self.view.in_capsule && self.is_thorough();
        let visits_all = self.policy.budget().allowance.visits_all;
        if !is_own_part
            && !is_encapsulated
            && !visits_all
            && is_beyond(self.effort, callee, finding)
        {
            return ContractUse::Rely;
        }
        // A quick run cannot follow `xs !! 2` through its recursion, but may see its condition hold.
        let is_testable = matches!(finding.judgement.verdict, Verdict::Conditional(_))
            && finding.numeric
            && finding.is_recursive
            && call.arguments().all(|it| self.view.is_clean(it));
        if is_testable && !self.is_thorough() { ContractUse::Test } else { ContractUse::Ignore }
    }

    pub fn plan(&self, rule: &Rule) -> Plan {
        let (call, callee) = (self.call, self.call.callee);
        if call.is_trusted
            && let Some(slice) = self.policy.slice.get()
        {
            if self.is_beside_the_fault(slice, rule) {
                return Plan {
                    by_arguments: true,
                    unfolds: false,
                    remembers: false,
                    rearranges: false,
                };
            }
            self.steps_before_a_fault(rule)
                .inspect(|&steps| self.policy.budget().shorten(steps, self.view));
        }
        let is_plain = (rule.is_leaf && rule.size <= SMALL) || callee.instance;
        let unfolds =
            is_plain || (!rule.calls_itself && call.earlier.is_none() && self.may_unfold(rule));
        let remembers = !unfolds || (rule.size > SMALL && !callee.instance);
        // A visit from a safe site would find the callee's failures again.
        let by_arguments = call.is_total
            && !call.is_trusted
            && if callee.total {
                self.goes_by_arguments(rule, unfolds)
            } else {
                !self.has_unclean_code(rule)
            };
        Plan { by_arguments, unfolds, remembers, rearranges: self.looks_like_a_sort(rule) }
    }

    /// Whether any value will do for a clean call. A comparison of two lists seldom guards a fault
    /// unless one is empty, and costs thousands of steps.
    fn is_beside_the_fault(&self, slice: &Slice, rule: &Rule) -> bool {
        let signature = self.policy.signature(self.call, rule, self.view);
        let is_comparison =
            signature.is_predicate && signature.dictionaries != 0 && rule.calls_itself;
        (self.call.site.is_some_and(|site| slice.leaves_out(site)) && !self.call.callee.instance)
            || (is_comparison && !self.call.arguments().any(|it| self.is_empty_list(it)))
    }

    /// For a clean call whose value seldom decides on a fault, though it flows there.
    fn steps_before_a_fault(&self, rule: &Rule) -> Option<u64> {
        let (callee, signature) =
            (self.call.callee, self.policy.signature(self.call, rule, self.view));
        let is_foreign =
            !callee.in_module && rule.size > SMALL && callee.name.module != sym!("Prelude");
        match () {
            _ if signature.is_action || signature.gives_text => Some(STEPS_FOR_A_TEXT_OR_AN_ACTION),
            _ => is_foreign.then_some(STEPS_FOR_A_FOREIGN_CALL),
        }
    }

    fn is_empty_list(&self, argument: Argument) -> bool {
        matches!(
            self.view.glimpse(argument),
            Glimpse::Literal(0) | Glimpse::Written { constructor: ConstructorId::NIL, .. }
        )
    }

    fn has_unclean_code(&self, rule: &Rule) -> bool {
        let signature = self.policy.signature(self.call, rule, self.view);
        self.has_unclean(signature.functions | signature.dictionaries)
    }

    /// It takes a function, and hands its list on without a look at it.
    fn looks_like_a_sort(&self, rule: &Rule) -> bool {
        self.is_thorough()
            && self.call.is_trusted
            && rule.matched.is_empty()
            && rule.sorts.contains(&Sort::List)
            && self.takes_function_to_list(rule)
    }

    fn takes_function_to_list(&self, rule: &Rule) -> bool {
        let signature = self.policy.signature(self.call, rule, self.view);
        signature.gives_list && signature.functions | signature.dictionaries != 0
    }

    /// Checking the arguments is too strict if the function skips the part that fails, or applies
    /// a partial function only where it is defined. A dictionary is always used in that way.
    fn goes_by_arguments(&self, rule: &Rule, unfolds: bool) -> bool {
        let signature = self.policy.signature(self.call, rule, self.view);
        let is_nearly_exhausted = self.is_nearly_exhausted();
        if (unfolds && signature.may_skip_arguments)
            || (self.has_unclean(signature.dictionaries) && (unfolds || !is_nearly_exhausted))
        {
            return false;
        }
        !self.call.needs_value
            || self.is_in_a_hurry(rule, unfolds)
            || is_nearly_exhausted
            || (signature.builds_closures && !self.view.in_capsule)
    }

    pub fn accepts(&self, failures: &[&Failure], rule: &Rule, plan: Plan) -> bool {
        let signature = self.policy.signature(self.call, rule, self.view);
        let is_hasty = self.policy.is_large_group || Budget::is_long(self.view);
        let is_plain = !self.has_unclean(signature.functions) && rule.matched.len() < 2;
        if !self.call.callee.total || failures.iter().any(|it| it.is_about_reference()) {
            return !self.call.callee.total;
        }
        failures.is_empty()
            || (is_hasty && failures.iter().all(|failure| failure.is_inherited()))
            || self.is_in_a_hurry(rule, plan.unfolds)
            || (is_plain && (is_hasty || self.is_foreign_combinator(rule)))
    }

    pub fn recursion(&self, rule: &Rule) -> Recursion {
        let (call, signature) = (self.call, self.policy.signature(self.call, rule, self.view));
        // `s == ""` is as common a guard as `null s`, and ends at once.
        let is_empty = |&position: &usize| self.is_empty_list(call.argument(position));
        let is_test = signature.is_predicate && call.earlier.is_none();
        match call.is_trusted {
            // Guards on `length` are so common that it is summarised exactly at any effort.
            true if signature.counts => Recursion::Count,
            true if self.is_thorough() && self.is_loop_on_unknown_list(rule) => Recursion::LastTurn,
            _ if self.is_thorough() => Recursion::Follow,
            true if is_test && rule.matched.iter().any(is_empty) => Recursion::Unfold,
            true => Recursion::AnyValue,
            false if call.callee.in_group && !call.callee.total => Recursion::ForAnyArguments,
            false => Recursion::Follow,
        }
    }

    /// Its exit test says more than a summary without relations could.
    fn is_loop_on_unknown_list(&self, rule: &Rule) -> bool {
        let is_unknown = |&position: &usize| {
            matches!(self.view.glimpse(self.call.argument(position)), Glimpse::Unknown(_))
        };
        !self.view.precision.relations
            && rule.changing.as_ref().is_some_and(|it| it.iter().all(is_unknown))
            && rule.has_only_tail_calls
            && self.takes_function_to_list(rule)
    }

    pub fn may_fuse(&self, rule: &Rule) -> bool {
        self.is_thorough()
            && self.call.needs_value
            && rule.calls_itself
            && (rule.matched.len() > 1 || self.is_given_truth_value())
    }

    pub fn fuses(&self, maker: &Call, rule: &Rule) -> bool {
        let is_short = |source| {
            matches!(self.view.glimpse(maker.argument(source)), Glimpse::Literal(..=SHORT_LITERAL))
        };
        let is_worth_it = match rule.strict {
            Some(source) => self.is_given_truth_value() && !is_short(source),
            None => {
                rule.sorts.iter().all(|&sort| sort == Sort::Int)
                    && !self.call.arguments().any(|it| {
                        matches!(self.view.glimpse(it), Glimpse::Literal(..=SHORT_LITERAL))
                    })
            }
        };
        let mut later_lists = rule.matched.iter().skip(1);
        rule.calls_itself
            && is_worth_it
            && later_lists.all(|&it| self.view.is_clean(maker.argument(it)))
    }

    /// A recursive function is unfolded along a list that is written out. If it may fail, or if
    /// a second list may, it is unfolded once in any case: `zip xs (tail xs)` needs that.
    pub fn unrolls(&self, rule: &Rule) -> bool {
        let call = self.call;
        let only_feeds_a_fault = call.is_trusted && self.policy.slice.get().is_some();
        if !self.is_thorough() || !rule.calls_itself || only_feeds_a_fault {
            return false;
        }
        let is_written_out =
            rule.matched.iter().any(|&position| self.is_written_out(call.argument(position)));
        let Some(earlier) = call.earlier else {
            let mut later = rule.matched.iter().filter(|&&position| Some(position) != rule.strict);
            let may_fail = (!call.is_trusted && !call.callee.total)
                || later.any(|&position| !self.view.is_clean(call.argument(position)));
            return (is_written_out || may_fail || self.gains_by_first_element(rule))
                && self.may_unfold(rule);
        };
        let unrollings = &mut self.policy.unfoldings.borrow_mut().unrollings;
        is_written_out && {
            let count = unrollings.entry(earlier).or_default();
            *count += 1;
            *count <= MOST_UNROLLINGS
        }
    }

    /// The function that it takes may repeat a test of that element, or fail only if there is none.
    /// In a run of a whole function, the latter would suggest the useless condition `null xs`.
    fn gains_by_first_element(&self, rule: &Rule) -> bool {
        let functions = self.policy.signature(self.call, rule, self.view).functions;
        let is_computed = |position| {
            matches!(
                self.view.glimpse(self.call.argument(position)),
                Glimpse::Computed { constructor: ConstructorId::CONS, .. }
            )
        };
        let is_for_a_site = matches!(self.policy.budget().outlook, Outlook::AllOrNothing);
        (functions != 0 && rule.strict.is_some_and(is_computed))
            || (is_for_a_site && self.has_unclean(functions))
    }

    fn may_unfold(&self, rule: &Rule) -> bool {
        let Call { function, callee, depth, is_trusted, .. } = *self.call;
        let deepest =
            if self.is_thorough() && !self.policy.is_large_group { DEEPEST_UNFOLDING } else { 0 };
        if is_trusted && rule.size > SMALL && self.policy.budget().allowance.is_modular {
            return false;
        }
        if callee.in_group && !callee.local && !callee.total && depth >= deepest {
            return false;
        }
        if rule.size <= SMALL && !callee.in_group && (callee.total || depth < 2 * DEEPEST_UNFOLDING)
        {
            return true;
        }
        let nodes = &mut self.policy.unfoldings.borrow_mut().nodes;
        if is_trusted && self.is_thorough() && !nodes.contains_key(&function) {
            self.policy.budget().charge_for_reading(rule.size);
        }
        let unfolded = nodes.entry(function).or_default();
        *unfolded += rule.size;
        *unfolded <= MOST_UNFOLDED + rule.size
    }

    /// Whether an argument is a list or a tree whose first constructor the callee has not made itself.
    fn is_written_out(&self, argument: Argument) -> bool {
        let is_recursive =
            |it: ConstructorId| it.is_list() || self.view.code.types.get(it).recursive;
        match self.view.glimpse(argument) {
            Glimpse::Literal(length) => length <= MOST_UNROLLINGS,
            Glimpse::Written { constructor, function, is_whole } => {
                is_recursive(constructor) && is_whole && function != self.call.function
            }
            Glimpse::Computed { constructor, is_known } => is_recursive(constructor) && is_known,
            Glimpse::Unknown(_) | Glimpse::Other => false,
        }
    }

    fn is_given_truth_value(&self) -> bool {
        self.call.arguments().any(|argument| match self.view.glimpse(argument) {
            Glimpse::Written { constructor, .. } | Glimpse::Unknown(Some(constructor)) => {
                matches!(constructor, ConstructorId::TRUE | ConstructorId::FALSE)
            }
            _ => false,
        })
    }

    /// `parameters` has a bit for each argument to look at.
    fn has_unclean(&self, parameters: u64) -> bool {
        let mut arguments = self.call.arguments().take(64).enumerate();
        arguments
            .any(|(index, argument)| parameters >> index & 1 == 1 && !self.view.is_clean(argument))
    }

    fn is_in_a_hurry(&self, rule: &Rule, unfolds: bool) -> bool {
        !self.is_thorough() && (!unfolds || self.is_foreign_combinator(rule))
    }

    fn is_foreign_combinator(&self, rule: &Rule) -> bool {
        !self.call.callee.in_module
            && !self.policy.signature(self.call, rule, self.view).may_skip_arguments
    }

    fn is_thorough(&self) -> bool {
        self.effort == Effort::Thorough
    }

    fn is_nearly_exhausted(&self) -> bool {
        self.policy.budget().is_nearly_exhausted(self.view)
    }
}

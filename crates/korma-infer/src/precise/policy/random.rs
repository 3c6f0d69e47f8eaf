//! A policy that often answers at random. No answer may lead to a wrong proof, and the fuzzer
//! uses this one to see that none does.

use std::cell::Cell;

use korma_domain::shapes::{FunctionId, Merge};
use korma_kernel::{
    Call, ContractUse, Failure, Plan, Policy, Precision, Purpose, Recursion, Review, Rule, Sizes,
    Stage, Variants, View, Widening,
};

/// The most steps between two changes of precision.
const LONGEST_STRETCH: u64 = 300;

pub struct Random<'a> {
    standard: &'a dyn Policy,
    dice: Dice,
    /// One answer in so many is random. Rare ones let a proof get far before they strike.
    rarity: u64,
    sizes: Sizes,
}

struct Dice(Cell<u64>);

impl Dice {
    fn below(&self, bound: u64) -> u64 {
        let next = self.0.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        self.0.set(next);
        (next >> 33) % bound
    }

    fn toss(&self) -> bool {
        self.below(2) == 0
    }

    fn pick<T: Copy>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }
}

impl<'a> Random<'a> {
    pub fn new(standard: &'a dyn Policy, seed: u64) -> Random<'a> {
        let dice = Dice(Cell::new(seed));
        let rarity = dice.pick(&[2, 4, 16, 64]);
        let vary = |usual: usize| match dice.below(rarity) {
            0 => dice.pick(&[0, 1, 2, usual / 2, usual + 1]),
            _ => usual,
        };
        let usual = *standard.sizes();
        let sizes = Sizes {
            frames: vary(usual.frames),
            relations: vary(usual.relations),
            excluded_literals: vary(usual.excluded_literals),
            narrow_type: vary(usual.narrow_type),
            listed_constructors: dice.pick(&[0, usual.listed_constructors]),
            float_depth: vary(usual.float_depth),
            remembered_failures: vary(usual.remembered_failures),
            condition_worlds: vary(usual.condition_worlds),
            action_paths: vary(usual.action_paths),
            shape_depth: vary(usual.shape_depth.into()) as u8,
            closures_in_arguments: vary(usual.closures_in_arguments.into()) as u8,
            closures_in_results: vary(usual.closures_in_results.into()) as u8,
            table_length: vary(usual.table_length as usize) as i64,
            ghosts: vary(usual.ghosts),
            ghost_depth: vary(usual.ghost_depth),
            single_ghosts: vary(usual.single_ghosts),
            paired_ghosts: vary(usual.paired_ghosts),
            result_cases: vary(usual.result_cases),
            open_summaries: vary(usual.open_summaries),
            equal_calls: vary(usual.equal_calls),
            equality_depth: vary(usual.equality_depth),
            determinism_reach: vary(usual.determinism_reach),
            recent_calls: vary(usual.recent_calls),
            repeated_calls: vary(usual.repeated_calls),
            list_sources: vary(usual.list_sources),
            unification_depth: vary(usual.unification_depth),
            type_depth: vary(usual.type_depth),
            place_depth: vary(usual.place_depth),
            reference_rounds: vary(usual.reference_rounds as usize) as u32,
            case_fields: vary(usual.case_fields),
            solver_facts: vary(usual.solver_facts),
            ..usual
        };
        Random { standard, dice, rarity, sizes }
    }

    fn strays(&self) -> bool {
        self.dice.below(self.rarity) == 0
    }

    fn one_of<T: Copy>(&self, usual: T, choices: &[T]) -> T {
        if self.strays() { self.dice.pick(choices) } else { usual }
    }

    fn whether(&self, usual: bool) -> bool {
        if self.strays() { self.dice.toss() } else { usual }
    }

    fn precision(&self, usual: Precision) -> Precision {
        Precision {
            measures: self.whether(usual.measures),
            relations: self.whether(usual.relations),
            result_cases: self.whether(usual.result_cases),
            pair_cases: self.whether(usual.pair_cases),
            equal_calls: self.whether(usual.equal_calls),
            refutation: self.whether(usual.refutation),
            references: self.whether(usual.references),
            width: self.one_of(usual.width, &[0, 1, 2, 32]),
        }
    }
}

impl Policy for Random<'_> {
    fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    fn begin(&self, stage: Stage, view: &View) {
        self.standard.begin(stage, view);
    }

    fn review(&self, view: &View) -> Review {
        match self.standard.review(view) {
            Review::Until(steps, precision) if self.dice.below(64 * self.rarity) > 0 => {
                let sooner = view.steps + self.dice.below(LONGEST_STRETCH);
                Review::Until(steps.min(sooner), self.precision(precision))
            }
            _ => Review::Stop,
        }
    }

    fn begin_optional(&self, purpose: Purpose, view: &View) -> Option<Precision> {
        let usual = self.standard.begin_optional(purpose, view);
        if self.strays() { Some(self.precision(usual.unwrap_or(view.precision))) } else { usual }
    }

    fn end_optional(&self) {
        self.standard.end_optional();
    }

    fn is_late(&self, view: &View) -> bool {
        self.whether(self.standard.is_late(view))
    }

    fn time_left(&self, view: &View) -> u64 {
        self.one_of(self.standard.time_left(view), &[0, 50, 1 << 20])
    }

    fn contract_use(&self, call: &Call, view: &View) -> ContractUse {
        let uses = [ContractUse::Rely, ContractUse::Test, ContractUse::Ignore];
        self.one_of(self.standard.contract_use(call, view), &uses)
    }

    fn plan(&self, call: &Call, rule: &Rule, view: &View) -> Plan {
        let usual = self.standard.plan(call, rule, view);
        Plan {
            by_arguments: self.whether(usual.by_arguments),
            unfolds: self.whether(usual.unfolds),
            remembers: self.whether(usual.remembers),
            rearranges: self.whether(usual.rearranges),
        }
    }

    fn accepts(
        &self,
        failures: &[&Failure],
        call: &Call,
        rule: &Rule,
        plan: Plan,
        view: &View,
    ) -> bool {
        self.whether(self.standard.accepts(failures, call, rule, plan, view))
    }

    fn recursion(&self, call: &Call, rule: &Rule, view: &View) -> Recursion {
        use Recursion::{AnyValue, Count, Follow, ForAnyArguments, LastTurn, Unfold};
        let ways = [Unfold, AnyValue, Count, LastTurn, ForAnyArguments, Follow];
        self.one_of(self.standard.recursion(call, rule, view), &ways)
    }

    fn may_fuse(&self, call: &Call, rule: &Rule, view: &View) -> bool {
        self.whether(self.standard.may_fuse(call, rule, view))
    }

    fn fuses(&self, call: &Call, maker: &Call, maker_rule: &Rule, view: &View) -> bool {
        self.whether(self.standard.fuses(call, maker, maker_rule, view))
    }

    fn unrolls(&self, call: &Call, rule: &Rule, view: &View) -> bool {
        self.whether(self.standard.unrolls(call, rule, view))
    }

    fn widening(&self, variants: Variants, view: &View) -> Widening {
        let ways = [Widening::None, Widening::WithOpen, Widening::WithLatest];
        self.one_of(self.standard.widening(variants, view), &ways)
    }

    fn is_coarse(&self, function: FunctionId, open: usize, rounds: u32, view: &View) -> bool {
        self.whether(self.standard.is_coarse(function, open, rounds, view))
    }

    fn merge(&self, rounds: u32) -> Merge {
        self.one_of(self.standard.merge(rounds), &[Merge::Join, Merge::Widen])
    }

    fn repeats_summary(&self, had: u64, view: &View) -> bool {
        self.whether(self.standard.repeats_summary(had, view))
    }

    fn tracer(&self) -> Option<&dyn Fn(String)> {
        self.standard.tracer()
    }
}

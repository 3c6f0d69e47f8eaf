//! The policy of the default method: every budget, constant and special case of the prover. It
//! only advises the kernel, so a mistake here costs a proof, never its truth.

mod budget;
mod calls;
mod random;
mod signature;
mod slice;

use std::cell::{Cell, OnceCell, RefCell, RefMut};

use korma_base::QName;
use korma_domain::shapes::{FunctionId, Merge};
use korma_flatcurry::Origin;
use korma_kernel::{
    Call, Code, ContractUse, Failure, Plan, Policy, Precision, Purpose, Recursion, Review, Rule,
    Sizes, Stage, Variants, View, Widening,
};

pub use budget::{Allowance, Effort, Outlook};
pub use calls::{Prospect, is_beyond};
pub use random::Random;
pub use slice::Slice;

use super::{Finding, Host};
use budget::Budget;
use calls::{Adviser, Unfoldings};
use signature::Signature;

/// A group with more top-level functions has their calls of each other judged coarsely.
const SMALL_GROUP: usize = 3;
/// The rounds of a fixpoint that join; later ones widen.
const ROUNDS_BEFORE_WIDENING: u32 = 2;
/// A result that is still growing after this many rounds loses its closures.
const ROUNDS_WITH_CLOSURES: u32 = 6;
/// After this many summaries of a member of the group, its calls share one.
const MOST_VARIANTS: usize = 6;
/// A hurried summary is made again only if there are many more steps for it, and at least these.
const LEAST_GAIN: u64 = 100;

const SIZES: Sizes = Sizes {
    nesting: 60_000,
    frames: 48,
    relations: 20,
    excluded_literals: 64,
    narrow_type: 32,
    listed_constructors: 8_000,
    float_depth: 4,
    remembered_failures: 64,
    condition_worlds: 48,
    action_paths: 2,
    shape_depth: 9,
    closures_in_arguments: 3,
    closures_in_results: 2,
    table_length: 400,
    ghosts: 12,
    ghost_depth: 3,
    single_ghosts: 5,
    paired_ghosts: 3,
    result_cases: 3,
    open_summaries: 12,
    equal_calls: 32,
    equality_depth: 6,
    determinism_reach: 400,
    recent_calls: 12,
    repeated_calls: 4,
    list_sources: 2,
    unification_depth: 8,
    type_depth: 4,
    place_depth: 32,
    reference_rounds: 5,
    case_fields: 2,
    solver_facts: 200,
    solver_steps: 200,
};

/// The policy for the attempts of one prover.
pub struct Standard<'h> {
    host: &'h dyn Host,
    sizes: Sizes,
    pub is_large_group: bool,
    budget: RefCell<Budget>,
    unfoldings: RefCell<Unfoldings>,
    /// What is known of each function of the prover, once it was needed.
    callees: RefCell<Vec<Option<Known<'h>>>>,
    /// The function that is being judged is a lifted one.
    pub judges_a_part: Cell<bool>,
    /// For the runs that ask about one fault.
    pub slice: OnceCell<Slice>,
    pub tracer: Cell<Option<&'h dyn Fn(String)>>,
}

#[derive(Clone, Copy)]
struct Known<'h> {
    /// For a function outside the group that is not settled.
    finding: Option<&'h Finding>,
    signature: Option<Signature>,
}

impl<'h> Standard<'h> {
    pub fn new(group: &[QName], host: &'h dyn Host) -> Standard<'h> {
        let is_top_level = |name: &&QName| {
            host.program().function(**name).is_some_and(|f| f.origin != Origin::Local)
        };
        let stacks = korma_base::Stacks::get();
        let nesting = SIZES.nesting as usize * stacks.tree_depth / korma_base::MAX_TREE_DEPTH;
        Standard {
            host,
            sizes: Sizes { nesting: nesting as u32, ..SIZES },
            is_large_group: group.iter().filter(is_top_level).count() > SMALL_GROUP,
            budget: RefCell::default(),
            unfoldings: RefCell::default(),
            callees: RefCell::default(),
            judges_a_part: Cell::new(false),
            slice: OnceCell::new(),
            tracer: Cell::new(None),
        }
    }

    pub fn is_seen_to_fail(&self, function: QName) -> bool {
        self.host.has_failing_call(function, &[])
    }

    pub fn budget(&self) -> RefMut<'_, Budget> {
        self.budget.borrow_mut()
    }

    /// What was found of a function outside the group, unless the paper's method has settled it.
    pub fn finding(&self, code: &Code, function: FunctionId) -> Option<&'h Finding> {
        self.known(code, function).finding
    }

    fn known(&self, code: &Code, function: FunctionId) -> RefMut<'_, Known<'h>> {
        let (callee, index) = (code.callee(function), function.0 as usize);
        RefMut::map(self.callees.borrow_mut(), |callees| {
            if callees.len() <= index {
                callees.resize(index + 32, None);
            }
            callees[index].get_or_insert_with(|| Known {
                finding: callee
                    .contract
                    .filter(|_| !callee.total)
                    .and_then(|_| self.host.finding(callee.name)),
                signature: None,
            })
        })
    }

    fn signature(&self, call: &Call, rule: &Rule, view: &View) -> Signature {
        let of_call = || Signature::of(call.callee, rule, &view.code.types);
        *self.known(view.code, call.function).signature.get_or_insert_with(of_call)
    }

    fn adviser<'a>(&'a self, call: &'a Call<'a>, view: &'a View<'a>) -> Adviser<'a, 'h> {
        let effort = self.budget.borrow().effort();
        Adviser { policy: self, call, view, effort }
    }
}

impl Policy for Standard<'_> {
    fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    fn begin(&self, stage: Stage, view: &View) {
        self.budget().begin(stage, view);
        if stage == Stage::Run {
            self.unfoldings.borrow_mut().clear();
        }
    }

    fn review(&self, view: &View) -> Review {
        self.budget().review(view, self.host)
    }

    fn begin_optional(&self, purpose: Purpose, view: &View) -> Option<Precision> {
        self.budget().begin_optional(purpose, view)
    }

    fn end_optional(&self) {
        self.budget().end_optional();
    }

    fn is_late(&self, view: &View) -> bool {
        self.budget().is_late(view)
    }

    fn time_left(&self, view: &View) -> u64 {
        self.budget().time_left(view)
    }

    fn contract_use(&self, call: &Call, view: &View) -> ContractUse {
        self.adviser(call, view).contract_use()
    }

    fn plan(&self, call: &Call, rule: &Rule, view: &View) -> Plan {
        self.adviser(call, view).plan(rule)
    }

    fn accepts(
        &self,
        failures: &[&Failure],
        call: &Call,
        rule: &Rule,
        plan: Plan,
        view: &View,
    ) -> bool {
        self.adviser(call, view).accepts(failures, rule, plan)
    }

    fn recursion(&self, call: &Call, rule: &Rule, view: &View) -> Recursion {
        self.adviser(call, view).recursion(rule)
    }

    fn may_fuse(&self, call: &Call, rule: &Rule, view: &View) -> bool {
        self.adviser(call, view).may_fuse(rule)
    }

    fn fuses(&self, call: &Call, maker: &Call, maker_rule: &Rule, view: &View) -> bool {
        self.adviser(call, view).fuses(maker, maker_rule)
    }

    fn unrolls(&self, call: &Call, rule: &Rule, view: &View) -> bool {
        self.adviser(call, view).unrolls(rule)
    }

    fn widening(&self, Variants { function, open, made }: Variants, view: &View) -> Widening {
        let most = if self.is_large_group { 1 } else { MOST_VARIANTS };
        let exact = if self.budget().effort() == Effort::Thorough { 2 } else { 1 };
        match () {
            _ if view.code.callee(function).in_group && made >= most => Widening::WithLatest,
            _ if open >= exact => Widening::WithOpen,
            _ => Widening::None,
        }
    }

    fn is_coarse(&self, function: FunctionId, open: usize, rounds: u32, view: &View) -> bool {
        open >= SIZES.open_summaries
            || rounds > ROUNDS_WITH_CLOSURES
            || (self.is_large_group && view.code.callee(function).in_group)
    }

    fn merge(&self, rounds: u32) -> Merge {
        if rounds < ROUNDS_BEFORE_WIDENING { Merge::Join } else { Merge::Widen }
    }

    fn repeats_summary(&self, had: u64, view: &View) -> bool {
        self.time_left(view) / 4 > had + LEAST_GAIN
    }

    fn tracer(&self) -> Option<&dyn Fn(String)> {
        self.tracer.get()
    }
}

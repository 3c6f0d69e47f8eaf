//! The questions that the kernel asks wherever it has a choice. Every answer is sound: a policy
//! decides only how much is proved, and how soon. It sees the evaluation through a [`View`], which
//! changes nothing.

use korma_domain::shapes::{ConstructorId, Form, FunctionId, Head, Merge};

use crate::code::{Expr, Kind};
use crate::store::{CellId, Content, Store, Value};
use crate::{Callee, Code, Failure, Rule};

/// A policy that keeps counts does so in cells.
pub trait Policy {
    fn sizes(&self) -> &Sizes;

    /// The count of steps starts again from zero.
    fn begin(&self, stage: Stage, view: &View);

    /// Asked at the first step, at the first hit, and whenever the granted steps are used up.
    fn review(&self, view: &View) -> Review;

    /// Work begins that only adds precision. Such pieces of work nest. The answer is the precision
    /// for it, if that is not the present one.
    fn begin_optional(&self, purpose: Purpose, view: &View) -> Option<Precision>;

    fn end_optional(&self);

    /// Whether "any value" is to stand for a clean value that is not evaluated yet.
    fn is_late(&self, view: &View) -> bool;

    /// The steps that are left for the present work.
    fn time_left(&self, view: &View) -> u64;

    /// For a call that may fail.
    fn contract_use(&self, call: &Call, view: &View) -> ContractUse;

    fn plan(&self, call: &Call, rule: &Rule, view: &View) -> Plan;

    /// The arguments of a total function have these failures. `true` takes them for those of the
    /// call; `false` visits the function, which may never force them.
    fn accepts(
        &self,
        failures: &[&Failure],
        call: &Call,
        rule: &Rule,
        plan: Plan,
        view: &View,
    ) -> bool;

    /// For a call that is not simply unfolded.
    fn recursion(&self, call: &Call, rule: &Rule, view: &View) -> Recursion;

    /// Whether a list that the call matches is worth a look for [`Policy::fuses`].
    fn may_fuse(&self, call: &Call, rule: &Rule, view: &View) -> bool;

    /// Whether the call is summarised together with the total one that makes its list.
    fn fuses(&self, call: &Call, maker: &Call, maker_rule: &Rule, view: &View) -> bool;

    /// Whether a recursive call is unfolded once more, rather than summarised.
    fn unrolls(&self, call: &Call, rule: &Rule, view: &View) -> bool;

    /// For a call that none of the summaries under way covers.
    fn widening(&self, variants: Variants, view: &View) -> Widening;

    /// Whether closures are described by their failures alone, in a function with so many
    /// summaries under way or after so many rounds.
    fn is_coarse(&self, function: FunctionId, open: usize, rounds: u32, view: &View) -> bool;

    /// How a round of a fixpoint is added to the earlier ones.
    fn merge(&self, rounds: u32) -> Merge;

    /// Whether a summary that was hurried, with so many steps left, is made again.
    fn repeats_summary(&self, had: u64, view: &View) -> bool;

    /// Where the kernel tells what it does, if anywhere.
    fn tracer(&self) -> Option<&dyn Fn(String)> {
        None
    }
}

/// The sizes at which the kernel forgets something, or stops looking.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// How deep evaluations may be nested before the run is given up.
    pub nesting: u32,
    /// How many frames are searched for an earlier call of the same function.
    pub frames: usize,
    /// How many relations bear on the range of one sum.
    pub relations: usize,
    /// How many literals a default branch remembers to have excluded.
    pub excluded_literals: usize,
    /// A default branch knows its constructors if they are at most this many, or if a run has listed
    /// at most so many for wider ones.
    pub narrow_type: usize,
    pub listed_constructors: usize,
    /// How far back the range of a float is recomputed from its operands.
    pub float_depth: usize,
    /// How many failures of one cell are remembered, rather than found again.
    pub remembered_failures: usize,
    /// How many worlds a condition may split one into before they are merged.
    pub condition_worlds: usize,
    /// How many ways through an action are followed before they are merged.
    pub action_paths: usize,
    /// How deep a shape is, and how deep closures lie within closures, in arguments and in results.
    pub shape_depth: u8,
    pub closures_in_arguments: u8,
    pub closures_in_results: u8,
    /// How many elements of a clean list literal are described.
    pub table_length: i64,
    /// How many ghosts a call has, and how deep in its arguments they lie.
    pub ghosts: usize,
    pub ghost_depth: usize,
    /// How many ghosts a bound is sought against, singly and in pairs.
    pub single_ghosts: usize,
    pub paired_ghosts: usize,
    /// A summary splits its result by constructor if the type has at most this many.
    pub result_cases: usize,
    /// After this many summaries of one function under way, its calls are joined whatever
    /// closures they pass.
    pub open_summaries: usize,
    /// How many of the latest calls are searched for an equal one, and how deep arguments are compared.
    pub equal_calls: usize,
    pub equality_depth: usize,
    /// A function that leads to more functions than this is taken to involve a choice.
    pub determinism_reach: usize,
    /// Of how many of the latest calls how many are made again, and how far their lists are traced back.
    pub recent_calls: usize,
    pub repeated_calls: usize,
    pub list_sources: usize,
    /// How deep two values are compared to see that they unify.
    pub unification_depth: usize,
    /// How deep types are followed for a condition on all depths, and arguments for a path condition.
    pub type_depth: usize,
    pub place_depth: usize,
    /// How often an attempt is made again with wider invariants, before it gives up its references.
    pub reference_rounds: u32,
    /// By how many of its lists' being empty the values of an abstract type are told apart.
    pub case_fields: usize,
    /// How many facts a solver is sent, and how many steps a query counts for.
    pub solver_facts: usize,
    pub solver_steps: u64,
}

/// Which of the kernel's costly means are in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Precision {
    /// Summaries have ghost variables for the measures of their arguments.
    pub measures: bool,
    /// Measures are bounded relative to ghosts, and not only by constants.
    pub relations: bool,
    /// A summary says what each constructor of its result shows of the arguments.
    pub result_cases: bool,
    /// Pairs are told apart by which of their lists are empty.
    pub pair_cases: bool,
    /// Equal calls without a choice have one value.
    pub equal_calls: bool,
    /// Before a world fails, its earlier calls are made again and the solver is asked.
    pub refutation: bool,
    /// The references that a run makes get invariants.
    pub references: bool,
    /// On how many paths the same code is evaluated before they are merged.
    pub width: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// A function is run.
    Run,
    /// Conditions are tested on the worlds of a finished run.
    Conditions,
}

#[derive(Clone, Copy, Debug)]
pub enum Review {
    /// The attempt is given up.
    Stop,
    /// Go on until the count of steps exceeds this one.
    Until(u64, Precision),
}

/// What optional work is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A case or a primitive looks at the value.
    Inspection,
    /// The value may turn out to matter: it is an argument of a summarised call, or its result.
    Description,
    /// It is an I/O action whose result may never be used.
    Action,
    /// The arguments of a call are prepared, and the call itself is still to come.
    Arguments,
    /// The summary of [`Recursion::Count`].
    Counting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContractUse {
    /// The call fails wherever the callee's condition may not hold, or anywhere if it has none.
    Rely,
    /// The callee is visited unless its condition is seen to hold.
    Test,
    Ignore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// A total function fails only where its arguments do, so check those in place of a visit.
    pub by_arguments: bool,
    /// Evaluate the body here. If not, [`Policy::recursion`] is asked.
    pub unfolds: bool,
    /// Note the result, for an equal call later.
    pub remembers: bool,
    /// See whether a trusted call only rearranges lists, and if so do without a visit.
    pub rearranges: bool,
}

/// An answer that needs a trusted call counts as [`Recursion::Follow`] for any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    Unfold,
    /// For a trusted call.
    AnyValue,
    /// For a trusted call: a summary that ignores the elements of lists.
    Count,
    /// For a trusted call of a loop: its last turn, on any values of what the turns change.
    LastTurn,
    /// One summary for any arguments, which are checked apart.
    ForAnyArguments,
    /// Fuse, unroll or summarise.
    Follow,
}

/// The summaries that a function has.
#[derive(Clone, Copy, Debug)]
pub struct Variants {
    pub function: FunctionId,
    /// Those under way that pass the same functions as the new call.
    pub open: usize,
    pub made: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Widening {
    /// The call gets a summary for its own shapes.
    None,
    WithOpen,
    WithLatest,
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub function: FunctionId,
    pub callee: &'a Callee<'a>,
    pub(crate) arguments: &'a [CellId],
    pub is_trusted: bool,
    /// It fails only where its arguments do, since its callee is total or its site is safe.
    pub is_total: bool,
    /// Its value is needed. If not, only its failures are.
    pub needs_value: bool,
    /// Where the function is named, unless that lies outside the present summary.
    pub site: Option<crate::Step>,
    /// How many frames of top-level functions lead to it.
    pub depth: u32,
    /// The number of the first frame of the same function on the way to it.
    pub earlier: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Argument(CellId);

/// What can be seen of an argument without any work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glimpse {
    /// The rest of a string or of a list literal, with its length.
    Literal(usize),
    /// An unknown value, and the first constructor that its shape lists.
    Unknown(Option<ConstructorId>),
    /// A constructor as it stands in the code of a function. It `is_whole` unless it starts a list
    /// whose rest is computed.
    Written {
        constructor: ConstructorId,
        function: FunctionId,
        is_whole: bool,
    },
    /// A computed constructor. It `is_known` if none of its fields is an unknown value.
    Computed {
        constructor: ConstructorId,
        is_known: bool,
    },
    Other,
}

pub struct View<'a> {
    pub code: &'a Code<'a>,
    pub(crate) store: &'a Store,
    pub steps: u64,
    pub precision: Precision,
    /// A summary is being made.
    pub in_summary: bool,
    /// A search, a `catch` or a choice waits to see which failures stay inside it.
    pub in_capsule: bool,
    /// The run has a hit that it will keep.
    pub has_hit: bool,
}

impl Call<'_> {
    pub fn argument(&self, position: usize) -> Argument {
        Argument(self.arguments[position])
    }

    pub fn arguments(&self) -> impl Iterator<Item = Argument> {
        self.arguments.iter().copied().map(Argument)
    }
}

impl View<'_> {
    pub fn is_clean(&self, Argument(cell): Argument) -> bool {
        self.store.is_clean(cell)
    }

    pub fn glimpse(&self, Argument(cell): Argument) -> Glimpse {
        let heap = &self.store.heap;
        if let Some(length) = heap.literal_length(cell) {
            return Glimpse::Literal(length);
        }
        match (heap.content(cell), self.store.value_of(cell)) {
            (Content::Described(described), _) => {
                let shape = self.store.shapes.get(described.shape);
                Glimpse::Unknown(shape.forms.first().and_then(Form::constructor))
            }
            (Content::Thunk(expr, scope), _)
                if let Kind::Build(Head::Builder(constructor), ..) = expr.kind =>
            {
                let is_whole = !constructor.is_list() || is_whole_list(expr);
                Glimpse::Written {
                    constructor,
                    function: heap.frames[scope.frame].function,
                    is_whole,
                }
            }
            (_, Some(Value::Data(constructor, fields))) => {
                let is_known = heap.slice(fields).iter().all(|&it| heap.described(it).is_none());
                Glimpse::Computed { constructor, is_known }
            }
            _ => Glimpse::Other,
        }
    }
}

fn is_whole_list(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Build(Head::Builder(constructor), fields, _) if constructor.is_list() => {
            fields.last().is_none_or(|rest| is_whole_list(rest))
        }
        kind => matches!(kind, Kind::Text(_) | Kind::Items(_)),
    }
}

//! Failing calls, for the written operations that are not total or that may lack a value.

mod by_faults;
mod callees;
mod choices;
mod guarded;
mod scope;
mod sweep;
mod targets;

use korma_base::{QName, Symbol, prelude, with_deep_stack};
use korma_eval::{Aim, Failure, Lead, Query, Scope, Target, Why, Witnesses, Wording};
use korma_flatcurry::{Program, Term, Visibility, is_library};
use korma_infer::{Cause, Judgement, Lack, Step, Verdict};

use self::guarded::Guarded;
use crate::database::Db;
use crate::operation::{is_judged, is_written};
use crate::program::FunctionId;
use crate::reader::Reader;
use crate::{Method, Module, Phase};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    /// The call with its comments, as `korma eval` takes it.
    pub(crate) text: String,
    pub(crate) call: String,
    /// The modules that the prompt of PAKCS must `:add`.
    pub(crate) adds: Vec<Symbol>,
    /// The items of the scripted input.
    pub(crate) given: Vec<String>,
    /// Whether the call names only what is exported.
    pub(crate) is_exported: bool,
    /// The module in whose scope it runs.
    pub(crate) module: Module,
    pub(crate) cause: Cause,
    /// How other branches of a call without a value fail.
    pub(crate) also: Vec<Cause>,
    lacks_value: bool,
    lead: Lead,
}

/// What a search has to go on.
#[derive(Clone, Copy)]
struct Means<'a> {
    aim: Aim,
    steps: u64,
    leads: &'a [&'a Lead],
    /// Whether values are built only from what the module exports.
    is_from_outside: bool,
}

const FULL_MEANS: Means = Means {
    aim: Aim::FailingBranch,
    steps: Query::DEFAULT_STEPS,
    leads: &[],
    is_from_outside: false,
};
/// For a search that is unlikely to succeed, or that only improves a witness.
const SMALL_MEANS: Means = Means { steps: 20_000, ..FULL_MEANS };
const STEPS_FOR_DOUBTFUL_LEADS: u64 = 80_000;
const STEPS_FOR_A_SITE: u64 = 200_000;
const STEPS_FOR_A_SITE_WITH_A_LEAD: u64 = 300_000;
const STEPS_OF_A_GLANCE: u64 = 4_000;

/// A call with a failing branch.
#[salsa::tracked]
pub(crate) fn witness<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    own_witness(db, id)
        .clone()
        .or_else(|| after_peers(db, id))
        .or_else(|| by_faults::witness(db, id))
}

/// One that follows the witnesses of the operations that it is mutually recursive with.
fn after_peers<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    let peers = callees::suspects(db, id).iter().filter(|it| it.leader(db) == id.leader(db));
    let mut leads: Vec<_> = peers.filter_map(|&peer| lead(own_witness(db, peer))).collect();
    (!leads.is_empty()).then_some(())?;
    leads.extend(leads_from_below(db, id));
    search_plainly(db, id, None, Means { leads: &leads, ..FULL_MEANS })
}

/// One that owes nothing to the other operations of its group, so that these can ask for it.
#[salsa::tracked]
fn own_witness<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    searchable(db, id)?;
    glance(db, id).clone().or_else(|| {
        let leads = &leads_from_below(db, id);
        let steps = match (only_inherits_doubt(db, id), leads.is_empty()) {
            (false, _) => FULL_MEANS.steps,
            (true, false) => STEPS_FOR_DOUBTFUL_LEADS,
            (true, true) => SMALL_MEANS.steps,
        };
        search_plainly(db, id, None, Means { leads, steps, ..FULL_MEANS })
    })
}

/// Most witnesses take no hints and few steps. This needs no verdict, so a proof can ask for it.
#[salsa::tracked]
fn glance<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    let query = Query { steps: STEPS_OF_A_GLANCE, ..Query::new(id.qualified_name(db)) };
    Reader::with(id.program(db), |reader| {
        find(db, id, Witnesses::new(reader, &reader.program), query)
    })
}

/// One whose failure passes through a step, in the operation or in a callee.
pub(crate) fn witness_through<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
) -> &'db Option<Witness> {
    aimed(db, id, step, Aim::FailingBranch)
}

/// The search goes outwards from the step, each operation with the witness of its callee. Where a
/// callee has none, only the exported operation above a private one is still tried: it may
/// evaluate the result in another order. An operation with many faults has a [`sweep`] instead.
#[salsa::tracked]
fn aimed<'db>(db: &'db dyn Db, id: FunctionId<'db>, step: Step, aim: Aim) -> Option<Witness> {
    let own = targets::through(db, id, step, aim);
    let is_enough = |it: &&Witness| it.meets(&own) && (it.lacks_value || aim != Aim::NoValue);
    if let Some(found) =
        may_fail(db, id).then(|| glance(db, id)).and_then(Option::as_ref).filter(is_enough)
    {
        return Some(found.clone());
    }
    if let Some(found) = sweep::look_up(db, id, &own, aim) {
        return found.cloned();
    }
    let mut leads = Vec::new();
    if let Some((callee, its_step)) = callees::next_towards(db, id, step, aim) {
        let found = with_deep_stack(|| aimed(db, callee, its_step, aim));
        let is_above_helper = is_public(db, id)
            && !is_public(db, callee)
            && step.function.module == id.qualified_name(db).module;
        let is_worth_trying = its_step != step || is_above_helper;
        (found.is_some() || is_worth_trying).then_some(())?;
        leads.extend(found.iter().map(|witness| &witness.lead));
    }
    let steps = if leads.is_empty() { STEPS_FOR_A_SITE } else { STEPS_FOR_A_SITE_WITH_A_LEAD };
    let means = Means { aim, leads: &leads, steps, ..FULL_MEANS };
    search_plainly(db, id, Some((id.qualified_name(db), step)), means)
}

impl Witness {
    fn meets(&self, targets: &[Target]) -> bool {
        let chain: Vec<_> = self.cause.chain.iter().map(place).collect();
        targets.iter().any(|target| target.is_met_by(&chain))
    }
}

/// One for which the operation's `f'nonfail` holds.
#[salsa::tracked]
pub(crate) fn witness_against_condition<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
) -> Option<Witness> {
    search_against_condition(db, id, FULL_MEANS)
}

/// A call without any value, if one is easily found. The [`glance`] has found it unless the program
/// makes a choice or the library raises an error.
#[salsa::tracked]
pub(crate) fn valueless<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    let glanced = may_fail(db, id).then(|| glance(db, id).clone()).flatten();
    let has_site = causes(db, id, Aim::NoValue).any(|cause| cause.lack != Lack::OutOfBudget);
    let means = Means { aim: Aim::NoValue, ..if has_site { SMALL_MEANS } else { FULL_MEANS } };
    let found =
        glanced.filter(|it| it.lacks_value).or_else(|| search_plainly(db, id, None, means))?;
    Some(prefer_exported(db, id, found, None))
}

/// One that fails by way of a step, in the operation or in a callee.
#[salsa::tracked]
pub(crate) fn valueless_through<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
) -> Option<Witness> {
    let found = aimed(db, id, step, Aim::NoValue).clone()?;
    Some(prefer_exported(db, id, found, Some((id.qualified_name(db), step))))
}

#[salsa::tracked]
pub(crate) fn valueless_against_condition<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
) -> Option<Witness> {
    search_against_condition(db, id, Means { aim: Aim::NoValue, ..FULL_MEANS })
}

/// A call of an I/O operation that two branches run to its end. Its cause leads to the choice.
#[salsa::tracked]
pub(crate) fn io_choice<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    choices::is_action_with_choice(db, id).then_some(())?;
    search_plainly(db, id, None, Means { aim: Aim::IoChoice, ..SMALL_MEANS })
}

fn may_fail(db: &dyn Db, id: FunctionId<'_>) -> bool {
    searchable(db, id).is_some_and(|judgement| judgement.verdict != Verdict::Total)
}

fn is_public(db: &dyn Db, id: FunctionId<'_>) -> bool {
    id.function(db).is_some_and(|function| function.visibility == Visibility::Public)
}

/// A private constructor cannot be written at a prompt, and may break an invariant.
fn prefer_exported(
    db: &dyn Db,
    id: FunctionId<'_>,
    found: Witness,
    route: Option<(QName, Step)>,
) -> Witness {
    if found.is_exported || !is_public(db, id) {
        return found;
    }
    let last = found.cause.chain.iter().rfind(|step| !is_library(step.function.module));
    let route = route.or(last.map(|&step| (id.qualified_name(db), step)));
    let means = Means { aim: Aim::NoValue, is_from_outside: true, ..SMALL_MEANS };
    search_plainly(db, id, route, means).filter(|it| it.is_exported).unwrap_or(found)
}

/// What the analysis could not exclude.
fn causes<'db>(db: &'db dyn Db, id: FunctionId<'db>, aim: Aim) -> impl Iterator<Item = &'db Cause> {
    let value = id.value(db).filter(|_| aim == Aim::NoValue);
    let branches = id.judgement(db).filter(|_| aim == Aim::FailingBranch);
    let of_value = value.into_iter().flat_map(|value| value.causes.iter().chain(&value.searches));
    of_value.chain(branches.into_iter().flat_map(|judgement| &judgement.causes))
}

fn search_against_condition(db: &dyn Db, id: FunctionId<'_>, means: Means) -> Option<Witness> {
    let guarded = Guarded::new(id.program(db), id.function(db)?)?;
    let call = guarded.call();
    let mut witness = search(db, id, &guarded, &guarded, Some((call.function, call)), means)?;
    witness.cause.chain.retain(|step| step.function != call.function);
    Some(witness)
}

/// A search for a function that is still being judged, and so has no causes yet. Without suspects,
/// it is only a glance.
pub(crate) fn exists(program: &Reader<'_>, function: QName, suspects: &[Step]) -> bool {
    let (db, Some(id)) = (program.program.db, program.program.id(function)) else { return false };
    let hints = &suspects.iter().map(place).collect::<Vec<_>>();
    let query = Query { hints, steps: SMALL_MEANS.steps, ..Query::new(function) };
    glance(db, id).is_some()
        || (!hints.is_empty()
            && find(db, id, Witnesses::new(program, &program.program), query).is_some())
}

fn place(&Step { function, site }: &Step) -> korma_eval::Place {
    korma_eval::Place { function, site }
}

/// Whether each way to fail leads through a callee for which no witness was found. The search
/// would have the same to find, behind more code.
#[salsa::tracked(returns(copy))]
fn only_inherits_doubt<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> bool {
    let Some(judgement) = searchable(db, id) else { return true };
    let is_in_doubt = |callee: FunctionId<'db>| {
        searchable(db, callee).is_some_and(|it| it.verdict != Verdict::Total)
            && with_deep_stack(|| witness(db, callee).is_none())
    };
    judgement.causes.iter().all(|cause| callees::below(db, id, cause).any(is_in_doubt))
}

/// From the callees outside the operation's group.
fn leads_from_below<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Vec<&'db Lead> {
    let below = callees::suspects(db, id).iter().filter(|it| it.leader(db) != id.leader(db));
    below.filter_map(|&callee| lead(with_deep_stack(|| witness(db, callee)))).collect()
}

fn lead(witness: &Option<Witness>) -> Option<&Lead> {
    witness.as_ref().map(|witness| &witness.lead).filter(|lead| lead.is_telling())
}

/// The judgement of an operation that is to get a witness.
fn searchable<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<&'db Judgement> {
    if db.shared().options.method == Method::Paper || !is_written(id.function(db)?.origin) {
        return None;
    }
    id.judgement(db).filter(|judgement| is_judged(judgement))
}

fn search_plainly(
    db: &dyn Db,
    id: FunctionId<'_>,
    route: Option<(QName, Step)>,
    means: Means,
) -> Option<Witness> {
    Reader::with(id.program(db), |reader| search(db, id, reader, &reader.program, route, means))
}

/// `route` is the function to start in, with a step that must be passed.
fn search(
    db: &dyn Db,
    id: FunctionId<'_>,
    program: &dyn Program,
    scope: &dyn Scope,
    route: Option<(QName, Step)>,
    means: Means,
) -> Option<Witness> {
    searchable(db, id)?;
    let (targets, hints) = match route {
        Some((start, step)) if start == id.qualified_name(db) => {
            (targets::through(db, id, step, means.aim), Vec::new())
        }
        _ => {
            let target = route.map(|(_, step)| Target::through(place(&step)));
            let steps = causes(db, id, means.aim).flat_map(|cause| &cause.chain);
            (Vec::from_iter(target), steps.map(place).collect())
        }
    };
    let query = Query {
        aim: means.aim,
        leads: means.leads,
        steps: means.steps,
        hints: &hints,
        targets: &targets,
        ..Query::new(route.map_or(id.qualified_name(db), |(start, _)| start))
    };
    let new = if means.is_from_outside { Witnesses::from_outside } else { Witnesses::new };
    find(db, id, new(program, scope), query)
}

fn find(db: &dyn Db, id: FunctionId<'_>, witnesses: Witnesses, query: Query) -> Option<Witness> {
    find_all(db, id, witnesses, query).into_iter().next()
}

fn find_all(
    db: &dyn Db,
    id: FunctionId<'_>,
    mut witnesses: Witnesses,
    query: Query,
) -> Vec<Witness> {
    let query = Query { error_fails: db.shared().options.error_fails, ..query };
    let found = db.shared().activity.measure(Phase::Witness, || witnesses.find_all(&query));
    let convert = |found: korma_eval::Witness| {
        let Wording { call, adds, given, is_exported } = found.wording;
        Witness {
            text: found.text,
            call,
            adds,
            given,
            is_exported,
            module: id.module(db),
            cause: cause_of(&found.failure),
            also: found.others.iter().map(cause_of).collect(),
            lacks_value: found.lacks_value,
            lead: found.lead,
        }
    };
    found.into_iter().map(convert).collect()
}

pub(crate) fn cause_of(failure: &Failure) -> Cause {
    let lack = match &failure.why {
        Why::NoMatch(Some(Term::Constructor(name, _))) => Lack::Constructors(vec![*name]),
        Why::NoMatch(Some(Term::List(items))) => {
            Lack::Constructors(vec![if items.is_empty() { prelude!("[]") } else { prelude!(":") }])
        }
        Why::NoMatch(Some(_)) => Lack::OtherLiterals(Vec::new()),
        Why::NoMatch(None) | Why::Failed => Lack::Failed,
        Why::Unification => Lack::Unification,
        Why::DivisionByZero => Lack::DivisionByZero,
        Why::NegativeRoot => Lack::NegativeRoot,
        Why::Error(_) => Lack::Error,
    };
    // The middle is left out, since every heir of a long chain of calls has a witness of its own.
    const STEPS_AT_EACH_END: usize = 24;
    let (start, rest) = failure.chain.split_at(STEPS_AT_EACH_END.min(failure.chain.len()));
    let places = start.iter().chain(&rest[rest.len().saturating_sub(STEPS_AT_EACH_END)..]);
    let chain = places.map(|place| Step { function: place.function, site: place.site });
    Cause { chain: chain.collect(), lack, covered: false }
}

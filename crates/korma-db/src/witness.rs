//! Failing calls, for the written operations that are not total.

mod callees;
mod guarded;

use korma_base::{QName, Symbol, prelude, with_deep_stack};
use korma_eval::{Failure, Lead, Namespace, Query, Scope, Why, Witnesses};
use korma_flatcurry::{Program, Term, Visibility};
use korma_infer::{Cause, Judgement, Lack, Step, Verdict};

use self::guarded::Guarded;
use crate::compile::{ImportsOf, flatcurry, resolved};
use crate::database::Db;
use crate::imports::{module_name, usable_imports};
use crate::operation::{is_judged, is_written};
use crate::program::{FunctionId, ModuleProgram};
use crate::reader::Reader;
use crate::{Method, Module, Phase};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    /// The call, in Curry.
    pub(crate) text: String,
    pub(crate) cause: Cause,
    lead: Lead,
}

/// What a search has to go on.
#[derive(Clone, Copy)]
struct Means<'a> {
    steps: u64,
    leads: &'a [&'a Lead],
}

const FIRST_MEANS: Means = Means { steps: Query::DEFAULT_STEPS, leads: &[] };
/// For a search that is unlikely to succeed, or that only adds to a witness.
const SMALL_MEANS: Means = Means { steps: Query::DEFAULT_STEPS / 2, leads: &[] };
const STEPS_OF_A_LATER_ROUND: u64 = 150_000;
const LAST_ROUND: u8 = 2;

#[salsa::tracked]
pub(crate) fn witness<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    witness_in_round(db, id, LAST_ROUND).clone()
}

/// A later round has more steps, and follows the callees' witnesses if there are new ones. It
/// takes those of the round before, so operations that call each other make no cycle of queries.
#[salsa::tracked]
fn witness_in_round<'db>(db: &'db dyn Db, id: FunctionId<'db>, round: u8) -> Option<Witness> {
    let Some(earlier) = round.checked_sub(1) else {
        let means = if only_inherits_doubt(db, id) { SMALL_MEANS } else { FIRST_MEANS };
        return search_plainly(db, id, None, means);
    };
    witness_in_round(db, id, earlier).clone().or_else(|| {
        (!only_inherits_doubt(db, id)).then_some(())?;
        let leads = &leads_of_callees(db, id, earlier);
        let tried = earlier.checked_sub(1).map_or(0, |round| leads_of_callees(db, id, round).len());
        (leads.len() > tried).then_some(())?;
        search_plainly(db, id, None, Means { steps: STEPS_OF_A_LATER_ROUND, leads })
    })
}

/// One whose failure passes through a step of the operation's chains.
#[salsa::tracked]
pub(crate) fn witness_through<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
) -> Option<Witness> {
    search_plainly(db, id, Some((id.qualified_name(db), step)), SMALL_MEANS)
}

/// One for which the operation's `f'nonfail` holds.
#[salsa::tracked]
pub(crate) fn witness_against_condition<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
) -> Option<Witness> {
    let guarded = Guarded::new(id.program(db), id.function(db)?)?;
    let call = guarded.call();
    let mut witness = search(db, id, &guarded, &guarded, Some((call.function, call)), FIRST_MEANS)?;
    witness.cause.chain.retain(|step| step.function != call.function);
    Some(witness)
}

/// A search for a function that is still being judged, and so has no causes yet.
pub(crate) fn exists(program: &Reader<'_>, function: QName, suspects: &[Step]) -> bool {
    let shared = program.program.db.shared();
    let query = Query {
        error_fails: shared.options.error_fails,
        hints: &suspects.iter().map(place).collect::<Vec<_>>(),
        ..Query::new(function)
    };
    let find = || Witnesses::new(program, &program.program).find(&query);
    shared.activity.measure(Phase::Witness, find).is_some()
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

fn leads_of_callees<'db>(db: &'db dyn Db, id: FunctionId<'db>, round: u8) -> Vec<&'db Lead> {
    let callees = callees::suspects(db, id).iter();
    let witnesses = callees.filter_map(|&callee| witness_in_round(db, callee, round).as_ref());
    witnesses.map(|witness| &witness.lead).filter(|lead| lead.is_telling()).collect()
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
    let judgement = searchable(db, id)?;
    let hints: Vec<_> = judgement.causes.iter().flat_map(|cause| &cause.chain).map(place).collect();
    let query = Query {
        error_fails: db.shared().options.error_fails,
        leads: means.leads,
        steps: means.steps,
        hints: &hints,
        target: route.map(|(_, step)| place(&step)),
        ..Query::new(route.map_or(id.qualified_name(db), |(start, _)| start))
    };
    let find = || Witnesses::new(program, scope).find(&query);
    let found = db.shared().activity.measure(Phase::Witness, find)?;
    Some(Witness { cause: cause_of(&found.failure), text: found.text, lead: found.lead })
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

impl Scope for ModuleProgram<'_> {
    fn module(&self) -> Symbol {
        module_name(self.db, self.module.source(self.db))
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        let imports = self.module_named(module).map_or(&[][..], |it| usable_imports(self.db, it));
        imports.iter().map(|import| module_name(self.db, import.source(self.db))).collect()
    }

    fn public_functions(&self, module: Symbol) -> Vec<QName> {
        self.module_named(module)
            .map(|it| public_functions(self.db, it).to_vec())
            .unwrap_or_default()
    }

    fn spell(&self, name: QName, namespace: Namespace) -> Option<String> {
        spelling(self.db, self.module, name, namespace == Namespace::Type).clone()
    }
}

#[salsa::tracked(returns(deref))]
fn public_functions(db: &dyn Db, module: Module) -> Vec<QName> {
    let functions = flatcurry(db, module).functions.iter();
    functions.filter(|it| it.visibility == Visibility::Public).map(|it| it.name).collect()
}

/// A `.fcy` file has no scope, so there every name is taken to be in it.
#[salsa::tracked]
fn spelling(db: &dyn Db, module: Module, name: QName, is_type: bool) -> Option<String> {
    match resolved(db, module) {
        Some(resolved) => resolved.scope.spell(name, is_type, &ImportsOf::new(db, module)),
        None => Some(name.name.to_string()),
    }
}

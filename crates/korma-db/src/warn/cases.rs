//! Finds the patterns that a match lacks.
//!
//! A compiled match tests one constructor at a time. The branches on the way to the test that
//! fails say what else is known of the value: if `second` has taken `(_ : rest)` and lacks `[]`
//! for `rest`, the missing rule is `second [_]`. A rigid match on literals is a chain of
//! comparisons instead, and lacks a literal that none of them has named.

use korma_base::{Literal, prelude};
use korma_flatcurry::{Body, Branch, Case, Expr, Function, Program, Reason, SiteId, Var};
use korma_infer::Lack;
use rustc_hash::FxHashSet;

use super::pattern::{Head, Known};
use super::trace::{self, Stop};
use crate::database::Db;

/// It is empty if a guard is what fails.
#[derive(Default)]
pub(super) struct Missing {
    /// Whole left-hand sides for rules, and patterns for other matches.
    pub(super) cases: Vec<String>,
    /// The parameter that is tested, if the failure depends on its constructor and nothing else.
    pub(super) parameter: Option<usize>,
    /// The patterns of the test that fails.
    pub(super) patterns: Vec<String>,
}

/// The branches that lead to a case.
type Way<'a> = Vec<(&'a Case, &'a Branch)>;

/// Stands for a scrutinee that is no variable.
const COMPUTED: Var = Var::MAX - 1;

pub(super) fn missing(db: &dyn Db, stop: Stop<'_>, lack: &Lack) -> Missing {
    find(db, stop, lack).unwrap_or_default()
}

fn find(db: &dyn Db, stop: Stop<'_>, lack: &Lack) -> Option<Missing> {
    let (function, site) = (stop.function.function(db)?, stop.source(db)?);
    let Body::Rule { parameters, expr } = &function.body else { return None };
    let mut way = Way::new();
    let case = way_to(expr, stop.site, &mut way)?;
    let span_of = |case: &Case| Some(Stop { site: case.site, ..stop }.source(db)?.span);
    way.retain(|(outer, _)| span_of(outer) == Some(site.span));
    let heads = lacking(case, &way, lack, &stop.function.program(db))?;

    let (tested, root) = (subject(case), subject(way.first().map_or(case, |(outer, _)| outer)));
    let mut known = Known(way.iter().filter_map(|&(case, branch)| learn(case, branch)).collect());
    let is_plain = way.is_empty() && matches!(heads.first(), Some(Head::Constructor(..)));
    let parameter = parameters.iter().position(|&it| it == tested).filter(|_| is_plain);
    let name = trace::written_name(db, stop.function).unwrap_or(function.name.name);
    let written = written_parameters(function, parameters, stop.function.source(db)?.captured);
    let mut missing = Missing { parameter, ..Missing::default() };
    for head in heads {
        known.0.insert(tested, head);
        missing.patterns.push(known.pattern(tested));
        missing.cases.push(match site.reason {
            Reason::Rules => known.left_hand_side(name, &written),
            _ => known.pattern(root),
        });
    }
    Some(missing)
}

/// The case that fails at this site.
fn way_to<'a>(expr: &'a Expr, site: SiteId, way: &mut Way<'a>) -> Option<&'a Case> {
    let Expr::Case(case) = expr else {
        let mut found = None;
        expr.for_each_child(|child| found = found.or_else(|| way_to(child, site, way)));
        return found;
    };
    let can_fail = || !is_test(case) || case.branches.iter().any(|branch| branch.body.is_failed());
    if case.site == site && can_fail() {
        return Some(case);
    }
    for branch in &case.branches {
        way.push((case, branch));
        if let Some(found) = way_to(&branch.body, site, way) {
            return Some(found);
        }
        way.pop();
    }
    [&case.scrutinee].into_iter().chain(&case.default).find_map(|expr| way_to(expr, site, way))
}

/// What the subject of a case may be for it to fail.
fn lacking(case: &Case, way: &Way<'_>, lack: &Lack, program: &dyn Program) -> Option<Vec<Head>> {
    if is_test(case) {
        let comparisons = way.iter().map(|(outer, _)| *outer).chain([case]).filter_map(comparison);
        let (tested, _) = comparison(case)?;
        return other_literal(
            comparisons.filter(|(var, _)| *var == tested).map(|(_, it)| it).collect(),
        );
    }
    let Some(name) = case.branches.first()?.pattern.constructor() else {
        return other_literal(
            case.branches.iter().map(|branch| Head::of(&branch.pattern)).collect(),
        );
    };
    let handled = case.branches.iter().filter(|branch| !branch.body.is_failed());
    let handled: FxHashSet<_> = handled.filter_map(|branch| branch.pattern.constructor()).collect();
    let is_lacking = |name| match lack {
        Lack::Constructors(names) => names.contains(&name),
        _ => !handled.contains(&name),
    };
    let constructors = program.constructor(name)?.0.constructors().iter();
    Some(constructors.filter(|constructor| is_lacking(constructor.name)).map(Head::any).collect())
}

/// One that is not among these.
fn other_literal(taken: FxHashSet<Head>) -> Option<Vec<Head>> {
    let candidate = |number: u32| match taken.iter().next()? {
        Head::Literal(Literal::Int(_)) => Some(Head::Literal(Literal::int(number))),
        Head::Literal(Literal::Float(_)) => Some(Head::Literal(Literal::float(number.into()))),
        Head::Literal(Literal::Char(_)) => {
            Some(Head::Literal(Literal::Char(char::from_u32('a' as u32 + number)?)))
        }
        Head::String(_) => Some(Head::String("a".repeat(number as usize))),
        Head::Constructor(..) => None,
    };
    let mut candidates = (0..=taken.len() as u32).filter_map(candidate);
    candidates.find(|it| !taken.contains(it)).map(|other| vec![other])
}

/// Whether the case is an `if` on a computed value, as a guard or a comparison is.
fn is_test(case: &Case) -> bool {
    let has = |name| case.branches.iter().any(|branch| branch.pattern.constructor() == Some(name));
    !matches!(case.scrutinee, Expr::Var(_)) && has(prelude!("True")) && has(prelude!("False"))
}

/// The variable and the literal, if the case compares two such.
fn comparison(case: &Case) -> Option<(Var, Head)> {
    let Expr::Comb(call) = &case.scrutinee else { return None };
    let is_equality = call.name == prelude!("eqString")
        || call.name.name.as_str().starts_with("_impl#==#Prelude.Eq#Prelude.");
    match call.arguments.as_slice() {
        [Expr::Var(var), Expr::Lit(literal)] if is_equality => {
            Some((*var, Head::Literal(literal.clone())))
        }
        [Expr::Var(var), Expr::Str(string)] if is_equality => {
            Some((*var, Head::String(string.to_string())))
        }
        _ => None,
    }
}

fn subject(case: &Case) -> Var {
    match case.scrutinee {
        Expr::Var(var) => var,
        _ => comparison(case).filter(|_| is_test(case)).map_or(COMPUTED, |(var, _)| var),
    }
}

/// What is known within a branch.
fn learn(case: &Case, branch: &Branch) -> Option<(Var, Head)> {
    if is_test(case) {
        return comparison(case).filter(|_| branch.pattern.constructor() == Some(prelude!("True")));
    }
    Some((subject(case), Head::of(&branch.pattern)))
}

fn written_parameters(function: &Function, parameters: &[Var], captured: usize) -> Vec<Var> {
    let types = function.ty.split_arrows().0;
    let is_dictionary =
        |position: usize| types.get(position).is_some_and(|ty| ty.as_dictionary().is_some());
    let own = parameters.iter().enumerate().skip(captured);
    own.filter(|&(position, _)| !is_dictionary(position)).map(|(_, &var)| var).collect()
}

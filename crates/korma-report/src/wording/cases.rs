//! Finds the patterns that a match lacks.
//!
//! A compiled match tests one constructor at a time. The branches on the way to the test that
//! fails say what else is known of the value: if `second` has taken `(_ : rest)` and lacks `[]`
//! for `rest`, the missing rule is `second [_]`. A rigid match on literals is a chain of
//! comparisons instead, and lacks the literals that none of them has named. No example of those is
//! given, since the call may be unable to bring it.

use korma_base::{Literal, prelude, show_char};
use korma_flatcurry::{Body, Branch, Case, Expr, Function, Reason, SiteId, Var};
use korma_infer::Lack;
use rustc_hash::FxHashSet;

use super::pattern::{Head, Known};
use crate::trace::Stop;
use crate::words::quoted_list;

/// It is empty if a guard is what fails.
#[derive(Default)]
pub(super) struct Missing {
    /// Whole left-hand sides for rules, and patterns for other matches.
    pub(super) cases: Vec<String>,
    /// The parameter that is tested, if the failure depends on its constructor and nothing else.
    pub(super) parameter: Option<usize>,
    /// The patterns of the test that fails.
    pub(super) patterns: Vec<String>,
    /// What is to be said of a variable in the cases: "unless `n` is `0`".
    pub(super) proviso: Option<String>,
}

/// The branches that lead to a case.
type Way<'a> = Vec<(&'a Case, &'a Branch)>;

/// Stands for a scrutinee that is no variable.
const COMPUTED: Var = Var::MAX - 1;

pub(super) fn missing(stop: Stop<'_>, lack: &Lack) -> Missing {
    find(stop, lack).unwrap_or_default()
}

fn find(stop: Stop<'_>, lack: &Lack) -> Option<Missing> {
    let (function, site) = (stop.function.declaration()?, stop.source()?);
    let Body::Rule { parameters, expr } = &function.body else { return None };
    let mut way = Way::new();
    let case = way_to(expr, stop.site, &mut way)?;
    let span_of = |case: &Case| Some(Stop { site: case.site, ..stop }.source()?.span);
    way.retain(|(outer, _)| span_of(outer) == Some(site.span));
    let root = subject(way.first().map_or(case, |(outer, _)| outer));
    let mut known = Known(way.iter().filter_map(|&(case, branch)| learn(case, branch)).collect());

    let taken = literals_taken(case, &way);
    let string = stop.function.code(site.span).and_then(|it| written_string(case, &known, it));
    let tested = string.unwrap_or_else(|| subject(case));
    let (heads, proviso) = match (string, taken.first()) {
        (Some(_), _) => (vec![Head::Variable("s")], Some("with some strings `s`".to_owned())),
        (None, Some(first)) => {
            let name = variable_for(first);
            let taken = quoted_list(taken.into_iter().map(Head::show), "or");
            (vec![Head::Variable(name)], Some(format!("unless `{name}` is {taken}")))
        }
        (None, None) => (constructors_lacking(case, lack, stop)?, None),
    };
    known.forget_certain(tested, |name| {
        let siblings = stop.function.base.siblings(stop.function.key.module, name);
        siblings.is_some_and(|all| all.len() == 1)
    });
    let is_plain = way.is_empty() && proviso.is_none();
    let parameter = parameters.iter().position(|&it| it == tested).filter(|_| is_plain);
    let name = stop.function.written_name().unwrap_or(function.name.name);
    let written = written_parameters(function, parameters, stop.function.source()?.captured);
    let mut missing = Missing { parameter, proviso, ..Missing::default() };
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

/// The constructors that the subject of a case may have for it to fail.
fn constructors_lacking(case: &Case, lack: &Lack, stop: Stop<'_>) -> Option<Vec<Head>> {
    let name = case.branches.first().filter(|_| !is_test(case))?.pattern.constructor()?;
    let handled = case.branches.iter().filter(|branch| !branch.body.is_failed());
    let handled: FxHashSet<_> = handled.filter_map(|branch| branch.pattern.constructor()).collect();
    let is_lacking = |name| match lack {
        Lack::Constructors(names) => names.contains(&name),
        _ => !handled.contains(&name),
    };
    let constructors = stop.function.base.siblings(stop.function.key.module, name)?.iter();
    Some(constructors.filter(|constructor| is_lacking(constructor.name)).map(Head::any).collect())
}

/// The literals that the subject of a case is known not to be, where the case fails.
fn literals_taken(case: &Case, way: &Way<'_>) -> Vec<Head> {
    if !is_test(case) {
        let literals = case.branches.iter().filter(|branch| branch.pattern.constructor().is_none());
        return literals.map(|branch| Head::of(&branch.pattern)).collect();
    }
    let Some((tested, _)) = comparison(case) else { return Vec::new() };
    let comparisons = way.iter().map(|(outer, _)| *outer).chain([case]).filter_map(comparison);
    comparisons.filter(|(var, _)| *var == tested).map(|(_, literal)| literal).collect()
}

fn variable_for(literal: &Head) -> &'static str {
    match literal {
        Head::Literal(Literal::Int(_)) => "n",
        Head::Literal(Literal::Char(_)) => "c",
        Head::String(_) => "s",
        _ => "x",
    }
}

/// The string that a case tests a part of, if `code` has it in quotes and not as characters.
fn written_string(case: &Case, known: &Known, code: &str) -> Option<Var> {
    let first_character = |case: &Case| match Head::of(&case.branches.first()?.pattern) {
        Head::Literal(Literal::Char(c)) => Some(c),
        _ => None,
    };
    let (mut string, mut first) = (subject(case), first_character(case));
    if first.is_some() {
        string = known.list_with(|head, _| head == string)?.0;
    }
    while let Some((list, head)) = known.list_with(|_, tail| tail == string) {
        (string, first) = (list, Some(known.character(head)?));
    }
    (code.contains('"') && !code.contains(&show_char(first?))).then_some(string)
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

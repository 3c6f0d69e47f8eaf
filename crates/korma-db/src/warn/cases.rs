//! Writes down the patterns that a match lacks.
//!
//! A compiled match tests one constructor at a time. The branches on the way to the test that
//! fails say what else is known of the value: if `second` has taken `(_ : rest)` and lacks `[]`
//! for `rest`, the missing rule is `second [_]`.

use korma_base::{Literal, QName, Symbol, prelude};
use korma_flatcurry::{
    Body, Case, Constructor, Expr, Function, Pattern, Program, Reason, SiteId, Var,
    missing_constructors,
};
use korma_infer::Lack;
use rustc_hash::FxHashMap;

use super::trace::{self, Stop};
use crate::database::Db;

#[derive(Default)]
pub(super) struct Missing {
    /// Whole left-hand sides for rules, and patterns for other matches.
    pub(super) cases: Vec<String>,
    /// The parameter that is tested, if the failure depends on nothing else.
    pub(super) parameter: Option<usize>,
    /// The patterns of the test that fails.
    pub(super) patterns: Vec<String>,
}

type Known = FxHashMap<Var, Pattern>;

/// Longer patterns end in `_`.
const DEEPEST_PATTERN: usize = 12;

pub(super) fn missing(db: &dyn Db, stop: Stop<'_>, lack: &Lack) -> Missing {
    find(db, stop, lack).unwrap_or_default()
}

/// The pattern for all values that a constructor builds: `Just _`.
pub(super) fn any_value_of(constructor: &Constructor) -> String {
    let pattern = Pattern::Constructor(constructor.name, vec![Var::MAX; constructor.fields.len()]);
    show(0, &Known::from_iter([(0, pattern)]), 0, false)
}

fn find(db: &dyn Db, stop: Stop<'_>, lack: &Lack) -> Option<Missing> {
    let (function, program) = (stop.function.function(db)?, stop.function.program(db));
    let Body::Rule { parameters, expr } = &function.body else { return None };
    let mut way = Vec::new();
    let case = way_to(expr, stop.site, &mut way)?;
    let constructors = match lack {
        Lack::Constructors(names) => names.clone(),
        Lack::OtherLiterals(_) => Vec::new(),
        _ => missing_constructors(case, &program)?.iter().map(|it| it.name).collect(),
    };
    let patterns: Vec<Pattern> = match constructors.as_slice() {
        [] => vec![Pattern::Literal(other_literal(case)?)],
        names => names.iter().filter_map(|&name| open_pattern(&program, name)).collect(),
    };

    // A match that only tests a computed value has no variable of its own.
    const COMPUTED: Var = Var::MAX - 1;
    let variable = |case: &Case| if let Expr::Var(var) = case.scrutinee { var } else { COMPUTED };
    let source = stop.source(db)?;
    let is_same_match = |case: &Case| {
        Stop { site: case.site, ..stop }.source(db).is_some_and(|it| it.span == source.span)
    };
    way.retain(|(outer, _)| is_same_match(outer));
    let root = variable(way.first().map_or(case, |(outer, _)| outer));
    let mut known: Known =
        way.iter().map(|(case, pattern)| (variable(case), Pattern::clone(pattern))).collect();

    let parameter =
        parameters.iter().position(|&it| it == variable(case)).filter(|_| way.is_empty());
    let mut missing = Missing { parameter, ..Missing::default() };
    for pattern in patterns {
        known.insert(variable(case), pattern);
        missing.patterns.push(show(variable(case), &known, 0, false));
        missing.cases.push(match source.reason {
            Reason::Rules => left_hand_side(db, stop, function, parameters, &known),
            _ => show(root, &known, 0, false),
        });
    }
    Some(missing)
}

/// The case with this site. `way` gets the branches that lead to it.
fn way_to<'a>(
    expr: &'a Expr,
    site: SiteId,
    way: &mut Vec<(&'a Case, &'a Pattern)>,
) -> Option<&'a Case> {
    let Expr::Case(case) = expr else {
        let mut found = None;
        expr.for_each_child(|child| found = found.or_else(|| way_to(child, site, way)));
        return found;
    };
    if case.site == site {
        return Some(case);
    }
    for branch in &case.branches {
        way.push((case, &branch.pattern));
        if let Some(found) = way_to(&branch.body, site, way) {
            return Some(found);
        }
        way.pop();
    }
    [&case.scrutinee].into_iter().chain(&case.default).find_map(|expr| way_to(expr, site, way))
}

fn open_pattern(program: &dyn Program, name: QName) -> Option<Pattern> {
    let (decl, position) = program.constructor(name)?;
    Some(Pattern::Constructor(
        name,
        vec![Var::MAX; decl.constructors().get(position)?.fields.len()],
    ))
}

/// A literal that the case has no branch for.
fn other_literal(case: &Case) -> Option<Literal> {
    let Pattern::Literal(first) = &case.branches.first()?.pattern else { return None };
    let candidate = |number: u32| match first {
        Literal::Int(_) => Some(Literal::int(number)),
        Literal::Float(_) => Some(Literal::float(number.into())),
        Literal::Char(_) => char::from_u32('a' as u32 + number).map(Literal::Char),
    };
    let taken: rustc_hash::FxHashSet<&Pattern> =
        case.branches.iter().map(|it| &it.pattern).collect();
    (0..=taken.len() as u32)
        .filter_map(candidate)
        .find(|it| !taken.contains(&Pattern::Literal(it.clone())))
}

fn left_hand_side(
    db: &dyn Db,
    stop: Stop<'_>,
    function: &Function,
    parameters: &[Var],
    known: &Known,
) -> String {
    let captured = stop.function.source(db).map_or(0, |source| source.captured);
    let types = function.ty.split_arrows().0;
    let is_written = |position: usize| {
        position >= captured && types.get(position).is_none_or(|ty| ty.as_dictionary().is_none())
    };
    let written = parameters.iter().enumerate().filter(|&(position, _)| is_written(position));
    let arguments: Vec<String> = written.map(|(_, &var)| show(var, known, 0, true)).collect();
    let name = trace::written_name(db, stop.function).unwrap_or(function.name.name);
    apply(name, &arguments)
}

fn show(var: Var, known: &Known, depth: usize, is_argument: bool) -> String {
    let parenthesized = |text: String| if is_argument { format!("({text})") } else { text };
    let (name, fields) = match known.get(&var).filter(|_| depth < DEEPEST_PATTERN) {
        None => return "_".to_owned(),
        Some(Pattern::Literal(literal)) if literal.is_negative() => {
            return parenthesized(literal.to_string());
        }
        Some(Pattern::Literal(literal)) => return literal.to_string(),
        Some(Pattern::Constructor(name, fields)) => (*name, fields),
    };
    let all = |vars: &[Var], are_arguments| -> Vec<String> {
        vars.iter().map(|&var| show(var, known, depth + 1, are_arguments)).collect()
    };
    if name == prelude!(":") {
        let (mut elements, is_closed) = list_elements(var, known);
        if is_closed {
            return format!("[{}]", all(&elements, false).join(", "));
        }
        elements.push(Var::MAX);
        return format!("({})", all(&elements, true).join(":"));
    }
    match name.tuple_width() {
        Some(_) => format!("({})", all(fields, false).join(", ")),
        None if fields.is_empty() => name.name.to_string(),
        None => parenthesized(apply(name.name, &all(fields, true))),
    }
}

/// The known elements of a list, and whether it is known to end after them.
fn list_elements(mut list: Var, known: &Known) -> (Vec<Var>, bool) {
    let mut elements = Vec::new();
    while let Some(Pattern::Constructor(_, fields)) =
        known.get(&list).filter(|_| elements.len() < DEEPEST_PATTERN)
    {
        let &[head, tail] = fields.as_slice() else { return (elements, true) };
        elements.push(head);
        list = tail;
    }
    (elements, false)
}

fn apply(name: Symbol, arguments: &[String]) -> String {
    match arguments {
        [left, right] if name.is_operator() => format!("{left} {name} {right}"),
        _ => [&[name.in_prefix_form()], arguments].concat().join(" "),
    }
}

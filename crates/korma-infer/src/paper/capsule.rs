//! Decides whether the failures in an encapsulated expression stay inside it.
//!
//! A search gives values in normal form, so only a function or an I/O action can carry a failure
//! out: `allValues head` is `[head]`. An expression is *inert* if its value holds no function other
//! than those of the variables around it, which are total. Types tell: `head xs` is inert because
//! a function of type `[a] -> a` can give only what it got. `hazard.rs` has the ways out that do not
//! lead through the result.

use korma_base::{QName, prelude};
use korma_flatcurry::{Comb, CombKind, Expr, Program, Type, TypeDefinition, TypeVar};
use rustc_hash::FxHashSet;

use super::hazard::is_first_order;
use super::known::{Spine, prelude_method};

/// The most arguments that one application is followed through.
const LONGEST_SPINE: usize = 16;

/// Whether `expr`, applied to `applied` arguments that do not fail, is inert.
pub fn is_inert(expr: &Expr, applied: usize, program: &dyn Program) -> bool {
    let inert = |inner: &Expr| is_inert(inner, 0, program);
    let same = |inner: &Expr| is_inert(inner, applied, program);
    match expr {
        Expr::Var(_) | Expr::Lit(_) | Expr::Str(_) => true,
        Expr::List(items) => items.iter().all(inert),
        Expr::Comb(comb @ Comb { kind: CombKind::Construct, .. }) => {
            comb.arguments.iter().all(inert)
        }
        Expr::Comb(call) => call_is_inert(call, applied, program).unwrap_or(false),
        Expr::Let(bindings, body) => same(body) && bindings.iter().all(|each| inert(&each.expr)),
        Expr::Free(_, inner) | Expr::Typed(inner, _) => same(inner),
        Expr::Or(left, right) => same(left) && same(right),
        Expr::Case(case) => {
            let binds = case.branches.iter().any(|branch| !branch.pattern.fields().is_empty());
            let mut bodies = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
            bodies.all(same) && (!binds || inert(&case.scrutinee))
        }
    }
}

/// The parts of the action under a `catch` whose failures may outlive it. Laziness lets them leave
/// in its result or through a reference, so only output and a normalised result are known to hold
/// them in, and only if their evaluation `keeps_nothing`.
pub fn escaping_parts<'e>(
    action: &'e Expr,
    program: &dyn Program,
    keeps_nothing: &dyn Fn(&Expr) -> bool,
) -> Vec<&'e Expr> {
    let (mut open, mut parts) = (vec![action], Vec::new());
    while let Some(action) = open.pop() {
        let spine = match action.without_annotations() {
            Expr::Comb(call) => Spine::of(call, LONGEST_SPINE),
            _ => None,
        };
        let method = spine.as_ref().and_then(|spine| prelude_method(spine.head.name));
        let is_strict = match (method, spine.as_ref().map_or(&[][..], |spine| &spine.arguments)) {
            (Some((">>", true)), [first, second]) => {
                open.extend([second, first]);
                continue;
            }
            (Some(("putChar" | "putStr" | "putStrLn", false)), [_]) => true,
            (Some(("print" | "writeFile" | "appendFile", false)), [_, _]) => true,
            (Some(("$!!" | "$##", false)), [Expr::Comb(finish), result]) => {
                prelude_method(finish.name) == Some(("return", true))
                    && is_inert(result, 0, program)
            }
            _ => false,
        };
        if !(is_strict && keeps_nothing(action)) {
            parts.push(action);
        }
    }
    parts
}

/// Whether `function` can apply none of the arguments that it still lacks.
pub fn takes_only_data(function: &Expr, program: &dyn Program) -> bool {
    let Expr::Comb(call) = function.without_annotations() else { return false };
    let lacking = || {
        let spine = Spine::of(call, LONGEST_SPINE)?;
        let (parameters, _) = program.function(spine.head.name)?.ty.split_arrows();
        Some(parameters.get(spine.arguments.len()..)?.to_vec())
    };
    lacking().is_some_and(|types| types.iter().all(|ty| is_first_order(ty, program)))
}

fn call_is_inert(call: &Comb, applied: usize, program: &dyn Program) -> Option<bool> {
    let spine = Spine::of(call, LONGEST_SPINE)?;
    let (parameters, result) = program.function(spine.head.name)?.ty.split_arrows();
    if parameters.len() != spine.arguments.len() + applied || !is_data(result, program) {
        return Some(false);
    }
    let mut open = FxHashSet::default();
    for_each_variable(result, &mut |var| _ = open.insert(var));
    // A function type has no `Data` instance.
    for (class, types) in parameters.iter().filter_map(|parameter| parameter.as_dictionary()) {
        if let ([Type::Var(var)], true) = (types, class == prelude!("_Dict#Data")) {
            open.remove(var);
        }
    }
    Some(parameters.iter().enumerate().all(|(index, parameter)| {
        let mut supplies_result = false;
        for_each_variable(parameter, &mut |var| supplies_result |= open.contains(&var));
        let argument = spine.arguments.get(index);
        !supplies_result
            || (is_data(parameter, program) && argument.is_none_or(|a| is_inert(a, 0, program)))
    }))
}

/// Whether a value of this type can hold a function only in the place of a type variable.
pub fn is_data(ty: &Type, program: &dyn Program) -> bool {
    let mut seen = FxHashSet::<QName>::default();
    let mut open = vec![ty];
    while let Some(ty) = open.pop() {
        let (name, arguments) = match ty.without_quantifiers() {
            Type::Var(_) => continue,
            Type::Cons(name, arguments) => (*name, arguments),
            Type::Func(_) | Type::Forall(_) => return false,
        };
        open.extend(arguments.iter());
        if !seen.insert(name) {
            continue;
        }
        let Some(decl) = program.type_decl(name) else { return false };
        match &decl.definition {
            TypeDefinition::Synonym(meaning) => open.push(meaning),
            // `IO a`, `IORef a` and `Apply f a`, as opposed to `Int`.
            _ if decl.constructors().is_empty() && !arguments.is_empty() => return false,
            _ => open.extend(decl.constructors().iter().flat_map(|each| &each.fields)),
        }
    }
    true
}

fn for_each_variable(ty: &Type, visit: &mut impl FnMut(TypeVar)) {
    match ty {
        Type::Var(var) => visit(*var),
        Type::Func(arrow) => [&arrow.0, &arrow.1].iter().for_each(|t| for_each_variable(t, visit)),
        Type::Cons(_, arguments) => arguments.iter().for_each(|t| for_each_variable(t, visit)),
        Type::Forall(quantified) => for_each_variable(&quantified.1, visit),
    }
}

//! Everything that the method knows by name.

use korma_base::{BigInt, Literal, QName, prelude, sym};
use korma_flatcurry::{Body, Comb, CombKind, Expr, FloatFunction, Function, Primitive};

use super::domain::{AbstractType, Domain, Head};
use super::hazard::Hazards;
use super::summary::{Role, Summary};
use crate::Lack;

/// What is taken on trust, in place of a check of the function's rule.
pub struct Known<T> {
    pub summary: Summary<T>,
    /// What goes wrong outside the call type.
    pub lack: Lack,
    /// Whether the in/out type is still to be inferred from the rule.
    pub infer_in_out: bool,
}

/// An application, with the arguments of the `apply` calls around it.
pub struct Spine<'e> {
    pub head: &'e Comb,
    pub arguments: Vec<&'e Expr>,
}

pub fn known<D: Domain>(function: &Function, domain: &D, error: bool) -> Option<Known<D::Type>> {
    use Primitive as P;
    let (name, primitive) = (function.name, Primitive::of(function));
    let (role, external) = (role(function, primitive), matches!(function.body, Body::External(_)));
    let is_error = primitive == Some(P::Error) || name == prelude!("error");
    let lack = match primitive {
        _ if is_error => error.then_some(Lack::Error),
        Some(P::Failed) => Some(Lack::Failed),
        Some(P::Unify | P::UnifyLazy) => Some(Lack::Unification),
        Some(P::Div | P::Mod | P::Quot | P::Rem | P::DivideFloat) => Some(Lack::DivisionByZero),
        Some(P::Float(FloatFunction::Sqrt)) => Some(Lack::NegativeRoot),
        _ if name == prelude!("=:=") || name == prelude!("=:<=") => Some(Lack::Unification),
        _ => arithmetic(name).map(|(lack, _)| lack),
    };
    // `aValueChar` folds over all characters, of which there is at least one.
    let total = is_error || primitive.is_some() || name == prelude!("aValueChar");
    if !external && !total && lack.is_none() && role == Role::Ordinary {
        return None;
    }
    let valueless = is_error || primitive == Some(P::Failed);
    let result = if valueless { D::Type::bottom() } else { D::Type::top() };
    let hazards = Hazards {
        aborts: matches!(lack, Some(Lack::DivisionByZero | Lack::NegativeRoot | Lack::Error)),
        stores: matches!(primitive, Some(P::UnsafePerformIo | P::SpawnConstraint)),
        binds: primitive == Some(P::UnifyLazy) || name == prelude!("=:<="),
    };
    let mut summary = Summary { role, hazards, ..Summary::total(function.arity, result) };
    let constraints = match primitive {
        Some(P::Cond | P::SpawnConstraint) => 1,
        Some(P::ConcurrentAnd) => 2,
        _ => 0,
    };
    for ty in summary.call_type.iter_mut().flatten().take(constraints) {
        *ty = domain.pattern(Head::Constructor(prelude!("True")), 0);
    }
    if lack.is_some() {
        summary.call_type = None;
        summary.role = if valueless { Role::Failure } else { role };
    }
    let infer_in_out = !external && !valueless && primitive.is_none() && role == Role::Ordinary;
    Some(Known { summary, lack: lack.unwrap_or(Lack::Failed), infer_in_out })
}

fn role(function: &Function, primitive: Option<Primitive>) -> Role {
    let searches = matches!(
        (function.name.module.as_str(), function.name.name.as_str()),
        ("Control.Search.Unsafe", "allValues" | "oneValue" | "isFail")
            | ("Control.Search.Unsafe", "rewriteAll" | "rewriteSome")
            | ("Control.Search.AllValues", "getAllValues" | "getOneValue")
            | ("Control.Search.SearchTree", "someSearchTree" | "getSearchTree" | "isDefined")
    );
    let applied = match primitive {
        Some(Primitive::Catch) => return Role::Catch,
        Some(Primitive::SetFunction(count)) => usize::from(count),
        _ if searches => 0,
        _ => return Role::Ordinary,
    };
    let position = function.ty.split_arrows().0.len().checked_sub(applied + 1);
    position.map_or(Role::Ordinary, |position| Role::Capsule { position, applied })
}

/// The operands of `e1 ? e2`.
pub fn as_choice(call: &Comb) -> Option<[&Expr; 2]> {
    match call.arguments.as_slice() {
        [left, right] if call.name == prelude!("?") => Some([left, right]),
        _ => None,
    }
}

/// For a division by a constant other than zero, or the root of one that is not negative: all the
/// arguments, a dictionary among them.
pub fn as_safe_arithmetic(call: &Comb) -> Option<Vec<&Expr>> {
    let spine = Spine::of(call, 2)?;
    let (lack, arity) = arithmetic(spine.head.name)?;
    let sign = constant_sign(spine.arguments.last()?)?;
    let safe = if lack == Lack::DivisionByZero { sign != 0 } else { sign >= 0 };
    (safe && spine.arguments.len() == arity).then_some(spine.arguments)
}

/// How a partial arithmetic method fails, and how many arguments it takes, a dictionary included.
fn arithmetic(name: QName) -> Option<(Lack, usize)> {
    let (method, of_instance) = prelude_method(name)?;
    let (lack, operands) = match method {
        "div" | "mod" | "quot" | "rem" | "/" => (Lack::DivisionByZero, 2),
        "sqrt" => (Lack::NegativeRoot, 1),
        _ => return None,
    };
    Some((lack, operands + usize::from(!of_instance)))
}

/// The sign of a literal, through the conversions and negations that the front end puts around it.
fn constant_sign(expr: &Expr) -> Option<i8> {
    match expr.without_annotations() {
        Expr::Lit(Literal::Int(value)) => Some(value.cmp(&BigInt::ZERO) as i8),
        Expr::Lit(Literal::Float(value)) => Some(value.get().partial_cmp(&0.0)? as i8),
        Expr::Comb(call) => {
            let spine = Spine::of(call, 1)?;
            let (method, of_instance) = prelude_method(spine.head.name)?;
            let factor = match method {
                "fromInt" | "fromFloat" => 1,
                "negate" => -1,
                _ => return None,
            };
            Some(factor * constant_sign(spine.arguments.get(usize::from(!of_instance))?)?)
        }
        _ => None,
    }
}

/// The name of a Prelude function or of the method that it implements, and whether it does.
pub fn prelude_method(name: QName) -> Option<(&'static str, bool)> {
    if name.module != sym!("Prelude") {
        return None;
    }
    let text = name.name.as_str();
    match text.strip_prefix("_impl#") {
        None => Some((text, false)),
        Some(rest) => {
            let (method, instance) = rest.split_once('#')?;
            let types = [".Int", ".Float", ".IO"];
            let built_in = types.iter().any(|ty| instance.trim_end_matches('#').ends_with(ty));
            built_in.then_some((method, true))
        }
    }
}

impl<'e> Spine<'e> {
    /// `None` unless the head is a named function, under at most `applications` calls of `apply`.
    pub fn of(call: &'e Comb, applications: usize) -> Option<Spine<'e>> {
        match call.arguments.as_slice() {
            [function, argument] if call.name == prelude!("apply") => {
                let Expr::Comb(inner) = function.without_annotations() else { return None };
                let mut spine = Spine::of(inner, applications.checked_sub(1)?)?;
                spine.arguments.push(argument);
                Some(spine)
            }
            arguments => matches!(call.kind, CombKind::Call | CombKind::PartialCall(_))
                .then(|| Spine { head: call, arguments: arguments.iter().collect() }),
        }
    }
}

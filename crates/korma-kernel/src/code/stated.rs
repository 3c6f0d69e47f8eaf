//! Stated conditions: `f'nonfail` takes the arguments of `f`, and says for which it does not fail.

use std::fmt::Write;

use korma_base::{QName, Symbol, prelude};
use korma_domain::shapes::FunctionId;
use korma_flatcurry::{Function, Origin, Type, TypeVar};

use super::Code;

/// The name under which a module may state a function's condition: `f'nonfail`, and for an
/// operator its character codes in hexadecimal, as in `op_x2121'nonfail` for `!!`.
pub fn stated_condition(function: QName) -> QName {
    with_suffix(function, "'nonfail")
}

fn with_suffix(function: QName, suffix: &str) -> QName {
    let mut name = function.name.to_string();
    if function.name.is_operator() {
        name = name.chars().fold("op_x".to_owned(), |mut code, c| {
            _ = write!(code, "{:02X}", u32::from(c));
            code
        });
    }
    QName::new(function.module, Symbol::new(&(name + suffix)))
}

/// A stated condition, with the arguments of its function that it takes.
pub(crate) struct StatedCall {
    pub condition: FunctionId,
    /// For each of its parameters, the function's; or `None` for a dictionary that the function
    /// lacks. It is `None` as a whole if the types do not fit.
    pub positions: Option<Vec<Option<usize>>>,
}

impl Code<'_> {
    pub(crate) fn stated_call(&mut self, id: FunctionId) -> Option<StatedCall> {
        let function = self.callee(id).function;
        let function =
            function.filter(|f| matches!(f.origin, Origin::TopLevel | Origin::External))?;
        let condition = self.program().function(stated_condition(function.name))?;
        let positions = positions(condition, function, &function.ty.split_arrows().0);
        Some(StatedCall { condition: self.function(condition.name), positions })
    }

    /// `f'post` takes the arguments of `f`, and then its result.
    pub(crate) fn postcondition(&mut self, function: &Function) -> Option<StatedCall> {
        let condition = self.program().function(with_suffix(function.name, "'post"))?;
        let (mut types, result) = function.ty.split_arrows();
        (types.len() == function.arity && !self.types.may_hold_functions(result)).then_some(())?;
        types.push(result);
        let positions = positions(condition, function, &types);
        let positions = positions.filter(|it| it.last() == Some(&Some(function.arity)))?;
        Some(StatedCall { condition: self.function(condition.name), positions: Some(positions) })
    }
}

/// The condition must accept every argument of the function, so its type may only be more general.
fn positions(
    condition: &Function,
    function: &Function,
    own: &[&Type],
) -> Option<Vec<Option<usize>>> {
    let (wanted, result) = condition.ty.split_arrows();
    let (needed, skipped) = (condition.dictionary_count(), function.dictionary_count());
    let given = own.get(skipped..skipped + wanted.len() - needed)?;
    let mut bindings = Vec::new();
    let fits = *result == Type::cons(prelude!("Bool"), [])
        && wanted[needed..].iter().zip(given).all(|(general, ty)| bind(general, ty, &mut bindings));
    let dictionaries = wanted[..needed].iter().map(|general| {
        own[..skipped].iter().position(|ty| {
            let mut more = bindings.clone();
            bind(general, ty, &mut more) && more.len() == bindings.len()
        })
    });
    fits.then(|| dictionaries.chain((skipped..skipped + given.len()).map(Some)).collect())
}

/// Whether `ty` is an instance of `general`, under the bindings of its variables so far.
fn bind<'t>(general: &Type, ty: &'t Type, bindings: &mut Vec<(TypeVar, &'t Type)>) -> bool {
    match (general.without_quantifiers(), ty.without_quantifiers()) {
        (Type::Var(var), ty) => match bindings.iter().find(|binding| binding.0 == *var) {
            Some(binding) => binding.1 == ty,
            None => {
                bindings.push((*var, ty));
                true
            }
        },
        (Type::Func(a), Type::Func(b)) => bind(&a.0, &b.0, bindings) && bind(&a.1, &b.1, bindings),
        (Type::Cons(a, parts), Type::Cons(b, others)) => {
            a == b && parts.iter().zip(others.iter()).all(|(a, b)| bind(a, b, bindings))
        }
        _ => false,
    }
}

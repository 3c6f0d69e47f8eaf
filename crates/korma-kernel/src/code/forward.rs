//! Functions that only hand their parameters on to a primitive, as `eqInt x y` does with
//! `(prim_eqInt $# y) $# x`. Calling the primitive at once saves most of the cost of arithmetic.

use korma_base::QName;
use korma_flatcurry::{Body, Expr, Function, Primitive, Program, Var};

const LONGEST_WAY: usize = 3;

#[derive(Clone, Copy)]
pub struct Forward {
    pub target: QName,
    pub primitive: Primitive,
    /// The parameters that become the primitive's last two arguments, or its only one twice.
    pub operands: [usize; 2],
}

impl Forward {
    pub fn unifies(self) -> bool {
        matches!(self.primitive, Primitive::Unify | Primitive::UnifyLazy)
    }
}

/// For a primitive that forces all its operands, or that unifies them.
pub fn forward(program: &dyn Program, function: &Function) -> Option<Forward> {
    use Primitive as P;
    let mut positions: Vec<usize> = (0..function.arity).collect();
    let (mut current, mut is_forced) = (function, false);
    for _ in 0..=LONGEST_WAY {
        if let Some(primitive) = Primitive::of(current) {
            let operands = match (primitive, &positions[..]) {
                (P::Unify | P::UnifyLazy, &[.., a, b]) if !is_forced => [a, b],
                (P::Ord, &[a]) => [a, a],
                (P::EqInt | P::EqChar | P::LessEqInt | P::LessEqChar, &[a, b])
                | (P::AddInt | P::SubtractInt | P::MultiplyInt, &[a, b]) => [a, b],
                _ => return None,
            };
            return Some(Forward { target: current.name, primitive, operands });
        }
        let Body::Rule { parameters, expr } = &current.body else { return None };
        let (name, vars) = spine(program, expr, function.name, &mut is_forced)?;
        let position =
            |var: &Var| positions.get(parameters.iter().position(|own| own == var)?).copied();
        positions = vars.iter().map(position).collect::<Option<_>>()?;
        current = program.function(name).filter(|next| next.arity == positions.len())?;
    }
    None
}

/// The function of `near`'s module and the variables that an expression applies it to.
fn spine(
    program: &dyn Program,
    expr: &Expr,
    near: QName,
    is_forced: &mut bool,
) -> Option<(QName, Vec<Var>)> {
    let Expr::Comb(comb) = expr else { return None };
    if comb.name.module != near.module {
        return None;
    }
    if let [inner @ Expr::Comb(_), Expr::Var(var)] = &comb.arguments[..] {
        let (name, mut vars) = spine(program, inner, near, is_forced)?;
        vars.push(*var);
        *is_forced = true;
        return is_strict_application(program, program.function(comb.name)?)
            .then_some((name, vars));
    }
    let var = |argument: &Expr| if let Expr::Var(var) = argument { Some(*var) } else { None };
    Some((comb.name, comb.arguments.iter().map(var).collect::<Option<_>>()?))
}

/// `$!`, or a function with the rule of `$#`: `f $! ensureNotFree x`.
fn is_strict_application(program: &dyn Program, function: &Function) -> bool {
    let is = |name, primitive| program.function(name).and_then(Primitive::of) == Some(primitive);
    let Body::Rule { parameters, expr: Expr::Comb(call) } = &function.body else {
        return is(function.name, Primitive::ApplyStrict);
    };
    match (&parameters[..], &call.arguments[..]) {
        (&[f, x], [Expr::Var(applied), Expr::Comb(argument)]) => {
            (f == *applied && argument.arguments == [Expr::Var(x)])
                && is(call.name, Primitive::ApplyStrict)
                && is(argument.name, Primitive::EnsureNotFree)
        }
        _ => false,
    }
}

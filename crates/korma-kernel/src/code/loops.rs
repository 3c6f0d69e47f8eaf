//! Loops: rules whose result may be a call of themselves.

use korma_flatcurry::{Comb, CombKind, Expr, Function, Var};

/// The calls that start the next turn, and the positions of the parameters that they may change.
pub fn turns<'e>(
    function: &Function,
    parameters: &[Var],
    body: &'e Expr,
) -> Option<(Vec<&'e Comb>, Vec<usize>)> {
    let (mut calls, mut hidden, mut pending) = (Vec::new(), Vec::new(), vec![body]);
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Typed(inner, _) => pending.push(inner),
            Expr::Let(bindings, inner) => {
                hidden.extend(bindings.iter().map(|binding| binding.var));
                pending.push(inner);
            }
            Expr::Case(case) => {
                hidden.extend(case.branches.iter().flat_map(|it| it.pattern.fields()));
                pending.extend(case.branches.iter().map(|it| &it.body).chain(&case.default));
            }
            Expr::Comb(call) if (call.kind, call.name) == (CombKind::Call, function.name) => {
                calls.push(call)
            }
            _ => {}
        }
    }
    (!calls.is_empty()).then_some(())?;
    let changes = |&position: &usize| {
        let own = parameters[position];
        hidden.contains(&own)
            || calls.iter().any(|call| call.arguments.get(position) != Some(&Expr::Var(own)))
    };
    let changing = (0..parameters.len()).filter(changes).collect();
    Some((calls, changing))
}

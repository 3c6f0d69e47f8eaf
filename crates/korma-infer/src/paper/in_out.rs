//! Infers in/out types, by the rules of the paper's Figure 2.
//!
//! Each way through a rule's cases gives a row: the patterns that the parameters were matched
//! against, and the type of the expression at its end. For `null` these are `{[]} ↦ {True}` and
//! `{:} ↦ {False}`. A call stands for its function's result type, the join of that function's
//! outputs, so recursive functions need a fixpoint.

use indexmap::IndexMap;
use korma_flatcurry::{Binding, Comb, CombKind, Expr, Var};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::domain::{AbstractType, Domain, Head};
use super::known::as_choice;
use super::scope::{Arm, Context, NodeId, Scope, in_dependency_order};
use super::summary::Row;

/// Beyond this many, rows are merged into one, since each call looks at each row.
const MOST_ROWS: usize = 256;

/// The rule's in/out type in normal form: no two rows have the same inputs, and none has an empty
/// output.
pub fn infer<D: Domain>(cx: &Context<D>, parameters: &[Var], expr: &Expr) -> Vec<Row<D::Type>> {
    let mut rows = Vec::with_capacity(1);
    let mut scope = Scope::new(cx, parameters, &[]);
    outcomes(&mut scope, expr, cx.domain.depth(), &mut |scope, output| {
        if !output.is_bottom() {
            rows.push(Row { inputs: scope.parameter_types(), output });
        }
    });
    if rows.len() > 1 {
        rows = join_equal_inputs(rows);
    }
    if rows.len() <= MOST_ROWS {
        return rows;
    }
    let column = |index: usize| D::Type::join(rows.iter().map(|row| row.inputs[index].clone()));
    vec![Row { inputs: (0..parameters.len()).map(column).collect(), output: result_of(&rows) }]
}

pub fn result_of<T: AbstractType>(rows: &[Row<T>]) -> T {
    T::join(rows.iter().map(|row| row.output.clone()))
}

fn join_equal_inputs<T: AbstractType>(rows: Vec<Row<T>>) -> Vec<Row<T>> {
    let mut outputs =
        IndexMap::<_, SmallVec<[T; 2]>, _>::with_capacity_and_hasher(rows.len(), FxBuildHasher);
    rows.into_iter().for_each(|row| outputs.entry(row.inputs).or_default().push(row.output));
    outputs.into_iter().map(|(inputs, all)| Row { inputs, output: T::join(all) }).collect()
}

type Sink<'s, 'a, D> = &'s mut dyn FnMut(&Scope<'a, D>, <D as Domain>::Type);

/// Gives `found` the type at the end of each way through `expr`, good to `depth` levels.
fn outcomes<'a, D: Domain>(
    scope: &mut Scope<'a, D>,
    expr: &Expr,
    depth: usize,
    found: Sink<'_, 'a, D>,
) {
    let ty = match expr {
        Expr::Var(var) => {
            let node = scope.variable(*var);
            scope.ty(node).clone()
        }
        Expr::Lit(literal) => scope.cx.literal(literal),
        Expr::Str(text) => scope.cx.string(text),
        Expr::List(items) => scope.cx.list(items.iter().map(|item| value(scope, item, depth - 1))),
        Expr::Comb(comb) => match as_choice(comb) {
            Some(sides) => {
                return sides.iter().for_each(|side| outcomes(scope, side, depth, found));
            }
            None => application(scope, comb, depth),
        },
        Expr::Or(left, right) => {
            outcomes(scope, left, depth, found);
            return outcomes(scope, right, depth, found);
        }
        Expr::Free(variables, body) => {
            variables.iter().for_each(|(var, _)| scope.bind_unknown(*var));
            return outcomes(scope, body, depth, found);
        }
        Expr::Let(bindings, body) => {
            bind(scope, bindings);
            return outcomes(scope, body, depth, found);
        }
        Expr::Typed(inner, _) => return outcomes(scope, inner, depth, found),
        Expr::Case(case) => {
            let scrutinee = node(scope, &case.scrutinee);
            for arm in Arm::all(case) {
                let mark = scope.mark();
                if scope.enter(scrutinee, arm) {
                    outcomes(scope, arm.body(), depth, found);
                }
                scope.undo(mark);
            }
            return;
        }
    };
    found(scope, ty);
}

fn application<D: Domain>(scope: &mut Scope<D>, comb: &Comb, depth: usize) -> D::Type {
    if comb.kind == CombKind::Call {
        return scope.cx.callee(comb, 0).map_or_else(D::Type::top, |callee| callee.result.clone());
    }
    let domain = scope.cx.domain;
    let fields = comb.arguments.iter().map(|field| value(scope, field, depth - 1));
    domain.construct(Head::Constructor(comb.name), fields)
}

fn bind<D: Domain>(scope: &mut Scope<D>, bindings: &[Binding]) {
    bindings.iter().for_each(|binding| scope.bind_unknown(binding.var));
    for binding in in_dependency_order(bindings) {
        let node = node(scope, &binding.expr);
        scope.bind(binding.var, node);
    }
}

fn node<D: Domain>(scope: &mut Scope<D>, expr: &Expr) -> NodeId {
    if let Expr::Var(var) = expr.without_annotations() {
        return scope.variable(*var);
    }
    let ty = value(scope, expr, scope.cx.domain.depth());
    scope.opaque(ty)
}

fn value<D: Domain>(scope: &mut Scope<D>, expr: &Expr, depth: usize) -> D::Type {
    if depth == 0 {
        return D::Type::top();
    }
    let mut types = SmallVec::<[_; 2]>::new();
    outcomes(scope, expr, depth, &mut |_, ty| types.push(ty));
    D::Type::join(types).widened()
}

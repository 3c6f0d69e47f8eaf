//! Finds the call that a site is part of. The source's ``a `div` b`` may be a chain of `apply`s
//! in FlatCurry, each with a site of its own.

use korma_base::{QName, Span, prelude};
use korma_flatcurry::{Body, Comb, CombKind, Expr, FunctionSource};

use super::trace::Stop;
use crate::database::Db;

pub(super) struct Call {
    pub(super) callee: QName,
    /// All of the call.
    pub(super) span: Span,
    /// One for each argument that the callee gets here; empty for a dictionary.
    pub(super) arguments: Vec<Span>,
}

impl Call {
    pub(super) fn at(db: &dyn Db, stop: Stop<'_>) -> Option<Call> {
        let Body::Rule { expr, .. } = &stop.function.function(db)?.body else { return None };
        let source = stop.function.source(db)?;
        let mut waiting = vec![expr];
        while let Some(expr) = waiting.pop() {
            let spine = spine(expr);
            if spine.iter().any(|comb| comb.site == stop.site) {
                return Call::of(&spine, source);
            }
            let Some((head, applications)) = spine.split_last() else {
                expr.for_each_child(|child| waiting.push(child));
                continue;
            };
            waiting.extend(applications.iter().filter_map(|apply| apply.arguments.last()));
            waiting.extend(&head.arguments);
        }
        None
    }

    fn of(spine: &[&Comb], source: &FunctionSource) -> Option<Call> {
        let (head, applications) = spine.split_last()?;
        if !matches!(head.kind, CombKind::Call | CombKind::PartialCall(_)) || is_apply(head) {
            return None;
        }
        let argument = |comb: &Comb, position: usize| {
            source
                .site(comb.site)
                .and_then(|site| site.arguments.get(position))
                .copied()
                .unwrap_or_default()
        };
        let own = (0..head.arguments.len()).map(|position| argument(head, position));
        let arguments = own.chain(applications.iter().rev().map(|apply| argument(apply, 1)));
        let spans = spine.iter().filter_map(|comb| source.site(comb.site)).map(|site| site.span);
        let span = spans.filter(|span| !span.is_empty()).reduce(Span::to)?;
        Some(Call { callee: head.name, span, arguments: arguments.collect() })
    }
}

/// The applications around a head, from the outside in, and last the head.
fn spine(mut expr: &Expr) -> Vec<&Comb> {
    let mut spine = Vec::new();
    while let Expr::Comb(comb) = expr {
        spine.push(comb);
        let Some(function) = comb.arguments.first().filter(|_| is_apply(comb)) else { break };
        expr = function;
    }
    spine
}

fn is_apply(comb: &Comb) -> bool {
    comb.name == prelude!("apply") && comb.arguments.len() == 2
}

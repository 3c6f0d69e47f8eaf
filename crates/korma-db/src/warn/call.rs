//! Finds the call that a site is part of. The source's ``a `div` b`` may be a chain of `apply`s
//! in FlatCurry, and `even n` has a dictionary among its arguments, each with a site of its own.

use korma_base::{QName, Span, prelude};
use korma_flatcurry::{Body, Comb, CombKind, Expr, FunctionSource};

use super::trace::Stop;
use crate::database::Db;

pub(super) struct Call {
    /// `None` if the function is computed.
    pub(super) callee: Option<QName>,
    /// All of the call.
    pub(super) span: Span,
    /// One for each argument that the callee gets here; empty for a dictionary.
    pub(super) arguments: Vec<Span>,
    /// The call that this one is an argument of.
    pub(super) outer: Option<Span>,
}

/// The applications around a head, from the outside in, and last the head.
struct Spine<'a>(&'a Expr);

impl Call {
    pub(super) fn at(db: &dyn Db, stop: Stop<'_>) -> Option<Call> {
        let Body::Rule { expr, .. } = &stop.function.function(db)?.body else { return None };
        let source = stop.function.source(db)?;
        // Each expression with the written calls that it is an argument of, the nearest first.
        let mut waiting = vec![(expr, [None; 2])];
        while let Some((expr, [outer, outermost])) = waiting.pop() {
            let Some(head) = Spine(expr).combs().last() else {
                expr.for_each_child(|child| waiting.push((child, [None; 2])));
                continue;
            };
            let calls = if is_dictionary(head) { [outer, outermost] } else { [Some(expr), outer] };
            if Spine(expr).combs().any(|comb| comb.site == stop.site) {
                let outer = calls[1].and_then(|outer| Spine(outer).span(source));
                return Spine(calls[0]?).call(source, outer);
            }
            let applications = Spine(expr).combs().filter(|comb| !std::ptr::eq(*comb, head));
            let arguments =
                applications.filter_map(|apply| apply.arguments.last()).chain(&head.arguments);
            waiting.extend(arguments.map(|argument| (argument, calls)));
        }
        None
    }

    /// Whether the function is only named here, to be called elsewhere.
    pub(super) fn has_no_arguments(&self) -> bool {
        self.arguments.iter().all(|argument| argument.is_empty())
    }
}

impl<'a> Spine<'a> {
    fn combs(&self) -> impl Iterator<Item = &'a Comb> + use<'a> {
        let comb = |expr: &'a Expr| if let Expr::Comb(comb) = expr { Some(comb) } else { None };
        let inner = move |outer: &&'a Comb| {
            outer.arguments.first().filter(|_| is_apply(outer)).and_then(comb)
        };
        std::iter::successors(comb(self.0), inner)
    }

    fn span(&self, source: &FunctionSource) -> Option<Span> {
        let spans = self.combs().filter_map(|comb| source.site(comb.site)).map(|site| site.span);
        spans.filter(|span| !span.is_empty()).reduce(Span::to)
    }

    fn call(&self, source: &FunctionSource, outer: Option<Span>) -> Option<Call> {
        let combs: Vec<&Comb> = self.combs().collect();
        let (head, applications) = combs.split_last()?;
        let argument = |comb: &Comb, position: usize| {
            source
                .site(comb.site)
                .and_then(|site| site.arguments.get(position))
                .copied()
                .unwrap_or_default()
        };
        let own = (0..head.arguments.len()).map(|position| argument(head, position));
        let arguments = own.chain(applications.iter().rev().map(|apply| argument(apply, 1)));
        let is_named =
            matches!(head.kind, CombKind::Call | CombKind::PartialCall(_)) && !is_apply(head);
        let (callee, span) = (is_named.then_some(head.name), self.span(source)?);
        Some(Call { callee, span, arguments: arguments.collect(), outer })
    }
}

fn is_apply(comb: &Comb) -> bool {
    comb.name == prelude!("apply") && comb.arguments.len() == 2
}

fn is_dictionary(comb: &Comb) -> bool {
    ["_inst#", "_super#"].iter().any(|prefix| comb.name.name.as_str().starts_with(prefix))
}

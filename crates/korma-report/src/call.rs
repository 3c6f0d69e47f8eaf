//! Finds the call that a site is part of. The source's ``a `div` b`` may be a chain of `apply`s
//! in FlatCurry, and `even n` has a dictionary among its arguments, each with a site of its own.

use std::rc::Rc;

use korma_base::{QName, Span, prelude};
use korma_flatcurry::{Body, Comb, CombKind, Expr, FunctionSource, SiteId};
use rustc_hash::FxHashMap;

use crate::Reporter;
use crate::codebase::FunctionRef;
use crate::trace::Stop;

/// Those of one function, under each of their sites.
pub(crate) type Calls = FxHashMap<SiteId, Call>;

#[derive(Clone)]
pub(crate) struct Call {
    /// `None` if the function is computed.
    pub(crate) callee: Option<QName>,
    /// All of the call.
    pub(crate) span: Span,
    /// One for each argument that the callee gets here; empty for a dictionary.
    pub(crate) arguments: Rc<[Span]>,
    /// The call that this one is an argument of.
    pub(crate) outer: Option<Span>,
}

/// The applications around a head, from the outside in, and last the head.
struct Spine<'a>(&'a Expr);

impl Reporter<'_> {
    pub(crate) fn call_at(&self, stop: Stop<'_>) -> Option<Call> {
        stop.is_call().then_some(())?;
        let mut known = self.calls.borrow_mut();
        let calls = known.entry(stop.function.key);
        calls.or_insert_with(|| calls_of(stop.function)).get(&stop.site).cloned()
    }
}

fn calls_of(function: FunctionRef<'_>) -> Calls {
    let mut found = Calls::default();
    let body = function.declaration().map(|it| &it.body);
    let (Some(Body::Rule { expr, .. }), Some(source)) = (body, function.source()) else {
        return found;
    };
    // Each expression with the written calls that it is an argument of, the nearest first.
    let mut waiting = vec![(expr, [None; 2])];
    while let Some((expr, [outer, outermost])) = waiting.pop() {
        let Some(head) = Spine(expr).combs().last() else {
            expr.for_each_child(|child| waiting.push((child, [None; 2])));
            continue;
        };
        let calls = if is_dictionary(head) { [outer, outermost] } else { [Some(expr), outer] };
        let outer = calls[1].and_then(|outer| Spine(outer).span(source));
        if let Some(call) = calls[0].and_then(|call| Spine(call).call(source, outer)) {
            for comb in Spine(expr).combs() {
                found.entry(comb.site).or_insert_with(|| call.clone());
            }
        }
        let applications = Spine(expr).combs().filter(|comb| !std::ptr::eq(*comb, head));
        let arguments =
            applications.filter_map(|apply| apply.arguments.last()).chain(&head.arguments);
        waiting.extend(arguments.map(|argument| (argument, calls)));
    }
    found
}

impl Call {
    /// Whether the function is only named here, to be called elsewhere.
    pub(crate) fn has_no_arguments(&self) -> bool {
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

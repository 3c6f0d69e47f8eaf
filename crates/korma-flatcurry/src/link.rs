//! Fits a module that was read from a file to imports that another compiler made.

use std::cmp::Ordering;
use std::sync::Arc;

use korma_base::{QName, Symbol, prelude, with_deep_stack};
use rustc_hash::FxHashMap;

use crate::{Body, Comb, CombKind, Expr, Module};

/// Respells the instance names of the older form as its imports have them, and fits each call to
/// its function's arity. `arity` is asked about imported functions only, and gives `None` for one
/// that does not exist.
pub fn link(module: &mut Module, arity: impl Fn(QName) -> Option<usize>) {
    let own = module.name;
    let mut targets = FxHashMap::default();
    let mut target = |name: QName| {
        *targets.entry(name).or_insert_with(|| {
            let mut candidates = spellings(name).take_while(|_| name.module != own);
            candidates.find_map(|spelling| Some((spelling, arity(spelling)?)))
        })
    };
    with_deep_stack(|| {
        for function in &mut module.functions {
            if let Body::Rule { expr, .. } = &mut Arc::make_mut(function).body {
                relink(expr, &mut target);
            }
        }
    });
}

/// `name` itself, then what 3.1 may call it. The older `_inst#C#T` lacks the variables that `T` is
/// applied to, as in `_inst#C#T#0##1##`.
fn spellings(name: QName) -> impl Iterator<Item = QName> {
    const MOST_TYPE_ARGUMENTS: usize = 15;
    let text = name.name.as_str();
    let older = |prefix| text.starts_with(prefix) && !text.ends_with('#');
    let superclass = older("_super#").then(|| format!("{text}#0#"));
    let counts = if older("_inst#") || older("_impl#") { MOST_TYPE_ARGUMENTS + 1 } else { 0 };
    let instances = (0..counts).map(move |count| {
        (0..count).fold(format!("{text}#"), |spelling, index| format!("{spelling}{index}##"))
    });
    let newer = superclass.into_iter().chain(instances);
    std::iter::once(name).chain(newer.map(move |text| QName::new(name.module, Symbol::new(&text))))
}

fn relink(expr: &mut Expr, target: &mut impl FnMut(QName) -> Option<(QName, usize)>) {
    expr.for_each_child_mut(|child| relink(child, target));
    let Expr::Comb(call @ Comb { kind: CombKind::Call | CombKind::PartialCall(_), .. }) = expr
    else {
        return;
    };
    let Some((name, arity)) = target(call.name) else { return };
    call.name = name;
    call.kind = match call.arguments.len().cmp(&arity) {
        Ordering::Less => CombKind::PartialCall((arity - call.arguments.len()) as u32),
        Ordering::Equal | Ordering::Greater => CombKind::Call,
    };
    let site = call.site;
    for argument in call.arguments.split_off(arity.min(call.arguments.len())) {
        let function = std::mem::replace(expr, Expr::List(Vec::new()));
        *expr = Expr::call(prelude!("apply"), vec![function, argument], site);
    }
}

//! Which functions can reach a choice outside an encapsulated search. It only spares searches, so
//! it may err either way.

use korma_base::{QName, Symbol, prelude, with_deep_stack};
use korma_flatcurry::{Body, CombKind, Expr, Function, Primitive, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Module;
use crate::compile::flatcurry;
use crate::database::Db;
use crate::program::{FunctionId, module_named};

/// Whether it is an I/O operation that can reach a choice.
#[salsa::tracked(returns(copy))]
pub(super) fn is_action_with_choice<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> bool {
    let is_action = |function: &Function| matches!(function.ty.split_arrows().1, Type::Cons(name, _) if *name == prelude!("IO"));
    id.function(db).is_some_and(is_action)
        && reach(db, id.module(db)).choosers.contains(&id.name(db))
}

#[derive(Default, PartialEq, Eq)]
struct Reach {
    choosers: FxHashSet<Symbol>,
    capsules: FxHashSet<Symbol>,
}

#[salsa::tracked]
fn reach(db: &dyn Db, module: Module) -> Reach {
    let functions = &flatcurry(db, module).functions;
    let capsules = functions.iter().filter(|it| encapsulates(it)).map(|it| it.name.name).collect();
    let mut found = Reach { capsules, ..Reach::default() };
    let mut imported: FxHashMap<Symbol, Option<&Reach>> = FxHashMap::default();
    let mut callers: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
    let mut pending = Vec::new();
    for function in functions {
        let QName { module: home, name } = function.name;
        let Body::Rule { expr, .. } = &function.body else { continue };
        // Every `Data` instance can generate values, but hardly any is asked to.
        let mut exprs =
            Vec::from_iter((!name.as_str().starts_with("_inst#Prelude.Data#")).then_some(expr));
        let mut chooses = function.name == prelude!("aValue");
        while let Some(expr) = exprs.pop() {
            chooses |= matches!(expr, Expr::Or(..) | Expr::Free(..));
            if let Expr::Comb(comb) = expr
                && matches!(comb.kind, CombKind::Call | CombKind::PartialCall(_))
            {
                let callee = comb.name;
                let look_up = || {
                    let module = module_named(db, module, callee.module)?;
                    Some(with_deep_stack(|| reach(db, module)))
                };
                let known = if callee.module == home {
                    callers.entry(callee.name).or_default().push(name);
                    Some(&found)
                } else {
                    *imported.entry(callee.module).or_insert_with(look_up)
                };
                if known.is_some_and(|it| it.capsules.contains(&callee.name)) {
                    continue;
                }
                chooses |= known.is_some_and(|it| it.choosers.contains(&callee.name));
            }
            expr.for_each_child(|child| exprs.push(child));
        }
        pending.extend(chooses.then_some(name));
    }
    while let Some(name) = pending.pop() {
        if found.choosers.insert(name) {
            pending.extend(callers.get(&name).into_iter().flatten());
        }
    }
    found
}

fn encapsulates(function: &Function) -> bool {
    use Primitive::{AllValues, OneValue, RewriteAll, RewriteSome, SomeSearchTree};
    let primitive = Primitive::of(function);
    matches!(primitive, Some(AllValues | OneValue | RewriteAll | RewriteSome | SomeSearchTree))
}

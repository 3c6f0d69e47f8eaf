//! The program as it is seen by a run that asks about one fault alone.
//!
//! A fault is a call or a case, or the several that one place in the source compiles to. Every other
//! failure ends the run silently, just as if it had not returned. So nearly all code is clean, and
//! is evaluated only for the values that reach the fault.
//!
//! A recursive call of the function that the run starts in is silent too. A failure belongs to the
//! innermost call on its chain, whose arguments have not failed so far, and the run covers that call.

use korma_base::QName;
use korma_flatcurry::{Body, Expr, Function, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Step;

pub struct Focus {
    start: QName,
    fault: Vec<Step>,
    /// The functions on the ways from the start to the fault, both ends included.
    leading: FxHashSet<QName>,
    /// The functions that a call at the fault may fail in.
    below: FxHashSet<QName>,
}

impl Focus {
    /// For the calls of `start`, which must be in the fault's module. `None` if the fault is a call
    /// that may lead back to itself, since the failures on that way would be its own.
    pub fn new(
        program: &dyn Program,
        start: QName,
        fault: &[Step],
        is_total: &dyn Fn(QName) -> bool,
    ) -> Option<Focus> {
        fault.iter().all(|step| step.function.module == start.module).then_some(())?;
        let leading = leading(program, start, fault);
        let mut pending = Vec::new();
        for &step in fault {
            pending.extend(called_at(program.function(step.function)?, step)?);
        }
        // A method is reached from where it is selected, wherever its instance is named.
        if pending.iter().filter_map(|&it| program.function(it)).any(takes_dictionary) {
            for function in leading.iter().filter_map(|&it| program.function(it)) {
                function.for_each_callee(|it| pending.extend(it.is_instance().then_some(it)));
            }
        }
        let mut below = FxHashSet::default();
        while let Some(name) = pending.pop() {
            (name != start && !leading.contains(&name)).then_some(())?;
            if !below.contains(&name) && !is_total(name) {
                below.insert(name);
                program.function(name).inspect(|it| it.for_each_callee(|it| pending.push(it)));
            }
        }
        Some(Focus { start, fault: fault.to_vec(), leading, below })
    }

    pub fn leading(&self) -> impl Iterator<Item = QName> {
        self.leading.iter().copied()
    }

    pub fn below(&self) -> impl Iterator<Item = QName> {
        self.below.iter().copied()
    }

    /// Whether none of the function's failures is of interest.
    pub fn ignores(&self, function: QName) -> bool {
        !self.leading.contains(&function) && !self.below.contains(&function)
    }

    /// The same for a case, or for a call of `callee`.
    pub fn ignores_site(&self, site: Step, callee: Option<QName>) -> bool {
        let is_of_interest = |name| {
            (self.leading.contains(&name) && name != self.start)
                || (name.is_instance() && self.below.contains(&name))
        };
        !self.fault.contains(&site)
            && !self.below.contains(&site.function)
            && !callee.is_some_and(is_of_interest)
    }
}

/// The functions on the ways to the fault that do not come back to `start`. Imports form no cycle,
/// so they all lie in its module.
fn leading(program: &dyn Program, start: QName, fault: &[Step]) -> FxHashSet<QName> {
    let mut callers = FxHashMap::<QName, Vec<QName>>::from_iter([(start, Vec::new())]);
    let mut pending = vec![start];
    while let Some(caller) = pending.pop() {
        let Some(function) = program.function(caller) else { continue };
        function.for_each_callee(|callee| {
            if callee.module == start.module && callee != start {
                pending.extend((!callers.contains_key(&callee)).then_some(callee));
                callers.entry(callee).or_default().push(caller);
            }
        });
    }
    let mut found = FxHashSet::default();
    pending.extend(fault.iter().map(|step| step.function));
    while let Some(name) = pending.pop() {
        if found.insert(name) {
            pending.extend(callers.remove(&name).unwrap_or_default());
        }
    }
    found
}

/// The functions that are named at a site. `None` if the rule has no such site.
fn called_at(function: &Function, step: Step) -> Option<Vec<QName>> {
    let Body::Rule { expr, .. } = &function.body else { return None };
    let mut found: Option<Vec<QName>> = None;
    expr.walk(&mut |expr| match expr {
        Expr::Comb(call)
            if call.site == step.site && call.name != korma_base::prelude!("apply") =>
        {
            found.get_or_insert_default().push(call.name)
        }
        Expr::Case(case) if case.site == step.site => _ = found.get_or_insert_default(),
        _ => {}
    });
    found
}

fn takes_dictionary(function: &Function) -> bool {
    function.ty.split_arrows().0.iter().any(|ty| ty.as_dictionary().is_some())
}

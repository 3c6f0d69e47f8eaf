//! Lambda lifting (Johnsson, *Lambda Lifting: Transforming Programs to Recursive Equations*).
//!
//! A local function takes the variables that it captures as extra, leading parameters. It captures
//! what it uses and does not bind, where calling another local function uses what that captures.

use korma_base::components;
use korma_types::typed::LocalId;
use rustc_hash::FxHashSet;

use crate::core::{Core, Function, Head};

/// The most parameters that lifting may add to one definition.
pub(crate) const MAX_CAPTURES: usize = 2_000_000;

/// For each local function that `main` reaches, what it captures. None beyond [`MAX_CAPTURES`].
pub(crate) fn captures(main: &Function, locals: &[Function]) -> Option<Vec<Option<Vec<LocalId>>>> {
    if locals.is_empty() {
        return Some(Vec::new());
    }
    let mut usages: Vec<_> = locals.iter().map(|_| None).collect();
    let mut pending = Usage::of(main).calls;
    while let Some(index) = pending.pop() {
        usages[index].get_or_insert_with(|| {
            let usage = Usage::of(&locals[index]);
            pending.extend(&usage.calls);
            usage
        });
    }
    let graph: Vec<_> =
        usages.iter().map(|usage| usage.as_ref().map_or(&[][..], |usage| &usage.calls)).collect();
    let mut captured: Vec<Option<Vec<LocalId>>> = vec![None; locals.len()];
    let mut total = 0;
    for group in components(&graph) {
        let members = || group.iter().filter_map(|&index| Some((index, usages[index].as_ref()?)));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, usage) in members().chain(members().rev().skip(1)) {
                let variables = usage.captured(&captured);
                let before = captured[index].as_ref().map_or(0, Vec::len);
                has_changed |= variables.len() > before && group.len() > 1;
                total += variables.len() - before;
                captured[index] = Some(variables);
            }
            if total > MAX_CAPTURES {
                return None;
            }
        }
    }
    Some(captured)
}

#[derive(Default)]
struct Usage {
    used: Vec<LocalId>,
    bound: FxHashSet<LocalId>,
    calls: Vec<usize>,
}

impl Usage {
    fn of(function: &Function) -> Usage {
        let mut usage =
            Usage { bound: function.parameters.iter().copied().collect(), ..Usage::default() };
        function.body.iter().for_each(|body| usage.visit(body));
        usage.calls.sort_unstable();
        usage.calls.dedup();
        usage
    }

    fn captured(&self, of_others: &[Option<Vec<LocalId>>]) -> Vec<LocalId> {
        let through_calls =
            self.calls.iter().filter_map(|&callee| of_others[callee].as_ref()).flatten();
        let mut variables: Vec<_> = self
            .used
            .iter()
            .chain(through_calls)
            .copied()
            .filter(|id| !self.bound.contains(id))
            .collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn visit(&mut self, core: &Core) {
        match core {
            Core::Var(id) => self.used.push(*id),
            Core::Call(call) => {
                if let Head::Local(index) = call.head {
                    self.calls.push(index);
                }
            }
            Core::Let(bindings, _) => self.bound.extend(bindings.iter().map(|(id, _)| id)),
            Core::Alias(aliases, _) => {
                self.bound.extend(aliases.iter().map(|(name, _)| name));
                self.used.extend(aliases.iter().map(|(_, subject)| subject));
            }
            Core::Free(variables, _) => self.bound.extend(variables),
            Core::Case(case) => {
                self.bound.extend(case.branches.iter().flat_map(|(_, fields, _)| fields))
            }
            _ => {}
        }
        core.for_each_child(&mut |child| self.visit(child));
    }
}

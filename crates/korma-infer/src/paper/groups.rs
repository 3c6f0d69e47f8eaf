//! The order in which a module's functions are solved: callees first, and those that call each
//! other together, on a worklist.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use korma_base::components;
use smallvec::SmallVec;

use super::hazard::Hazards;

/// What one pass over a rule finds. Functions are named by their position in the module.
#[derive(Default)]
pub struct Survey {
    pub callees: Vec<usize>,
    pub size: usize,
    /// Whether it has an incomplete case, or uses an imported function that is not total.
    pub suspect: bool,
    /// Those of the imported functions that it uses.
    pub imported: Hazards,
}

/// A strongly connected component of the call graph.
pub struct Group(SmallVec<[Member; 1]>);

struct Member {
    function: usize,
    size: usize,
    /// Positions in the group.
    callers: Vec<usize>,
}

pub fn groups(surveys: &[&Survey]) -> Vec<Group> {
    let callees: Vec<_> = surveys.iter().map(|survey| &survey.callees).collect();
    let group = |functions: Vec<usize>| {
        let member = |&function: &usize| Member {
            function,
            size: surveys[function].size,
            callers: Vec::new(),
        };
        let mut members: SmallVec<[Member; 1]> = functions.iter().map(member).collect();
        for (caller, &function) in functions.iter().enumerate() {
            let within = callees[function].iter().filter_map(|f| functions.binary_search(f).ok());
            within.for_each(|callee| members[callee].callers.push(caller));
        }
        Group(members)
    };
    components(&callees).into_iter().map(group).collect()
}

impl Group {
    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|member| member.function)
    }

    pub fn is_recursive(&self) -> bool {
        self.0.iter().any(|member| !member.callers.is_empty())
    }

    /// Runs `step` on each member, and again on the callers of one for which it reports a change.
    ///
    /// The member that will then have cost least goes next. So a large function that calls all the
    /// others waits for them, and does not run again after each.
    pub fn until_stable(&self, mut step: impl FnMut(usize) -> bool) {
        if !self.is_recursive() {
            return self.members().for_each(|function| _ = step(function));
        }
        let mut cost: Vec<_> = self.0.iter().map(|member| member.size).collect();
        let ranks = self.ranks();
        let entry = |cost: usize, position: usize| Reverse((cost, ranks[position], position));
        let mut queue: BinaryHeap<_> = (0..cost.len()).map(|at| entry(cost[at], at)).collect();
        let mut queued = vec![true; self.0.len()];
        while let Some(Reverse((_, _, position))) = queue.pop() {
            let member: &Member = &self.0[position];
            queued[position] = false;
            cost[position] += member.size;
            if !step(member.function) {
                continue;
            }
            for &caller in &member.callers {
                if !std::mem::replace(&mut queued[caller], true) {
                    queue.push(entry(cost[caller], caller));
                }
            }
        }
    }

    /// Numbers each member after one that it calls, so that a change goes round a ring in one pass.
    fn ranks(&self) -> Vec<Option<usize>> {
        let mut ranks = vec![None; self.0.len()];
        let (mut open, mut next) = (vec![0], 0..);
        while let Some(position) = open.pop() {
            if ranks[position].is_none() {
                ranks[position] = next.next();
                open.extend(&self.0[position].callers);
            }
        }
        ranks
    }
}

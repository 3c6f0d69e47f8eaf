//! Goes on around the latest run that came nearer to a hint than any before.
//!
//! `case words s of { [] -> …; [a] -> …; [a, b] -> … }` fails for three words. Far too many strings
//! are smaller than `"a a a"`, but few lie between it and `"a a"`, the run that reached the last
//! alternative. So a small search that finds nothing counts the sizes of its moves from there.

use rustc_hash::FxHashSet;

use super::search::{EdgeId, Search};

impl Search<'_, '_> {
    /// Whether the present run has reached a new branch on the way to a hint.
    pub fn has_come_nearer(&mut self) -> bool {
        let branches = self.machine.take_new_branches();
        branches.into_iter().any(|branch| self.leads_to_hint(branch))
    }

    /// Queues the untaken moves anew, by how far they depart from the run that ended with `last`.
    pub fn focus_on(&mut self, last: EdgeId) {
        let parent = |&edge: &EdgeId| Some(self.tree.get(edge as usize)?.parent);
        let path: FxHashSet<EdgeId> = std::iter::successors(Some(last), parent).collect();
        self.frontier.clear();
        for id in 0..self.tree.len() as EdgeId {
            let edge = self.tree[id as usize];
            let before = self.tree.get(edge.parent as usize).map_or(0, |parent| parent.size);
            let size = match (path.contains(&id), path.contains(&edge.parent)) {
                (true, _) => 0,
                (false, true) => edge.cost.max(1),
                (false, false) => before + edge.cost,
            };
            self.tree[id as usize].size = size;
            if !edge.is_taken {
                self.frontier.push(edge.group, size, id);
            }
        }
        self.fuel = self.fuel.saturating_sub(self.tree.len() as u64);
    }
}

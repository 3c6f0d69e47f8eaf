//! The phases recurse over trees. That is safe because the readers bound the depth of every tree,
//! and the phases run on a stack that is large enough for that depth.
//!
//! A stack takes memory only for the pages that are touched, but all of it counts against a limit
//! on the address space (`ulimit -v`). Under such a limit, stacks and trees shrink together.

use std::sync::LazyLock;

/// How deep a tree may be on a full stack, counting each link of an operator chain and each
/// statement of a block.
pub const MAX_TREE_DEPTH: usize = 20_000;

const FULL_STACK_BYTES: usize = 512 << 20;

/// What this process can afford.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stacks {
    /// The size of each.
    pub bytes: usize,
    /// How many threads may have one, beside the first.
    pub most_workers: usize,
    /// [`MAX_TREE_DEPTH`], or less on a smaller stack.
    pub tree_depth: usize,
}

impl Stacks {
    pub fn get() -> Stacks {
        static OF_PROCESS: LazyLock<Stacks> = LazyLock::new(|| Stacks::within(address_space()));
        *OF_PROCESS
    }

    /// A limit of `depth` for a message, with the reason if it is lower than usual.
    pub fn describe_limit(self, depth: usize) -> String {
        match self.tree_depth {
            MAX_TREE_DEPTH => depth.to_string(),
            _ => format!("{depth} (lowered to fit `ulimit -v`)"),
        }
    }

    /// Stacks get half of the address space, and one stack a quarter.
    fn within(address_space: usize) -> Stacks {
        const MIB: usize = 1 << 20;
        let bytes = (address_space / 4 / MIB * MIB).clamp(MIB, FULL_STACK_BYTES);
        Stacks {
            bytes,
            most_workers: (address_space / 2 / bytes).saturating_sub(1),
            tree_depth: MAX_TREE_DEPTH * (bytes / MIB) / (FULL_STACK_BYTES / MIB),
        }
    }
}

/// Runs `work` with enough stack for trees of [`Stacks::tree_depth`], whatever thread calls it.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    let bytes = Stacks::get().bytes;
    stacker::maybe_grow(bytes / 2, bytes, work)
}

/// Linux counts stacks that it maps against the limit on data too.
#[cfg(unix)]
fn address_space() -> usize {
    use rustix::process::{Resource, getrlimit};
    let limits = [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current);
    limits.min().and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

#[cfg(not(unix))]
fn address_space() -> usize {
    usize::MAX
}

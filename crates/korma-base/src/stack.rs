//! The phases recurse over trees. That is safe because the readers bound the depth of every tree,
//! and the phases run on a stack that is large enough for that depth.

/// How deep a tree may be, counting each link of an operator chain and each statement of a block.
pub const MAX_TREE_DEPTH: usize = 20_000;

/// The stack size for worker threads. Only the pages that are touched take memory.
pub const WORKER_STACK_BYTES: usize = 512 << 20;

/// Runs `work` with enough stack for trees of [`MAX_TREE_DEPTH`], whatever thread calls it.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(WORKER_STACK_BYTES / 2, WORKER_STACK_BYTES, work)
}

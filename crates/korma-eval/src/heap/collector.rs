//! A copying garbage collector for the part of the heap above its floor, as in Warren's machine for
//! Prolog. Going back frees that part at once, but a long deterministic run never does.
//!
//! What lies below the floor keeps its place, since checkpoints know it by that. It is traced all
//! the same, so that an old node which nothing reaches keeps nothing alive. Such a node may be left
//! with a stale reference, which nobody reads until the trail has restored it.
//!
//! An environment keeps only the variables that its users still need. Its callers are kept for the
//! chain of a failure, but without their variables, and a recursion only once.

use korma_flatcurry::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ENV_HEADER, Env, Heap, Node, Ref, Run, bytes_of};
use crate::link::{CodeId, FunctionId, Linker, Liveness};

pub(crate) struct Collector<'a, 'p> {
    heap: &'a mut Heap,
    linker: &'a mut Linker<'p>,
    liveness: &'a mut Liveness,
    /// What will lie above the floor.
    nodes: Vec<Node>,
    slots: Vec<u32>,
    integers: Vec<BigInt>,
    /// By their present places: the new ones of nodes, or [`UNSEEN`].
    moved_nodes: Vec<Ref>,
    /// The same for environments above the floor. That of its header alone is at the next slot.
    moved_envs: Vec<Env>,
    moved_integers: FxHashMap<u32, u32>,
    /// The slots below the floor that have been given a new reference.
    updated_slots: FxHashSet<u32>,
    /// By caller and call.
    headers: FxHashMap<(Env, CodeId), Env>,
    /// The nodes, by their new places, whose contents still refer to the old ones.
    pending: Vec<Ref>,
}

const UNSEEN: u32 = u32::MAX;
/// A recursion through more calls than this is kept in full.
const LONGEST_CYCLE: usize = 256;

impl<'a, 'p> Collector<'a, 'p> {
    pub fn new(heap: &'a mut Heap, linker: &'a mut Linker<'p>, liveness: &'a mut Liveness) -> Self {
        let moved_nodes = vec![UNSEEN; heap.nodes.len()];
        let moved_envs = vec![UNSEEN; heap.slots.len() - heap.floor.slots as usize];
        let (nodes, slots, integers, moved_integers, updated_slots, headers, pending) =
            Default::default();
        Collector {
            heap,
            linker,
            liveness,
            nodes,
            slots,
            integers,
            moved_nodes,
            moved_envs,
            moved_integers,
            updated_slots,
            headers,
            pending,
        }
    }

    /// Keeps a node, and gives its new place. The methods below do the same for other things.
    pub fn node(&mut self, mut at: Ref) -> Ref {
        let floor = self.heap.floor.nodes;
        while at >= floor
            && let Node::Link(next) = self.heap.get(at)
        {
            at = next;
        }
        if self.moved_nodes[at as usize] == UNSEEN {
            let place = if at < floor { at } else { floor + self.nodes.len() as Ref };
            self.nodes.extend((at >= floor).then(|| self.heap.get(at)));
            self.moved_nodes[at as usize] = place;
            self.pending.push(place);
        }
        self.moved_nodes[at as usize]
    }

    pub fn run(&mut self, run: Run) -> Run {
        if run.len == 0 {
            return Run::EMPTY;
        }
        if run.start < self.heap.floor.slots {
            run.range().for_each(|slot| self.update_old_slot(slot as u32));
            return run;
        }
        let start = self.next_slot();
        for slot in run.range() {
            let node = self.node(self.heap.slots[slot]);
            self.slots.push(node);
        }
        Run { start, len: run.len }
    }

    /// The environment in which `code` is to be evaluated, or only its branches.
    pub fn env_of_code(&mut self, code: CodeId, env: Env, only_branches: bool) -> Env {
        let live = self.liveness.variables(self.linker, code, only_branches);
        self.env(env, self.linker.frame_size(code), live.iter().copied())
    }

    pub fn env_of_builtin(&mut self, function: FunctionId, env: Env) -> Env {
        let arity = self.linker.body(function).arity();
        self.env(env, arity, 0..arity)
    }

    /// An environment of which only the chain of calls is needed.
    pub fn header(&mut self, mut env: Env) -> Env {
        let floor = self.heap.floor.slots;
        let mut inner = Vec::new();
        while env >= floor && self.moved_envs[(env - floor + 1) as usize] == UNSEEN {
            inner.push(env);
            env = self.heap.slot(env);
        }
        let mut caller =
            if env < floor { env } else { self.moved_envs[(env - floor + 1) as usize] };
        for env in inner.into_iter().rev() {
            caller = self.header_below(caller, self.heap.slot(env + 1));
            self.moved_envs[(env - floor + 1) as usize] = caller;
        }
        caller
    }

    /// Keeps all that the nodes so far lead to, and drops the rest.
    pub fn finish(mut self) {
        let floor = self.heap.floor;
        while let Some(at) = self.pending.pop() {
            match at.checked_sub(floor.nodes).map(|offset| offset as usize) {
                Some(offset) => self.nodes[offset] = self.contents(self.nodes[offset]),
                None => self.heap.nodes[at as usize] = self.contents(self.heap.get(at)),
            }
        }
        let heap = self.heap;
        heap.nodes.splice(floor.nodes as usize.., self.nodes);
        heap.slots.splice(floor.slots as usize.., self.slots);
        heap.integer_bytes =
            floor.integer_bytes + self.integers.iter().map(bytes_of).sum::<usize>();
        heap.integers.splice(floor.integers.., self.integers);
        // Going back needs only what an old node was at first.
        let (mut changes, mut seen) = (heap.trail.split_off(floor.trail), FxHashSet::default());
        changes.retain(|&(at, _)| at < floor.nodes && seen.insert(at));
        heap.trail.extend(changes);
    }

    fn contents(&mut self, node: Node) -> Node {
        match node {
            Node::Thunk(code, env) => Node::Thunk(code, self.env_of_code(code, env, false)),
            Node::Application(function, arguments) => {
                Node::Application(self.node(function), self.run(arguments))
            }
            Node::Link(at) => Node::Link(self.node(at)),
            Node::Matched(at) => Node::Matched(self.node(at)),
            Node::Reference(at) => Node::Reference(self.node(at)),
            Node::Data(constructor, fields) => Node::Data(constructor, self.run(fields)),
            Node::Partial { code, env, start, len } => {
                let start = self.run(Run { start, len: len.into() }).start;
                Node::Partial { code, env: self.header(env), start, len }
            }
            Node::Big(index) => Node::Big(self.integer(index)),
            Node::Action(function, env) => {
                Node::Action(function, self.env_of_builtin(function, env))
            }
            Node::Handle { content, path, mode } => {
                Node::Handle { content: self.node(content), path: self.node(path), mode }
            }
            Node::Shifted { base, by, is_char } => {
                Node::Shifted { base: self.node(base), by, is_char }
            }
            Node::Text { .. } | Node::Input(_) | Node::Running | Node::Raised(_) => node,
            Node::Int(_) | Node::Float(_) | Node::Char(_) | Node::Free | Node::Unknown { .. } => {
                node
            }
        }
    }

    fn env(&mut self, env: Env, size: u32, live: impl Iterator<Item = u32>) -> Env {
        let floor = self.heap.floor.slots;
        let Some(offset) = env.checked_sub(floor).map(|offset| offset as usize) else {
            live.for_each(|slot| self.update_old_slot(env + ENV_HEADER + slot));
            return env;
        };
        if self.moved_envs[offset] == UNSEEN {
            let header = [self.header(self.heap.slot(env)), self.heap.slot(env + 1)];
            self.moved_envs[offset] = self.next_slot();
            self.slots.extend(header.into_iter().chain(std::iter::repeat_n(0, size as usize)));
        }
        let moved = self.moved_envs[offset];
        for slot in live {
            self.slots[(moved - floor + ENV_HEADER + slot) as usize] =
                self.node(self.heap.variable(env, slot));
        }
        moved
    }

    /// The header for a call by `caller`. If the chain has that call already, it is cut back to it.
    fn header_below(&mut self, caller: Env, call: CodeId) -> Env {
        if let Some(&known) = self.headers.get(&(caller, call)) {
            return known;
        }
        let floor = self.heap.floor.slots;
        let is_new = |env: &Env| *env >= floor;
        let outer = |env: &Env| Some(self.slots[(env - floor) as usize]).filter(is_new);
        let mut chain =
            std::iter::successors(Some(caller).filter(is_new), outer).take(LONGEST_CYCLE);
        let header =
            chain.find(|env| self.slots[(env - floor + 1) as usize] == call).unwrap_or_else(|| {
                self.slots.extend([caller, call]);
                self.next_slot() - ENV_HEADER
            });
        self.headers.insert((caller, call), header);
        header
    }

    /// A variable of an old environment may have been bound since the floor was laid.
    fn update_old_slot(&mut self, slot: u32) {
        let at = self.heap.slot(slot);
        if at < self.heap.floor.nodes || self.updated_slots.insert(slot) {
            self.heap.slots[slot as usize] = self.node(at);
        }
    }

    fn integer(&mut self, index: u32) -> u32 {
        let floor = self.heap.floor.integers as u32;
        if index < floor {
            return index;
        }
        *self.moved_integers.entry(index).or_insert_with(|| {
            self.integers.push(std::mem::take(&mut self.heap.integers[index as usize]));
            floor + self.integers.len() as u32 - 1
        })
    }

    fn next_slot(&self) -> u32 {
        self.heap.floor.slots + self.slots.len() as u32
    }
}

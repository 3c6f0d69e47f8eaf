//! The graph of values. When the search goes back to a [`HeapMark`], it is cut to its earlier size,
//! and a trail undoes the changes to older nodes. Nodes own nothing, so neither costs more than the
//! work that is undone, and nothing is dropped by recursion.

mod collector;

use std::ops::Range;

use korma_flatcurry::BigInt;
use num_traits::ToPrimitive;

pub(crate) use self::collector::Collector;
use crate::link::{CONS, CodeId, ConstructorId, FALSE, FunctionId, NIL, TRUE};

/// An index into the nodes.
pub(crate) type Ref = u32;

/// The start of one call's slots: the caller's environment, the code of the call, the variables.
/// The first two are the chain of calls that a failure reports.
pub(crate) type Env = u32;

pub(crate) const ENV_HEADER: u32 = 2;
/// The caller of what the user asked for.
pub(crate) const ROOT_ENV: Env = 0;
/// The caller of the functions in a witness's arguments, whose failures are not the operation's.
pub(crate) const ARGUMENT_ENV: Env = ENV_HEADER;

/// Consecutive entries of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub start: u32,
    pub len: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    Thunk(CodeId, Env),
    /// A function and its arguments, not yet applied.
    Application(Ref, Run),
    /// The rest of a string literal.
    Text {
        text: u32,
        offset: u32,
    },
    /// The standard input from this position on, not yet read.
    Input(u32),
    /// A thunk under evaluation.
    Running,
    /// A thunk whose evaluation met this fault, under a `catch`.
    Raised(u32),
    Link(Ref),
    /// A variable of a functional pattern, bound to an argument that may be unevaluated.
    Matched(Ref),

    Data(ConstructorId, Run),
    /// `code` names the function, in the environment `env`.
    Partial {
        code: CodeId,
        env: Env,
        start: u32,
        len: u16,
    },
    Int(i64),
    /// An integer that does not fit [`Node::Int`].
    Big(u32),
    Float(f64),
    Char(u32),
    /// An I/O action, with its arguments in the environment.
    Action(FunctionId, Env),
    Reference(Ref),
    /// `content` is what is left to read, or what was written, in reverse.
    Handle {
        content: Ref,
        path: Ref,
        mode: Mode,
    },
    Free,
    /// A part of a witness that has not been chosen yet, with the latest fact about it.
    Unknown {
        id: u32,
        fact: u32,
    },
    /// An unknown number plus a constant, as a character or as an integer.
    Shifted {
        base: Ref,
        by: i32,
        is_char: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    Append,
    /// Is read like a file, and drops what is written.
    Scripted,
    Closed,
}

#[derive(Default)]
pub(crate) struct Heap {
    nodes: Vec<Node>,
    /// Fields, arguments and environments. A slot is written once on each branch, before it is
    /// read, and so needs no trail.
    pub slots: Vec<u32>,
    integers: Vec<BigInt>,
    integer_bytes: usize,
    trail: Vec<(Ref, Node)>,
    /// The latest mark that is still needed. Changes to what lies below it are trailed.
    pub floor: HeapMark,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HeapMark {
    pub nodes: u32,
    pub slots: u32,
    integers: usize,
    integer_bytes: usize,
    trail: usize,
}

impl HeapMark {
    /// Of what lies below it.
    pub fn bytes(self) -> usize {
        self.nodes as usize * size_of::<Node>()
            + self.slots as usize * size_of::<u32>()
            + self.trail * size_of::<(Ref, Node)>()
            + self.integer_bytes
    }
}

impl Run {
    pub const EMPTY: Run = Run { start: 0, len: 0 };

    pub fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    pub fn skip(self, count: u32) -> Run {
        Run { start: self.start + count, len: self.len - count }
    }

    pub fn take(self, count: u32) -> Run {
        Run { start: self.start, len: count }
    }

    /// Some parameters of a call.
    pub fn parameters(env: Env, positions: Range<u32>) -> Run {
        Run { start: env + ENV_HEADER + positions.start, len: positions.end - positions.start }
    }
}

impl Node {
    pub fn constant(constructor: ConstructorId) -> Node {
        Node::Data(constructor, Run::EMPTY)
    }

    pub fn bool(value: bool) -> Node {
        Node::constant(if value { TRUE } else { FALSE })
    }

    /// Whether a node that is no link is in head normal form.
    #[inline]
    pub fn is_evaluated(self) -> bool {
        !matches!(
            self,
            Node::Thunk(..)
                | Node::Application(..)
                | Node::Text { .. }
                | Node::Input(_)
                | Node::Running
                | Node::Raised(_)
        )
    }

    /// Whether a copy of it is as good as the node, which will never change.
    #[inline]
    pub fn is_constant(self) -> bool {
        matches!(
            self,
            Node::Data(..)
                | Node::Partial { .. }
                | Node::Int(_)
                | Node::Big(_)
                | Node::Float(_)
                | Node::Char(_)
                | Node::Action(..)
        )
    }
}

impl Heap {
    #[inline]
    pub fn add(&mut self, node: Node) -> Ref {
        self.nodes.push(node);
        self.nodes.len() as Ref - 1
    }

    pub fn next_ref(&self) -> Ref {
        self.nodes.len() as Ref
    }

    #[inline]
    pub fn get(&self, at: Ref) -> Node {
        self.nodes[at as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, at: Ref, node: Node) {
        let old = std::mem::replace(&mut self.nodes[at as usize], node);
        if at < self.floor.nodes {
            self.trail.push((at, old));
        }
    }

    /// The node at the end of any links.
    #[inline]
    pub fn follow(&self, mut at: Ref) -> (Ref, Node) {
        loop {
            match self.get(at) {
                Node::Link(next) | Node::Matched(next) => at = next,
                Node::Shifted { base, by, is_char } => {
                    return (at, self.shifted(base, by, is_char));
                }
                node => return (at, node),
            }
        }
    }

    #[inline]
    pub fn slot(&self, index: u32) -> Ref {
        self.slots[index as usize]
    }

    #[inline]
    pub fn variable(&self, env: Env, slot: u32) -> Ref {
        self.slot(env + ENV_HEADER + slot)
    }

    #[inline]
    pub fn add_slots(&mut self, refs: &[Ref]) -> Run {
        let start = self.slots.len() as u32;
        self.slots.extend_from_slice(refs);
        Run { start, len: refs.len() as u32 }
    }

    /// One by one, since there are too few for a call of `memmove` to pay.
    #[inline(always)]
    pub fn copy_slots(&mut self, slots: Run) {
        slots.range().for_each(|slot| self.slots.push(self.slots[slot]));
    }

    pub fn data(&mut self, constructor: ConstructorId, fields: &[Ref]) -> Ref {
        let fields = self.add_slots(fields);
        self.add(Node::Data(constructor, fields))
    }

    pub fn list(&mut self, items: &[Ref]) -> Ref {
        let nil = self.data(NIL, &[]);
        self.prepend(items, nil)
    }

    pub fn prepend(&mut self, items: &[Ref], tail: Ref) -> Ref {
        items.iter().rev().fold(tail, |tail, &item| self.data(CONS, &[item, tail]))
    }

    pub fn string(&mut self, text: &str) -> Ref {
        let chars: Vec<Ref> = text.chars().map(|c| self.add(Node::Char(c.into()))).collect();
        self.list(&chars)
    }

    pub fn integer(&mut self, value: BigInt) -> Node {
        value.to_i64().map(Node::Int).unwrap_or_else(|| {
            self.integer_bytes += bytes_of(&value);
            self.integers.push(value);
            Node::Big(self.integers.len() as u32 - 1)
        })
    }

    pub fn big(&self, index: u32) -> &BigInt {
        &self.integers[index as usize]
    }

    pub fn bytes(&self) -> usize {
        self.top().bytes()
    }

    pub fn mark(&mut self) -> HeapMark {
        self.floor = self.top();
        self.floor
    }

    fn top(&self) -> HeapMark {
        HeapMark {
            nodes: self.next_ref(),
            slots: self.slots.len() as u32,
            integers: self.integers.len(),
            integer_bytes: self.integer_bytes,
            trail: self.trail.len(),
        }
    }

    /// Marks made after `mark` become invalid.
    pub fn restore(&mut self, mark: HeapMark) {
        for (at, node) in self.trail.drain(mark.trail..).rev() {
            // An inner mark may have trailed a node that is gone by now.
            if let Some(changed) = self.nodes.get_mut(at as usize) {
                *changed = node;
            }
        }
        self.nodes.truncate(mark.nodes as usize);
        self.slots.truncate(mark.slots as usize);
        self.integers.truncate(mark.integers);
        self.integer_bytes = mark.integer_bytes;
        self.floor = mark;
    }

    /// A shifted number becomes a plain one once its base is chosen.
    fn shifted(&self, base: Ref, by: i32, is_char: bool) -> Node {
        let value = match self.get(base) {
            Node::Int(value) => value.saturating_add(by.into()),
            Node::Char(code) => i64::from(code) + i64::from(by),
            _ => return Node::Shifted { base, by, is_char },
        };
        if is_char { Node::Char(value as u32) } else { Node::Int(value) }
    }
}

fn bytes_of(integer: &BigInt) -> usize {
    integer.bits() as usize / 8 + size_of::<BigInt>()
}

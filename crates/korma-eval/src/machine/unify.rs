//! Strict unification, and the lazy one of functional patterns (Antoy and Hanus, *Declarative
//! Programming with Function Patterns*, 2005).
//!
//! `xs ++ [x] =:<= [1, 2]` narrows `xs` to `[]`, to `[_]` and to longer lists. Only the second
//! matches, but the unification has a solution, so the other branches are no failures. Each
//! unification therefore has a name, which its failures carry and which is noted when it succeeds.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Control, Demand, Event, Fault, Frame, Machine, Relation, Step, Trouble};
use crate::Why;
use crate::heap::{Env, Node, Ref, Run};

/// The unifications that are running. A name is 0 where there is none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attempt {
    innermost: u32,
    /// The outermost functional pattern.
    pattern: u32,
    /// The environment of the innermost one's call.
    pub(super) env: Env,
}

impl Attempt {
    /// The names of the unifications whose solution would make `why` no failure.
    pub fn excuses(self, why: &Why) -> impl Iterator<Item = u32> + use<> {
        let mismatch = if *why == Why::Unification { self.innermost } else { 0 };
        let pattern = if why.aborts() { 0 } else { self.pattern };
        [mismatch, pattern].into_iter().filter(|&name| name != 0)
    }

    pub(super) fn for_other_conjunct(self) -> Attempt {
        Attempt { innermost: 0, ..self }
    }
}

impl Fault {
    pub fn excuses(&self) -> Vec<u32> {
        match &self.trouble {
            Trouble::Failure(why) => self.attempt.excuses(why).collect(),
            _ => Vec::new(),
        }
    }
}

impl Machine<'_> {
    pub fn was_solved(&self, unification: u32) -> bool {
        self.solved.contains(&unification)
    }

    /// Whether a unification is under way, or may be in a thread that waits.
    pub fn is_unifying(&self) -> bool {
        let Attempt { innermost, pattern, .. } = self.state.attempt;
        innermost != 0 || pattern != 0 || !self.waiting.is_empty()
    }

    /// Unifies the last two of a call's `arity` arguments.
    pub(super) fn begin_unification(&mut self, env: Env, arity: u32, is_lazy: bool) -> Step {
        let outer = self.state.attempt;
        // The same when the branch is computed again, and different on every other branch.
        self.state.unifications = self.state.unifications.wrapping_add(1);
        let name = FxBuildHasher.hash_one((self.state.path, self.state.unifications));
        let name = (name >> 32) as u32 | 1;
        let pattern = if is_lazy && outer.pattern == 0 { name } else { outer.pattern };
        self.state.attempt = Attempt { innermost: name, pattern, env };
        self.push(Frame::Solved(outer));
        let left = Run::parameters(env, arity - 2..arity - 1);
        Ok(Control::Unify { left, right: left.start + 1, is_lazy })
    }

    pub(super) fn finish_unification(&mut self, outer: Attempt) -> Step {
        let solved = std::mem::replace(&mut self.state.attempt, outer);
        if self.capsules.is_empty() {
            self.solved.insert(solved.innermost);
        }
        self.give(Node::bool(true))
    }

    /// Whether the value that is being computed goes to the pattern side of a lazy unification.
    /// That must see a variable which is matched already, and not only its value.
    pub(super) fn is_matching(&self) -> bool {
        let receiver = self.stack().find(|frame| !matches!(frame, Frame::Update(_)));
        matches!(receiver, Some(Frame::Resume(Control::Unify { is_lazy: true, .. })))
    }

    pub(super) fn unify(&mut self, left: Run, right: u32, is_lazy: bool) -> Step {
        if left.len == 0 {
            return self.give(Node::bool(true));
        }
        let rest = Control::Unify { left: left.skip(1), right: right + 1, is_lazy };
        let (first, second) = (self.heap.slot(left.start), self.heap.slot(right));
        let is_repeated = is_lazy && self.is_matched_variable(first);
        let ((first, first_node), (second, second_node)) =
            (self.heap.follow(first), self.heap.follow(second));
        let next = match (first_node, second_node) {
            _ if is_repeated => Control::Unify { left: left.take(1), right, is_lazy: false },
            (node, _) if !node.is_evaluated() => return self.force_then_retry(first),
            (Node::Free, _) if is_lazy && first != second => {
                self.heap.set(first, Node::Matched(second));
                return Ok(rest);
            }
            (_, node) if !node.is_evaluated() => return self.force_then_retry(second),
            (Node::Free | Node::Unknown { .. }, _) if first == second => return Ok(rest),
            (Node::Data(constructor, fields), Node::Free) if is_lazy => {
                let fresh: Vec<Ref> = fields.range().map(|_| self.heap.add(Node::Free)).collect();
                let fresh = self.heap.add_slots(&fresh);
                self.heap.set(second, Node::Data(constructor, fresh));
                return Ok(self.state.control);
            }
            (Node::Free, _) => return self.normalize_and_bind(first, second, rest),
            (_, Node::Free) => return self.normalize_and_bind(second, first, rest),
            _ => match self.agreeing_fields(first, second)? {
                Some((left, right)) => Control::Unify { left, right: right.start, is_lazy },
                None => return self.mismatch(),
            },
        };
        if left.len > 1 {
            self.push(Frame::Resume(rest));
        }
        Ok(next)
    }

    pub(super) fn bind(&mut self, variable: Ref, value: Ref) -> Step {
        let ((variable, node), (value, _)) = (self.heap.follow(variable), self.heap.follow(value));
        if node != Node::Free {
            // Evaluating the value has bound the variable.
            let pair = self.heap.add_slots(&[variable, value]);
            return Ok(Control::Unify {
                left: pair.take(1),
                right: pair.start + 1,
                is_lazy: false,
            });
        }
        if variable != value {
            if self.find_within(value, |at, _| at == variable)?.is_some() {
                return self.mismatch();
            }
            self.heap.set(variable, Node::Link(value));
        }
        self.give(Node::bool(true))
    }

    fn normalize_and_bind(&mut self, variable: Ref, value: Ref, rest: Control) -> Step {
        self.push(Frame::Resume(rest));
        self.push(Frame::Resume(Control::Bind(variable, value)));
        Ok(Control::Normalize(self.heap.add_slots(&[value]), false))
    }

    fn is_matched_variable(&self, mut at: Ref) -> bool {
        while let Node::Link(next) = self.heap.get(at) {
            at = next;
        }
        matches!(self.heap.get(at), Node::Matched(_))
    }

    /// The fields of two values if their heads are the same.
    fn agreeing_fields(&mut self, first: Ref, second: Ref) -> Result<Option<(Run, Run)>, Event> {
        let (first_node, second_node) = (self.heap.follow(first).1, self.heap.follow(second).1);
        let agree = match (first_node, second_node) {
            (Node::Data(a, left), Node::Data(b, right)) => {
                return Ok((a == b && left.len == right.len).then_some((left, right)));
            }
            (Node::Partial { code: a, .. }, Node::Partial { code: b, .. }) => {
                let (left, right) = (self.captured(first_node), self.captured(second_node));
                let agree = self.linker.callee(a) == self.linker.callee(b) && left.len == right.len;
                return Ok(agree.then_some((left, right)));
            }
            (Node::Unknown { .. }, Node::Data(..)) => return Err(demand(first, second_node)),
            (Node::Data(..), Node::Unknown { .. }) => return Err(demand(second, first_node)),
            (Node::Unknown { .. } | Node::Shifted { .. }, other) => {
                self.compare_unknown(first, Relation::Equal, other)?
            }
            (other, Node::Unknown { .. } | Node::Shifted { .. }) => {
                self.compare_unknown(second, Relation::Equal, other)?
            }
            (Node::Big(a), Node::Big(b)) => self.heap.big(a) == self.heap.big(b),
            (Node::Reference(_) | Node::Handle { .. }, _) => first == second,
            (Node::Float(a), Node::Float(b)) => a == b || a.to_bits() == b.to_bits(),
            (a, b) => a == b,
        };
        Ok(agree.then_some((Run::EMPTY, Run::EMPTY)))
    }

    fn mismatch(&mut self) -> Step {
        self.fail_at_call(Why::Unification, self.state.attempt.env)
    }
}

fn demand(unknown: Ref, near: Node) -> Event {
    Event::Demand(Demand::Value { unknown, near: Some(near) })
}

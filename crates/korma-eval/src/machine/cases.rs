//! Case expressions, and the choices that they and `?` offer.

use std::hash::BuildHasher;

use korma_flatcurry::Term;
use rustc_hash::FxBuildHasher;

use super::{Control, Demand, Event, Frame, Machine, Relation, Step};
use crate::Why;
use crate::heap::{ENV_HEADER, Env, Node, Ref, Run};
use crate::link::{Code, CodeId, ConstructorId};

/// A value that narrowing gives to a free variable.
enum Guess {
    Constructor(ConstructorId),
    Literal(CodeId),
    /// Any of those that the case lacks.
    Unmatched,
}

impl Machine<'_> {
    /// Takes an alternative of the [`Event::Choice`] that the machine stopped at.
    pub fn choose(&mut self, alternative: u32) {
        self.state.path = FxBuildHasher.hash_one((self.state.path, alternative, 1)) | 1;
        match (self.state.control, self.top()) {
            (Control::Eval(code, env), _) => {
                if let Code::Or(left, right) = self.linker.codes[code as usize] {
                    let chosen = if alternative == 0 { left } else { right };
                    self.state.control = Control::Eval(chosen, env);
                }
            }
            (Control::Return(value), Frame::Case(code, env)) => {
                self.narrow(self.heap.follow(value).0, code, env, alternative);
            }
            _ => {}
        }
    }

    /// Threads that can go on do so first, since they may fail whatever is chosen.
    pub(super) fn offer_choice(&mut self, count: u32) -> Step {
        self.let_woken_thread_run().ok_or(Event::Choice(count))
    }

    #[inline(always)]
    pub(super) fn select(
        &mut self,
        code: CodeId,
        case: u32,
        env: Env,
        subject: Ref,
        constructor: ConstructorId,
        fields: Run,
    ) -> Step {
        let case = self.linker.case(case);
        match (case.constructors.iter().find(|branch| branch.0 == constructor), case.default) {
            (Some(&(_, body)), _) if fields.len == self.linker.constructor_arity(constructor) => {
                let first = (env + ENV_HEADER + case.first_slot) as usize;
                for (slot, field) in (first..).zip(fields.range()) {
                    self.heap.slots[slot] = self.heap.slots[field];
                }
                Ok(self.take_branch(code, body, env, subject))
            }
            (Some(_), _) => Err(Event::Unsupported(None)),
            (None, Some(default)) => Ok(self.take_branch(code, default, env, subject)),
            (None, None) if !self.linker.fits(case, constructor) => Err(Event::Unsupported(None)),
            (None, None) => {
                let value =
                    Term::Constructor(self.linker.constructor_name(constructor), Vec::new());
                self.fail(Why::NoMatch(Some(value)), code, env)
            }
        }
    }

    /// Hands `value` to the case that is the top frame.
    #[inline(always)]
    pub(super) fn inspect(&mut self, code: CodeId, env: Env, value: Ref) -> Step {
        let Code::Case(_, case) = self.linker.codes[code as usize] else {
            return Err(Event::Unsupported(None));
        };
        let (at, node) = self.heap.follow(value);
        match node {
            Node::Data(constructor, fields) => {
                self.pop();
                self.select(code, case, env, at, constructor, fields)
            }
            Node::Free if self.linker.case(case).is_flexible => match self.guesses(case).len() {
                1 => {
                    self.narrow(at, code, env, 0);
                    Ok(self.state.control)
                }
                count => self.offer_choice(count as u32),
            },
            Node::Free => self.wait_for(at),
            // The library declares a constructor for references, but their real form is private.
            Node::Reference(_) => Err(Event::Unsupported(None)),
            // A variable that was bound in the meantime may stand for a thunk.
            _ if !node.is_evaluated() => Ok(Control::Force(at)),
            Node::Unknown { .. } if self.linker.case(case).literals.is_empty() => {
                Err(Event::Demand(Demand::Value { unknown: at, near: None }))
            }
            // A term that was read without regard to its type.
            _ if self.linker.case(case).sample.is_some() => Err(Event::Unsupported(None)),
            _ => self.inspect_literal(code, case, env, at),
        }
    }

    #[inline(always)]
    fn take_branch(&mut self, case: CodeId, body: CodeId, env: Env, subject: Ref) -> Control {
        if self.trace.is_curious(body) {
            self.record_branch(case, body, env, subject);
        }
        Control::Eval(body, env)
    }

    fn inspect_literal(&mut self, code: CodeId, case: u32, env: Env, value: Ref) -> Step {
        let (_, node) = self.heap.follow(value);
        for position in 0..self.linker.case(case).literals.len() {
            let (pattern, body) = self.linker.case(case).literals[position];
            let is_match = match (self.linker.codes[pattern as usize], node) {
                (Code::Integer(index), Node::Big(big)) => {
                    self.linker.integers[index as usize] == *self.heap.big(big)
                }
                (Code::Constant(pattern), Node::Unknown { .. } | Node::Shifted { .. }) => {
                    self.compare_unknown(value, Relation::Equal, pattern)?
                }
                (Code::Constant(pattern), _) => pattern == node,
                _ => false,
            };
            if is_match {
                self.pop();
                return Ok(self.take_branch(code, body, env, value));
            }
        }
        self.pop();
        match self.linker.case(case).default {
            Some(default) => Ok(self.take_branch(code, default, env, value)),
            None => {
                let value = self.literal(node).map(Term::Lit);
                self.fail(Why::NoMatch(value), code, env)
            }
        }
    }

    fn guesses(&mut self, case: u32) -> Vec<Guess> {
        let others = self.linker.unmatched(case);
        let case = self.linker.case(case);
        let constructors = case.constructors.iter().map(|branch| Guess::Constructor(branch.0));
        let literals = case.literals.iter().map(|branch| Guess::Literal(branch.0));
        let mut guesses: Vec<Guess> = constructors.chain(literals).collect();
        if case.default.is_some() {
            guesses.extend(others.into_iter().map(Guess::Constructor));
        } else if case.sample.is_none() || !others.is_empty() {
            guesses.push(Guess::Unmatched);
        }
        guesses
    }

    fn narrow(&mut self, variable: Ref, code: CodeId, env: Env, alternative: u32) {
        let Code::Case(_, case) = self.linker.codes[code as usize] else { return };
        let node = match self.guesses(case).get(alternative as usize) {
            Some(&Guess::Constructor(constructor)) => {
                let arity = self.linker.constructor_arity(constructor);
                let fields: Vec<Ref> = (0..arity).map(|_| self.heap.add(Node::Free)).collect();
                Node::Data(constructor, self.heap.add_slots(&fields))
            }
            Some(&Guess::Literal(pattern)) => match self.linker.codes[pattern as usize] {
                Code::Constant(node) => node,
                _ => Node::Thunk(pattern, env),
            },
            Some(Guess::Unmatched) | None => {
                self.state.control = self.failure(Why::NoMatch(None), code, env);
                return;
            }
        };
        self.heap.set(variable, node);
    }
}

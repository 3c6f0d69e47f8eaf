//! Failures and errors, where they happened, and `catch`.

use korma_base::prelude;
use korma_flatcurry::Term;
use rustc_hash::FxHashSet;

use super::{Attempt, Control, Event, Frame, Machine, Step};
use crate::heap::{ARGUMENT_ENV, Env, Node, ROOT_ENV};
use crate::link::CodeId;
use crate::{Place, Why};

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub trouble: Trouble,
    /// The unification that was running.
    pub attempt: Attempt,
    pub(super) code: CodeId,
    pub(super) env: Env,
}

#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    Failure(Why),
    Error(String),
    /// An error that left an encapsulated search, where nothing counts as a failure.
    EncapsulatedError(String),
    /// A value of the Prelude's `IOError`.
    Io(Term),
}

impl Fault {
    pub fn at(&self) -> (CodeId, Env) {
        (self.code, self.env)
    }
}

impl Trouble {
    pub fn io(message: &str) -> Trouble {
        Trouble::Io(Term::Constructor(prelude!("IOError"), vec![Term::string(message)]))
    }

    /// What a handler of `catch` gets.
    fn as_io_error(&self) -> Term {
        let (name, message) = match self {
            Trouble::Io(error) => return error.clone(),
            Trouble::Failure(why) => (prelude!("FailError"), &why.to_string()),
            Trouble::Error(text) | Trouble::EncapsulatedError(text) => {
                (prelude!("UserError"), text)
            }
        };
        Term::Constructor(name, vec![Term::string(message)])
    }
}

impl Machine<'_> {
    pub fn fault(&self, index: u32) -> &Fault {
        &self.faults[index as usize]
    }

    /// The calls that led to a fault, outermost first; `None` if they began in an argument of a
    /// witness.
    pub fn chain(&mut self, fault: u32) -> Option<Vec<Place>> {
        let Fault { code, env, .. } = *self.fault(fault);
        self.chain_from(code, env)
    }

    /// The calls that led to the code that the machine has stopped at.
    pub fn present_chain(&mut self) -> Option<Vec<Place>> {
        let (code, env) = self.waiting_codes().next()?;
        self.chain_from(code, env)
    }

    fn chain_from(&mut self, mut code: CodeId, mut env: Env) -> Option<Vec<Place>> {
        let (mut chain, mut seen) = (Vec::new(), FxHashSet::default());
        while env > ARGUMENT_ENV {
            chain.extend(self.linker.place(code).filter(|&place| seen.insert(place)));
            (env, code) = (self.heap.slot(env), self.heap.slot(env + 1));
            self.fuel = self.fuel.saturating_sub(1);
        }
        chain.reverse();
        (env == ROOT_ENV).then_some(chain)
    }

    pub(super) fn fail(&mut self, why: Why, code: CodeId, env: Env) -> Step {
        Ok(self.failure(why, code, env))
    }

    pub(super) fn failure(&mut self, why: Why, code: CodeId, env: Env) -> Control {
        let attempt = self.state.attempt;
        self.raise(Fault { trouble: Trouble::Failure(why), attempt, code, env })
    }

    /// Raises `trouble` at the call of the builtin whose environment is `called`.
    pub(super) fn raise_at_call(&mut self, trouble: Trouble, called: Env) -> Control {
        let (env, code) = (self.heap.slot(called), self.heap.slot(called + 1));
        self.raise(Fault { trouble, attempt: self.state.attempt, code, env })
    }

    pub(super) fn fail_at_call(&mut self, why: Why, called: Env) -> Step {
        Ok(self.raise_at_call(Trouble::Failure(why), called))
    }

    /// Pops frames up to the innermost `catch`, and runs its handler.
    pub(super) fn unwind(&mut self, fault: u32) -> Step {
        while self.state.catching > 0 {
            match self.top() {
                Frame::Catch(handler) => {
                    self.pop();
                    self.state.catching -= 1;
                    self.waiting.clear();
                    let error = self.fault(fault).trouble.as_io_error();
                    let error = self.build(&error, ROOT_ENV);
                    self.push(Frame::Perform);
                    return self.apply_to(handler, error);
                }
                Frame::Goal | Frame::Collect => break,
                Frame::Update(thunk) if self.heap.get(thunk) == Node::Running => {
                    self.heap.set(thunk, Node::Raised(fault));
                }
                Frame::Solved(outer) => self.state.attempt = outer,
                _ => {}
            }
            self.pop();
        }
        Err(Event::Fault(fault))
    }

    /// Gives up the goal after a fault. The thunks that were running meet it again when forced.
    pub fn abandon(&mut self, fault: u32) {
        let running: Vec<Frame> = self.stack().collect();
        for frame in running {
            if let Frame::Update(thunk) = frame {
                self.heap.set(thunk, Node::Raised(fault));
            }
        }
        self.state.attempt = Attempt::default();
        self.waiting.clear();
    }

    #[cold]
    fn raise(&mut self, fault: Fault) -> Control {
        self.faults.push(fault);
        Control::Raise(self.faults.len() as u32 - 1)
    }
}

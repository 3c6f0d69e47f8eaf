//! Residuation. In `x + 1 =:= 3 & x =:= 2`, the left side waits for `x`. Only then is a thread
//! started for the right side, which binds `x` and so wakes the first.

use super::{Attempt, Control, Demand, Event, Frame, Machine, Step};
use crate::heap::{Node, Ref};

#[derive(Clone, Copy, Debug)]
pub(super) struct Thread {
    pub control: Control,
    pub top: u32,
    pub attempt: Attempt,
    /// The variable or the thunk that it waits for; `None` if it only gave way.
    pub awaited: Option<Ref>,
    /// The frames from here down have not been searched for a conjunct.
    unsearched: u32,
}

impl Machine<'_> {
    /// For a step that needs a value of some kind, where `at` holds none.
    pub(super) fn await_value(&mut self, at: Ref) -> Step {
        match self.heap.get(at) {
            Node::Free => self.wait_for(at),
            Node::Unknown { .. } => Err(Event::Demand(Demand::Value { unknown: at, near: None })),
            Node::Shifted { base, .. } => self.await_value(base),
            node if !node.is_evaluated() => self.force_then_retry(at),
            _ => Err(Event::Unsupported(None)),
        }
    }

    /// Takes the present step again when `at` is bound or evaluated.
    #[cold]
    pub(super) fn wait_for(&mut self, at: Ref) -> Step {
        self.park(self.state.control, Some(at));
        self.switch_thread()
    }

    /// Evaluates `constraint` in a new thread, and goes on with `rest` when that waits or ends.
    pub(super) fn spawn(&mut self, constraint: Control, rest: Control) -> Step {
        self.park(rest, None);
        self.push(Frame::EndThread);
        Ok(constraint)
    }

    #[inline]
    pub(super) fn let_woken_thread_run(&mut self) -> Option<Control> {
        let woken = self.waiting.iter().position(|thread| self.is_woken(thread))?;
        self.park(self.state.control, None);
        Some(self.resume(woken))
    }

    /// Leaves the present thread, which has ended or is parked.
    pub(super) fn switch_thread(&mut self) -> Step {
        self.fuel = self.fuel.saturating_sub(self.waiting.len() as u64);
        let woken = self.waiting.iter().position(|thread| self.is_woken(thread));
        let ready = woken.or_else(|| self.waiting.iter().position(|t| t.awaited.is_none()));
        if let Some(position) = ready {
            return Ok(self.resume(position));
        }
        (0..self.waiting.len())
            .rev()
            .find_map(|position| self.start_conjunct(position))
            .ok_or(Event::Suspended)
    }

    /// The new thread's stack lies on the conjunct's frame, so that a fault finds the same `catch`.
    fn start_conjunct(&mut self, position: usize) -> Option<Control> {
        loop {
            let at = self.waiting[position].unsearched;
            let stacked = self.frames[at as usize];
            if matches!(stacked.frame, Frame::Goal | Frame::Collect | Frame::EndThread) {
                return None;
            }
            self.waiting[position].unsearched = stacked.below;
            self.fuel = self.fuel.saturating_sub(1);
            if let Frame::Conjunct(conjunct) = stacked.frame
                && matches!(self.heap.follow(conjunct).1, Node::Thunk(..) | Node::Application(..))
            {
                self.state.top = at;
                self.state.attempt = self.waiting[position].attempt.for_other_conjunct();
                self.push(Frame::EndThread);
                return Some(Control::Force(conjunct));
            }
        }
    }

    fn park(&mut self, control: Control, awaited: Option<Ref>) {
        let (top, attempt) = (self.state.top, self.state.attempt);
        self.waiting.push(Thread { control, top, attempt, awaited, unsearched: top });
    }

    fn resume(&mut self, position: usize) -> Control {
        let thread = self.waiting.remove(position);
        (self.state.top, self.state.attempt) = (thread.top, thread.attempt);
        thread.control
    }

    fn is_woken(&self, thread: &Thread) -> bool {
        thread.awaited.is_some_and(|at| !matches!(self.heap.get(at), Node::Free | Node::Running))
    }
}

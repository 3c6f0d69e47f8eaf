//! When garbage is collected, and what the machine keeps.

use super::{Attempt, Checkpoint, Control, Frame, Machine};
use crate::heap::{Collector, HeapMark, Ref, Run};
use crate::link::{Liveness, Stream};

/// The state of collecting, which only a caller that holds no nodes of its own may turn on.
pub(super) struct Collecting {
    /// The size of the heap after the last collection.
    kept: usize,
    /// Nodes that are older than all checkpoints, and that the caller will look at.
    pinned: Vec<Ref>,
    liveness: Liveness,
}

/// What belongs to the latest checkpoint that is still needed.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    heap: HeapMark,
    frames: usize,
}

/// Between two collections, unless the memory limit is small.
const FEWEST_BYTES: usize = 8 << 20;

impl Machine<'_> {
    /// From now until the next reset, a node that is newer than the latest checkpoint may move.
    pub fn collect_garbage(&mut self, pinned: &[Ref]) {
        let (kept, pinned) = (self.heap.bytes(), pinned.to_vec());
        self.collecting = Some(Collecting { kept, pinned, liveness: Liveness::default() });
    }

    /// Says that no checkpoint after this one is needed any more.
    pub fn release_after(&mut self, checkpoint: &Checkpoint) {
        self.lower_floor(Floor { heap: checkpoint.heap, frames: checkpoint.frames });
    }

    pub(super) fn floor(&self) -> Floor {
        Floor { heap: self.heap.floor, frames: self.kept_frames }
    }

    pub(super) fn lower_floor(&mut self, floor: Floor) {
        (self.heap.floor, self.kept_frames) = (floor.heap, floor.frames);
    }

    pub(super) fn collect_if_due(&mut self) {
        let is_due = self.collecting.as_ref().is_some_and(|it| self.is_due(it.kept));
        let Some(mut collecting) = self.collecting.take_if(|_| is_due) else {
            return;
        };
        let mut collector =
            Collector::new(&mut self.heap, &mut self.linker, &mut collecting.liveness);
        let streams = [Stream::Input, Stream::Output, Stream::Errors].map(|it| it as Ref);
        collecting.pinned.iter().chain(&streams).for_each(|&node| _ = collector.node(node));
        for capsule in &self.capsules {
            collector.run(Run::parameters(capsule.env, 0..1));
        }
        keep_control(&mut collector, &mut self.state.control);
        keep_attempt(&mut collector, &mut self.state.attempt);
        for thread in &mut self.waiting {
            keep_control(&mut collector, &mut thread.control);
            keep_attempt(&mut collector, &mut thread.attempt);
            thread.awaited = thread.awaited.map(|node| collector.node(node));
        }
        let mut is_kept = vec![false; self.frames.len()];
        for mut at in self.waiting.iter().map(|thread| thread.top).chain([self.state.top]) {
            while !std::mem::replace(&mut is_kept[at as usize], true) {
                keep_frame(&mut collector, &mut self.frames[at as usize].frame);
                at = self.frames[at as usize].below;
            }
        }
        for fault in &mut self.faults {
            fault.env = collector.header(fault.env);
            keep_attempt(&mut collector, &mut fault.attempt);
        }
        self.answers.iter_mut().for_each(|answer| answer.value = collector.node(answer.value));
        collector.finish();
        self.collecting = Some(Collecting { kept: self.heap.bytes(), ..collecting });
    }

    /// The work of a collection grows with what is kept, and so does the distance to the next.
    fn is_due(&self, kept: usize) -> bool {
        let kept = kept.max(self.heap.floor.bytes());
        let distance =
            (kept + size_of_val(&*self.frames)).max(FEWEST_BYTES.min(self.limits.bytes / 16));
        self.heap.bytes() > kept + distance
    }
}

fn keep_control(collector: &mut Collector, control: &mut Control) {
    match control {
        Control::Eval(code, env) => *env = collector.env_of_code(*code, *env, false),
        Control::Force(node) | Control::Return(node) | Control::AwaitGround(node) => {
            *node = collector.node(*node);
        }
        Control::Normalize(slots, _) => *slots = collector.run(*slots),
        Control::Unify { left, right, .. } => {
            *right = collector.run(Run { start: *right, len: left.len }).start;
            *left = collector.run(*left);
        }
        Control::Bind(variable, value) => {
            (*variable, *value) = (collector.node(*variable), collector.node(*value));
        }
        Control::Builtin { function, env, .. } | Control::Perform { function, env, .. } => {
            *env = collector.env_of_builtin(*function, *env);
        }
        Control::Raise(_) | Control::Halt => {}
    }
}

fn keep_frame(collector: &mut Collector, frame: &mut Frame) {
    match frame {
        Frame::Resume(control) => keep_control(collector, control),
        Frame::Update(node) | Frame::Bind(node) | Frame::Catch(node) | Frame::Conjunct(node) => {
            *node = collector.node(*node);
        }
        Frame::Case(code, env) => *env = collector.env_of_code(*code, *env, true),
        Frame::Apply(arguments) => *arguments = collector.run(*arguments),
        Frame::Solved(attempt) => keep_attempt(collector, attempt),
        Frame::Perform | Frame::Force | Frame::Collect | Frame::EndThread | Frame::Goal => {}
    }
}

fn keep_attempt(collector: &mut Collector, attempt: &mut Attempt) {
    attempt.env = collector.header(attempt.env);
}

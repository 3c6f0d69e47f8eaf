//! Encapsulated search, as PAKCS does it. `allValues (0 ? head [] ? 1)` makes a checkpoint, runs
//! each branch to normal form, depth first, and copies `0` and `1` out of the heap. Then it goes
//! back to the checkpoint, so that the search shares no choice with its surroundings.

use korma_base::{QName, sym};
use korma_flatcurry::{BigInt, Primitive};
use rustc_hash::FxHashMap;

use super::roots::Floor;
use super::{Checkpoint, Control, Event, Frame, Machine, Step, Trouble};
use crate::heap::{Env, Node, Ref, Run};

pub(super) struct Capsule {
    operator: Primitive,
    /// Of the operator's call.
    pub env: Env,
    start: Checkpoint,
    outer_floor: Floor,
    choices: Vec<OpenChoice>,
    copies: Vec<Copied>,
    /// The fields of `copies`.
    fields: Vec<Target>,
    values: Vec<Target>,
    /// Of the capsules around this one.
    outer_bytes: usize,
}

struct OpenChoice {
    checkpoint: Checkpoint,
    next: u32,
    count: u32,
}

enum Copied {
    Node(Node, Run),
    Integer(BigInt),
}

#[derive(Clone, Copy)]
enum Target {
    /// A node that is older than the search.
    Outside(Ref),
    Copy(u32),
}

impl Capsule {
    pub fn bytes(&self) -> usize {
        self.outer_bytes + size_of_val(&*self.copies) + size_of_val(&*self.choices)
    }
}

impl Machine<'_> {
    pub(super) fn encapsulate(&mut self, operator: Primitive, env: Env) -> Step {
        let outer_bytes = self.capsules.last().map_or(0, Capsule::bytes) + size_of::<Capsule>();
        let (outer_floor, start) = (self.floor(), self.checkpoint());
        let (choices, copies, fields, values) = Default::default();
        let capsule = Capsule {
            operator,
            env,
            start,
            outer_floor,
            choices,
            copies,
            fields,
            values,
            outer_bytes,
        };
        self.capsules.push(capsule);
        self.waiting.clear();
        self.state.catching = 0;
        self.push(Frame::Collect);
        Ok(Control::Normalize(Run::parameters(env, 0..1), true))
    }

    /// Deals with an event inside the innermost search, or passes it on.
    pub(super) fn handle_in_capsule(&mut self, event: Event) -> Option<Event> {
        match event {
            Event::Choice(count) => {
                let checkpoint = self.checkpoint();
                self.capsules.last_mut()?.choices.push(OpenChoice { checkpoint, next: 1, count });
                self.choose(0);
            }
            Event::Fault(fault) => match &self.fault(fault).trouble {
                Trouble::Failure(why) if !why.aborts() => self.state.control = self.next_branch(),
                _ => return self.escape(fault),
            },
            // A witness is the same on all branches, so it is chosen outside. Then the search
            // starts again.
            Event::Demand(_) => {
                let outermost = self.capsules.swap_remove(0);
                self.rewind(&outermost.start);
                return Some(event);
            }
            _ => return Some(event),
        }
        None
    }

    /// Takes a fault that no search stops out of the innermost one.
    fn escape(&mut self, fault: u32) -> Option<Event> {
        let trouble = match self.fault(fault).trouble.clone() {
            Trouble::Error(message) => Trouble::EncapsulatedError(message),
            other => other,
        };
        // Without a `catch` the branch ends here, and the heap still has the calls that led to it.
        if self.capsules.iter().all(|capsule| capsule.start.state.catching == 0) {
            self.faults[fault as usize].trouble = trouble;
            self.capsules.clear();
            return Some(Event::Fault(fault));
        }
        let capsule = self.capsules.pop()?;
        self.restore(&capsule.start);
        self.lower_floor(capsule.outer_floor);
        self.state.control = self.raise_at_call(trouble, capsule.env);
        None
    }

    /// Ends a branch that has reached a normal form.
    pub(super) fn collect(&mut self) -> Step {
        let mut capsule = self.capsules.pop().ok_or(Event::Unsupported(None))?;
        let copied = self.copy_out(&mut capsule);
        if matches!(capsule.operator, Primitive::OneValue | Primitive::RewriteSome) {
            capsule.choices.clear();
        }
        self.capsules.push(capsule);
        copied.map(|()| self.next_branch())
    }

    fn next_branch(&mut self) -> Control {
        let Some(mut capsule) = self.capsules.pop() else { return Control::Halt };
        let Some(mut choice) = capsule.choices.pop() else { return self.finish(&capsule) };
        self.restore(&choice.checkpoint);
        self.choose(choice.next);
        choice.next += 1;
        if choice.next < choice.count {
            capsule.choices.push(choice);
        } else {
            self.release_after(capsule.choices.last().map_or(&capsule.start, |it| &it.checkpoint));
        }
        self.capsules.push(capsule);
        self.state.control
    }

    fn copy_out(&mut self, capsule: &mut Capsule) -> Result<(), Event> {
        let mut copier = Copier::default();
        let value = copier.target(self, capsule, self.heap.variable(capsule.env, 0));
        while let Some((copy, node)) = copier.pending.pop() {
            self.charge(1)?;
            let slots = match node {
                Node::Data(_, fields) => fields,
                Node::Reference(_) | Node::Handle { .. } => return Err(Event::Unsupported(None)),
                _ => self.captured(node),
            };
            let fields = Run { start: capsule.fields.len() as u32, len: slots.len };
            for slot in slots.range() {
                let field = copier.target(self, capsule, self.heap.slots[slot]);
                capsule.fields.push(field);
            }
            capsule.copies[copy as usize] = match node {
                Node::Big(index) => Copied::Integer(self.heap.big(index).clone()),
                _ => Copied::Node(node, fields),
            };
        }
        capsule.values.push(value);
        Ok(())
    }

    fn finish(&mut self, capsule: &Capsule) -> Control {
        self.restore(&capsule.start);
        self.lower_floor(capsule.outer_floor);
        let values = self.copy_in(capsule);
        Control::Return(match (capsule.operator, values.first()) {
            (Primitive::SomeSearchTree, _) => self.search_tree(&values),
            (Primitive::AllValues | Primitive::RewriteAll, _) => self.heap.list(&values),
            (_, Some(&value)) => self.construct(korma_base::prelude!("Just"), &[value]),
            (_, None) => self.construct(korma_base::prelude!("Nothing"), &[]),
        })
    }

    fn copy_in(&mut self, capsule: &Capsule) -> Vec<Ref> {
        let base = self.heap.next_ref();
        let locate = |target: &Target| match *target {
            Target::Outside(at) => at,
            Target::Copy(index) => base + index,
        };
        let (caller, call) = (self.heap.slot(capsule.env), self.heap.slot(capsule.env + 1));
        for copied in &capsule.copies {
            let node = match copied {
                Copied::Integer(value) => self.heap.integer(value.clone()),
                &Copied::Node(node, fields) => {
                    let called = self.heap.add_slots(&[caller, call]).start;
                    let slots = Run::parameters(called, 0..fields.len);
                    self.heap.slots.extend(capsule.fields[fields.range()].iter().map(locate));
                    match node {
                        Node::Data(constructor, _) => Node::Data(constructor, slots),
                        Node::Action(function, _) => Node::Action(function, called),
                        Node::Partial { code, env, len, .. } => {
                            let env = if env < capsule.start.heap.slots { env } else { called };
                            Node::Partial { code, env, start: slots.start, len }
                        }
                        _ => node,
                    }
                }
            };
            self.heap.add(node);
        }
        capsule.values.iter().map(locate).collect()
    }

    fn search_tree(&mut self, values: &[Ref]) -> Ref {
        let named = |name| QName::new(sym!("Control.Search.SearchTree"), name);
        let mut tree = None;
        for &value in values.iter().rev() {
            let leaf = self.construct(named(sym!("Value")), &[value]);
            tree = Some(tree.map_or(leaf, |rest| self.construct(named(sym!("Or")), &[leaf, rest])));
        }
        tree.unwrap_or_else(|| {
            let depth = self.heap.add(Node::Int(0));
            self.construct(named(sym!("Fail")), &[depth])
        })
    }
}

/// Copies one value, keeping what it shares.
#[derive(Default)]
struct Copier {
    known: FxHashMap<Ref, u32>,
    pending: Vec<(u32, Node)>,
}

impl Copier {
    fn target(&mut self, machine: &Machine, capsule: &mut Capsule, at: Ref) -> Target {
        let (at, node) = machine.heap.follow(at);
        let has_identity = matches!(
            node,
            Node::Free | Node::Unknown { .. } | Node::Reference(_) | Node::Handle { .. }
        );
        if has_identity && at < capsule.start.heap.nodes {
            return Target::Outside(at);
        }
        Target::Copy(*self.known.entry(at).or_insert_with(|| {
            let copy = capsule.copies.len() as u32;
            capsule.copies.push(Copied::Node(Node::Free, Run::EMPTY));
            self.pending.push((copy, node));
            copy
        }))
    }
}

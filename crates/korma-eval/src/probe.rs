//! Shows which parts of a value are defined. `zip [1, 2] (3 : failed)` has no normal form, but it
//! is `(1, 3) : failed`. That tells two definitions apart which differ only in their strictness.

use korma_base::{prelude, with_deep_stack};
use korma_flatcurry::Term;

use crate::heap::{Node, ROOT_ENV, Ref};
use crate::machine::{Event, Machine, Trouble};
use crate::{Interpreter, Limit, Limits};

impl Interpreter<'_> {
    /// The first `size` nodes of the value of `call`, breadth first, each computed within `limits`.
    /// A part that fails is `failed`, one that calls `error` is `error`, one that exceeds a limit is
    /// `loop`, and the rest is `_`. `None` if the call makes a choice, suspends or does I/O.
    pub fn probe(&mut self, call: &Term, size: usize, limits: Limits) -> Option<Term> {
        with_deep_stack(|| {
            let machine = &mut self.machine;
            machine.reset(limits);
            let root = machine.build(call, ROOT_ENV);
            let mut parts = vec![root];
            let mut heads = Vec::new();
            while heads.len() < parts.len().min(size) {
                machine.fuel = limits.steps;
                let (head, fields) = head(machine, parts[heads.len()])?;
                heads.push((head, parts.len()..parts.len() + fields.len()));
                parts.extend(fields);
            }
            let mut terms = vec![Term::Partial(prelude!("_"), Vec::new()); parts.len()];
            for (position, (mut head, fields)) in heads.into_iter().enumerate().rev() {
                if let Some(children) = head.children_mut() {
                    children.extend(terms.drain(fields.start..));
                }
                terms[position] = head;
            }
            terms.pop()
        })
    }
}

/// A term without its fields, and those.
fn head(machine: &mut Machine, part: Ref) -> Option<(Term, Vec<Ref>)> {
    let before = machine.checkpoint();
    machine.aim_at_head(part);
    let name = match machine.run() {
        Event::Done(value) => match machine.heap.follow(value).1 {
            Node::Data(constructor, fields) => {
                let head =
                    Term::Constructor(machine.linker.constructor_name(constructor), Vec::new());
                return Some((head, machine.heap.slots[fields.range()].to_vec()));
            }
            Node::Partial { .. } | Node::Action(..) => prelude!("function"),
            _ => return Some((machine.term(value).ok()?, Vec::new())),
        },
        Event::Fault(fault) => match machine.fault(fault).trouble {
            Trouble::Failure(_) => prelude!("failed"),
            _ => prelude!("error"),
        },
        Event::Exceeded(Limit::Steps | Limit::Depth | Limit::Memory) => prelude!("loop"),
        _ => return None,
    };
    machine.rewind(&before);
    Some((Term::Partial(name, Vec::new()), Vec::new()))
}

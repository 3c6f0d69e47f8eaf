//! Evaluates a result part by part, in a search that has targets.
//!
//! In `report xs = (head xs, last xs)`, the first field fails whenever the second does, so no plain
//! call shows the failure of `last`. A run therefore skips the parts that cannot lead to a target,
//! and goes on after one that fails elsewhere. If it then meets a target, the witness selects that
//! part: `case report [] of (_, x) -> x`.

use korma_base::prelude;

use super::Style;
use super::observe::Observation;
use super::run::Run;
use crate::heap::{Node, Ref};
use crate::typing::TypeId;

/// Those of the present run, which only adds to them.
pub(super) type Parts = Vec<Part>;
pub(super) type PartId = u32;

#[derive(Clone)]
pub(super) struct Part {
    node: Ref,
    ty: TypeId,
    /// The part of which it is a field, and which field.
    parent: Option<(PartId, Observation<()>)>,
    /// The part to go on with after this one and its fields.
    next: Option<PartId>,
}

impl Run<'_, '_> {
    /// Sets the goal of evaluating the result, or at first only its head.
    pub fn aim_at_result(&mut self, node: Ref) {
        let ty = self.call.progress.result;
        self.call.progress.part = None;
        if self.style == Style::Plain || self.query.targets.is_empty() || !self.is_divisible(ty) {
            return self.machine.aim_at_value(node);
        }
        self.call.progress.part = Some(self.call.parts.len() as PartId);
        self.call.parts.push(Part { node, ty, parent: None, next: None });
        self.machine.aim_at_head(node);
    }

    /// Sets the next goal, after that for the present part was reached or has failed. If there is
    /// none, it gives the whole result.
    pub fn leave_part(&mut self, mut present: PartId) -> Option<Ref> {
        while let Some(next) = self.add_fields(present).or(self.call.parts[present as usize].next) {
            present = next;
            let Part { node, ty, .. } = self.call.parts[present as usize];
            let is_divisible = self.is_divisible(ty);
            if is_divisible && matches!(self.machine.heap.follow(node).1, Node::Data(..)) {
                continue;
            }
            let (is_relevant, steps) = self.relevance.of_node(self.machine, &self.holes, node);
            self.spend(steps);
            if is_relevant {
                self.call.progress.part = Some(present);
                match is_divisible {
                    true => self.machine.aim_at_head(node),
                    false => self.machine.aim_at_value(node),
                }
                return None;
            }
        }
        self.call.progress.part = None;
        self.ancestors(present).last().map(|root| root.node)
    }

    /// The way from the result to the part that has met a target.
    pub fn projection<A>(&self) -> Vec<Observation<A>> {
        let parts =
            self.call.progress.failed_part.into_iter().flat_map(|part| self.ancestors(part));
        let fields: Vec<_> = parts.filter_map(|part| Some(&part.parent.as_ref()?.1)).collect();
        let (mut projection, mut skipped) = (Vec::new(), 0);
        for field in fields.into_iter().rev() {
            match *field {
                Observation::Field { constructor, position, .. }
                    if constructor == prelude!(":") =>
                {
                    match position {
                        0 => projection.push(Observation::Element(std::mem::take(&mut skipped))),
                        _ => skipped += 1,
                    }
                }
                _ => projection.extend(field.try_map(|()| None)),
            }
        }
        projection.extend((skipped > 0).then_some(Observation::Element(skipped)));
        projection
    }

    /// Itself first.
    fn ancestors(&self, part: PartId) -> impl Iterator<Item = &Part> {
        let parent = |part: &&Part| Some(&self.call.parts[part.parent.as_ref()?.0 as usize]);
        std::iter::successors(Some(&self.call.parts[part as usize]), parent)
    }

    /// Gives the first, if the part has been evaluated to a constructor with fields.
    fn add_fields(&mut self, part: PartId) -> Option<PartId> {
        let Part { node, ty, mut next, .. } = self.call.parts[part as usize];
        let Node::Data(constructor, fields) = self.machine.heap.follow(node).1 else { return None };
        self.spend(1);
        (self.fuel > 0 && fields.len > 0 && self.is_divisible(ty)).then_some(())?;
        let constructor = self.machine.linker.constructor_name(constructor);
        let types = self.forms.fields(ty, constructor)?;
        for (position, (slot, &ty)) in fields.range().zip(&types).enumerate().rev() {
            let field = Observation::Field { constructor, arity: types.len(), position };
            let node = self.machine.heap.slots[slot];
            self.call.parts.push(Part { node, ty, parent: Some((part, field)), next });
            next = Some(self.call.parts.len() as PartId - 1);
        }
        next
    }

    /// Whether a witness can select the parts of such a value. A string is taken as a whole.
    fn is_divisible(&mut self, ty: TypeId) -> bool {
        let types = &self.forms.typing.types;
        match types.arguments(ty) {
            &[element] if types.is(ty, prelude!("[]")) => !types.is(element, prelude!("Char")),
            _ => self.forms.has_visible_fields(ty),
        }
    }
}

//! What the search can do at an event, and how promising each move looks.

use korma_base::prelude;
use smallvec::SmallVec;

use super::forms::Scalar;
use super::holes::{HoleId, Role, numbers};
use super::search::Search;
use crate::heap::{Node, Ref};
use crate::link::{Code, CodeId, FALSE, TRUE};
use crate::machine::{Comparison, Demand, Event, Relation};

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// An alternative of the program's own choice.
    Choose(u32),
    /// Gives a hole one of its forms.
    Fill(HoleId, u32),
    /// Gives an unknown number its value.
    Set(Ref, Node),
    /// Answers a comparison.
    Assume(bool),
    /// Goes on with one of the functions or actions in the result.
    Observe(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub action: Move,
    pub key: Key,
    /// Added to the size of the call.
    pub cost: u32,
    /// 1 if it leads towards a hint, and 2 if it fails at once.
    pub urgency: u8,
}

/// Moves with the same key are likely to have the same effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    site: Option<CodeId>,
    role: Option<Role>,
    value: i64,
    variant: u32,
}

/// The first is the plainest.
pub(super) type Offers = SmallVec<[Offer; 4]>;

const FLOATS: [f64; 6] = [0.0, 1.0, -1.0, 0.5, 2.0, 1.0e17];
/// Tried besides the plainest few, if they are in range.
const LARGER_INTEGERS: [i64; 3] = [3, 10, 1000];
const OTHER_CHARS: [char; 4] = ['A', '0', ' ', '\n'];

impl Offer {
    /// Multiplies the rank of the move, so a higher one waits longer.
    pub fn weight(&self) -> u32 {
        if self.urgency > 0 { 1 } else { 2 }
    }
}

impl Search<'_, '_> {
    pub fn offers(&mut self, event: Event) -> Offers {
        let site = self.machine.waiting_code();
        let offer = |action, variant| {
            let key = Key { site, role: None, value: 0, variant };
            Offer { action, key, cost: 1, urgency: 0 }
        };
        match event {
            Event::Choice(count) => (0..count).map(|n| offer(Move::Choose(n), n)).collect(),
            Event::Done(value) => {
                let count = self.observable(value).len() as u32;
                (0..count).map(|n| offer(Move::Observe(n), n)).collect()
            }
            Event::Demand(Demand::Comparison(comparison)) => self.answers(comparison, site),
            Event::Demand(Demand::Value { unknown, near }) => match self.hole_at(unknown) {
                Some(hole) => self.values(hole, near, site),
                None => Offers::new(),
            },
            _ => Offers::new(),
        }
    }

    fn values(&mut self, id: HoleId, near: Option<Node>, site: Option<CodeId>) -> Offers {
        let hole = self.holes.get(id);
        let key = |value, variant| Key { site, role: Some(hole.role), value, variant };
        if let Some(scalar) = self.forms.scalar(hole.ty) {
            let nodes = (0..).zip(self.scalars(hole.node, scalar, near));
            let offer = |(n, node)| Offer {
                action: Move::Set(hole.node, node),
                key: key(0, n),
                cost: 4 * n,
                urgency: 0,
            };
            return nodes.map(offer).collect();
        }
        let forms = self.forms.of(hole.ty);
        let mut offers = Offers::new();
        for (index, form) in (0..).zip(forms.iter()) {
            let constructor = self.machine.linker.constructor_id(form.name);
            let urgency = match (form.dictionaries.is_none(), self.machine.waiting_case()) {
                (true, Some(case)) if near.is_none() => self.urgency(case, constructor),
                _ => 0,
            };
            let cost = form.fields.len().min(2) as u32;
            offers.push(Offer { action: Move::Fill(id, index), key: key(0, index), cost, urgency });
        }
        if self.machine.is_reading_char() && forms.first().is_some_and(|f| f.name == prelude!("[]"))
        {
            offers.reverse();
        }
        offers
    }

    fn scalars(&self, unknown: Ref, scalar: Scalar, near: Option<Node>) -> SmallVec<[Node; 8]> {
        let mut nodes = SmallVec::<[Node; 8]>::new();
        let mut add = |node| {
            if !nodes.contains(&node) {
                nodes.push(node);
            }
        };
        if scalar == Scalar::Float {
            FLOATS.into_iter().for_each(|value| add(Node::Float(value)));
            if let Some(Node::Float(value)) = near
                && value.is_finite()
            {
                [value, value + 1.0, value - 1.0].into_iter().for_each(|v| add(Node::Float(v)));
            }
            return nodes;
        }
        let (low, high) = self.machine.range(unknown);
        let plainest =
            numbers(self.machine, unknown, scalar).take(if scalar == Scalar::Int { 4 } else { 2 });
        let others: SmallVec<[i64; 8]> = match (scalar, near) {
            (Scalar::Char, _) => OTHER_CHARS.iter().map(|&c| i64::from(u32::from(c))).collect(),
            (_, Some(Node::Int(value))) => LARGER_INTEGERS.into_iter().chain([value]).collect(),
            _ => LARGER_INTEGERS.into_iter().collect(),
        };
        let ends = [low, high].into_iter().filter(|end| (1..0xd800).contains(&end.abs()));
        for value in plainest
            .chain(others.into_iter().chain(ends).filter(|&v| self.machine.admits(unknown, v)))
        {
            add(if scalar == Scalar::Char { Node::Char(value as u32) } else { Node::Int(value) });
        }
        nodes
    }

    /// The answer that holds for the plainest value comes first, but a line of input ends.
    fn answers(&mut self, comparison: Comparison, site: Option<CodeId>) -> Offers {
        let Comparison { unknown, relation, bound } = comparison;
        let Some(hole) = self.hole_at(unknown).map(|id| self.holes.get(id)) else {
            return Offers::new();
        };
        let scalar = self.forms.scalar(hole.ty).unwrap_or(Scalar::Int);
        let plainest = numbers(self.machine, unknown, scalar).next().unwrap_or(bound);
        let holds_plainly = match relation {
            Relation::Equal
                if scalar == Scalar::Char && bound == 10 && self.call.progress.input.is_some() =>
            {
                true
            }
            Relation::Equal => plainest == bound,
            Relation::AtMost => plainest <= bound,
            Relation::AtLeast => plainest >= bound,
        };
        let case = self.machine.waiting_case();
        let mut offer = |holds: bool| {
            let variant = relation as u32 * 2 + u32::from(holds);
            let key = Key { site, role: Some(hole.role), value: bound, variant };
            let urgency = case.map_or(0, |case| self.urgency_of_answer(case, comparison, holds));
            Offer { action: Move::Assume(holds), key, cost: 1, urgency }
        };
        [offer(holds_plainly), offer(!holds_plainly)].into_iter().collect()
    }

    fn urgency_of_answer(&mut self, case: u32, comparison: Comparison, holds: bool) -> u8 {
        let linker = &self.machine.linker;
        let literals = &linker.case(case).literals;
        let is_bound = |pattern: CodeId| match linker.codes[pattern as usize] {
            Code::Constant(Node::Int(value)) => value == comparison.bound,
            Code::Constant(Node::Char(code)) => i64::from(code) == comparison.bound,
            _ => false,
        };
        match literals.iter().find(|&&(pattern, _)| is_bound(pattern)) {
            Some(&(_, body)) if holds => self.leads_to_hint(body).into(),
            Some(_) => 2,
            None if literals.is_empty() => {
                self.urgency(case, Some(if holds { TRUE } else { FALSE })).min(1)
            }
            None => 0,
        }
    }

    fn urgency(&mut self, case: u32, constructor: Option<u32>) -> u8 {
        let case = self.machine.linker.case(case);
        let branch = case.constructors.iter().find(|branch| Some(branch.0) == constructor);
        match branch.map(|branch| branch.1).or(case.default) {
            Some(body) if matches!(self.machine.linker.codes[body as usize], Code::Failed) => 2,
            Some(body) => self.leads_to_hint(body).into(),
            None => 2,
        }
    }

    fn leads_to_hint(&mut self, code: CodeId) -> bool {
        if self.query.hints.is_empty() {
            return false;
        }
        if let Some(&known) = self.hinted.get(&code) {
            return known;
        }
        let linker = &self.machine.linker;
        let place = linker.place(code);
        let leads =
            self.query.hints.iter().any(|hint| place.is_some_and(|p| p.function == hint.function))
                && (place.is_some_and(|place| self.query.hints.contains(&place))
                    || linker.children(code).into_iter().any(|child| self.leads_to_hint(child)));
        self.hinted.insert(code, leads);
        leads
    }
}

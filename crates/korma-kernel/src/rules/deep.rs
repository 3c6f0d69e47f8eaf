//! Conditions on all elements of a list, or on all depths of a tree, as shapes of arguments. Each
//! shape has at least the values that meet its condition.

use korma_base::QName;
use korma_domain::condition::{Condition, Place, Relation, Unit};
use korma_domain::numbers::Interval;
use korma_domain::shapes::{ConstructorId, Extent, Form, Length, List, ShapeId, Shapes};
use korma_flatcurry::Type;

use crate::{Sort, Types};

pub struct Builder<'a, 'h> {
    pub shapes: &'a mut Shapes,
    pub types: &'a mut Types<'h>,
    /// How deep types are followed, between one recursive type and the next.
    pub depth: usize,
}

/// The rules for the values of a type in which some constructors do not occur.
struct Grammar<'g> {
    banned: &'g [QName],
    seen: Vec<Type>,
    rules: ShapeId,
}

impl Builder<'_, '_> {
    /// For a parameter of type `ty`, of which the test speaks.
    pub fn shape(&mut self, test: &Condition, ty: &Type) -> ShapeId {
        match test {
            Condition::Without { place, constructors } if place.path.is_empty() => {
                let mut grammar =
                    Grammar { banned: constructors, seen: Vec::new(), rules: ShapeId::NEVER };
                let open = self.without(&mut grammar, ty, self.depth);
                self.shapes.close(open, grammar.rules)
            }
            _ => self.of_test(test).unwrap_or(ShapeId::ANY),
        }
    }

    fn of_test(&mut self, test: &Condition) -> Option<ShapeId> {
        let (place, form) = match test {
            Condition::Every { place, element } => (place, list_of(self.of_test(element)?)),
            Condition::Compare { sum, constant, relation } => {
                let [(1, quantity)] = &sum[..] else { return None };
                let extent = match (quantity.unit, relation, constant) {
                    (Unit::Modulo(_), ..) => return None,
                    (_, Relation::AtLeast, _) => {
                        Extent::within(Interval::new(Some(-i128::from(*constant)), None))
                    }
                    (_, Relation::Unequal, 0) => Extent { nonzero: true, ..Extent::default() },
                    _ => return None,
                };
                (&quantity.place, Form::Any(extent))
            }
            Condition::Is { place, constructors, negated } => {
                let relative = self.types.constructor(constructors.first()?.0)?;
                let types = &*self.types;
                (!relative.is_list() && !types.get(relative).erased).then_some(())?;
                let is_listed = |c| constructors.iter().any(|listed| listed.0 == types.get(c).name);
                let allowed = types.get(relative).family().filter(|&c| is_listed(c) != *negated);
                let nodes = allowed
                    .map(|c| Form::Node(types.head(c), vec![ShapeId::ANY; types.get(c).arity]));
                let shape = self.shapes.of_all(nodes.collect());
                return self.at(place, shape);
            }
            _ => return None,
        };
        let shape = self.shapes.of(form);
        self.at(place, shape)
    }

    /// The tuples that have a value of this shape at a place.
    fn at(&mut self, place: &Place, shape: ShapeId) -> Option<ShapeId> {
        place.path.iter().try_rfold(shape, |shape, field| {
            field.constructor.tuple_width()?;
            let tuple = self.types.constructor(field.constructor)?;
            let parts = (0..field.arity)
                .map(|index| if index == field.index { shape } else { ShapeId::ANY });
            Some(self.shapes.of(Form::Node(self.types.head(tuple), parts.collect())))
        })
    }

    fn without(&mut self, grammar: &mut Grammar, ty: &Type, depth: usize) -> ShapeId {
        if let (Some((_, inner)), 1..) = (self.types.unwrapped(ty), depth) {
            return self.without(grammar, &inner, depth - 1);
        }
        let (Some(mut allowed), Type::Cons(_, arguments), 1..) =
            (self.types.family_of(ty), ty, depth)
        else {
            return ShapeId::ANY;
        };
        if let (Sort::List, [element]) = (Sort::of(ty), &arguments[..]) {
            let element = self.without(grammar, element, depth - 1);
            return if element == ShapeId::ANY {
                element
            } else {
                self.shapes.of(list_of(element))
            };
        }
        allowed.retain(|&c| !grammar.banned.contains(&self.types.get(c).name));
        let Some(&first) = allowed.first() else { return ShapeId::ANY };
        if !self.types.get(first).recursive {
            let nodes = self.nodes(grammar, ty, &allowed, depth - 1);
            return if self.shapes.traits(nodes).open { nodes } else { ShapeId::ANY };
        }
        if !grammar.seen.contains(ty) {
            if grammar.seen.len() > 2 * self.depth {
                return ShapeId::ANY;
            }
            grammar.seen.push(ty.clone());
            let nodes = self.nodes(grammar, ty, &allowed, self.depth);
            grammar.rules = self.shapes.join(grammar.rules, nodes);
        }
        self.shapes.of(Form::Again(allowed))
    }

    fn nodes(
        &mut self,
        grammar: &mut Grammar,
        ty: &Type,
        constructors: &[ConstructorId],
        depth: usize,
    ) -> ShapeId {
        let node = |&constructor: &ConstructorId| {
            let info = self.types.get(constructor);
            let (arity, fields) =
                (info.arity, self.types.fields(info.name, ty).unwrap_or_default());
            let part = |index| {
                fields.get(index).map_or(ShapeId::ANY, |it| self.without(grammar, it, depth))
            };
            let parts = (0..arity).map(part).collect();
            Form::Node(self.types.head(constructor), parts)
        };
        let nodes = constructors.iter().map(node).collect();
        self.shapes.of_all(nodes)
    }
}

fn list_of(element: ShapeId) -> Form {
    let length = Length::exactly(Extent::within(Interval::NATURAL));
    Form::List(List { length, first: element, later: element, breaks: ShapeId::NEVER })
}

//! One suite of laws, run on every domain with random elements and values.

use std::fmt::Debug;

use fastrand::Rng;
use korma_domain::numbers::{FloatRange, Interval};
use korma_domain::shapes::{
    Base, Concrete, ConstructorId, Ending, Extent, FailureId, Form, Ghost, Head, Length, List,
    Merge, ShapeId, Shapes,
};

const ROUNDS: u64 = 3_000;
const VALUES_IN_A_ROUND: usize = 30;
/// Few enough codes that classes of them overlap.
const CHARACTERS: std::ops::Range<i64> = 48..64;
const GHOSTS: [i64; 2] = [2, 0];

trait Domain: Default {
    type Element: Copy + Debug + PartialEq;
    type Value: Debug;

    fn element(&mut self, rng: &mut Rng) -> Self::Element;
    /// Often a value of the element, and often a near miss.
    fn value_near(&mut self, element: Self::Element, rng: &mut Rng) -> Self::Value;
    fn contains(&self, element: Self::Element, value: &Self::Value) -> bool;
    fn merge(&mut self, old: Self::Element, next: Self::Element, how: Merge) -> Self::Element;

    fn leq(&mut self, a: Self::Element, b: Self::Element) -> bool {
        self.merge(b, a, Merge::Join) == b
    }

    /// Elements that must have all the values of this one.
    fn abstractions(&mut self, _element: Self::Element) -> Vec<Self::Element> {
        Vec::new()
    }
}

fn assert_laws<D: Domain>() {
    let (mut domain, mut members) = (D::default(), 0);
    for seed in 0..ROUNDS {
        let rng = &mut Rng::with_seed(seed);
        let (a, b) = (domain.element(rng), domain.element(rng));
        assert!(domain.leq(a, a), "the order is not reflexive, for seed {seed}");
        let mut larger = domain.abstractions(a);
        for how in [Merge::Join, Merge::Widen] {
            larger.extend([domain.merge(a, b, how), domain.merge(b, a, how)]);
        }
        larger.extend(domain.leq(a, b).then_some(b));
        for _ in 0..VALUES_IN_A_ROUND {
            let value = domain.value_near(a, rng);
            if domain.contains(a, &value) {
                members += 1;
                let lost = larger.iter().position(|&it| !domain.contains(it, &value));
                assert_eq!(lost, None, "{value:?} is lost, for seed {seed}");
            }
        }
        assert_widening_ends(&mut domain, a, rng);
    }
    assert!(members > ROUNDS * 5, "only {members} values were put to the test");
}

/// A fixpoint is found by equality, so what has been added once must not count as new again.
fn assert_widening_ends<D: Domain>(domain: &mut D, mut all: D::Element, rng: &mut Rng) {
    let elements: Vec<_> = (0..4).map(|_| domain.element(rng)).collect();
    let is_stable = (0..8).any(|_| {
        let before = all;
        all = elements.iter().fold(all, |all, &it| domain.merge(all, it, Merge::Widen));
        all == before
    });
    assert!(is_stable, "widening with {elements:?} does not end");
}

#[derive(Default)]
struct Intervals;

impl Domain for Intervals {
    type Element = Interval;
    type Value = i64;

    fn element(&mut self, rng: &mut Rng) -> Interval {
        let low = rng.i128(-3..4);
        let high = low + rng.i128(0..4);
        Interval::new(rng.bool().then_some(low), rng.bool().then_some(high))
    }

    fn value_near(&mut self, _: Interval, rng: &mut Rng) -> i64 {
        rng.i64(-5..8)
    }

    fn contains(&self, interval: Interval, value: &i64) -> bool {
        interval.contains(*value)
    }

    fn merge(&mut self, old: Interval, next: Interval, how: Merge) -> Interval {
        if how == Merge::Join { old.hull(next) } else { old.widen(next) }
    }
}

#[derive(Default)]
struct Floats;

const FLOATS: [f64; 8] = [f64::NEG_INFINITY, -2.5, -0.0, 0.0, 1e-320, 1.0, f64::INFINITY, f64::NAN];

impl Domain for Floats {
    type Element = FloatRange;
    type Value = f64;

    fn element(&mut self, rng: &mut Rng) -> FloatRange {
        let mut point = || FloatRange::point(FLOATS[rng.usize(..FLOATS.len())]);
        point().hull(point()).hull(point())
    }

    fn value_near(&mut self, _: FloatRange, rng: &mut Rng) -> f64 {
        FLOATS[rng.usize(..FLOATS.len())]
    }

    fn contains(&self, range: FloatRange, &value: &f64) -> bool {
        let is_within = range.low <= value && value <= range.high;
        if value.is_nan() { range.nan } else { is_within && !(range.nonzero && value == 0.0) }
    }

    fn merge(&mut self, old: FloatRange, next: FloatRange, how: Merge) -> FloatRange {
        if how == Merge::Join { old.hull(next) } else { old.widen(next) }
    }
}

/// Shapes are mixed without regard to types, as the rules of a polymorphic type mix them.
impl Domain for Shapes {
    type Element = ShapeId;
    type Value = Concrete;

    fn element(&mut self, rng: &mut Rng) -> ShapeId {
        shape(self, rng, 3)
    }

    fn value_near(&mut self, shape: ShapeId, rng: &mut Rng) -> Concrete {
        value(self, shape, rng)
    }

    fn contains(&self, shape: ShapeId, value: &Concrete) -> bool {
        Shapes::contains(self, shape, value, &GHOSTS)
    }

    fn merge(&mut self, old: ShapeId, next: ShapeId, how: Merge) -> ShapeId {
        Shapes::merge(self, old, next, how)
    }

    fn leq(&mut self, a: ShapeId, b: ShapeId) -> bool {
        Shapes::leq(self, a, b)
    }

    fn abstractions(&mut self, shape: ShapeId) -> Vec<ShapeId> {
        let folded = self.fold(shape);
        vec![folded, self.unfold(folded), self.unfold(shape), self.without_extent(shape)]
    }
}

fn shape(shapes: &mut Shapes, rng: &mut Rng, depth: u32) -> ShapeId {
    let mut part = |rng: &mut Rng| shape(shapes, rng, depth - 1);
    let form = match rng.u32(..if depth == 0 { 5 } else { 13 }) {
        0 => return shapes.failing([FailureId(rng.u32(..2))]),
        1 => return if rng.bool() { ShapeId::ANY } else { ShapeId::NEVER },
        2 => Form::Any(extent(rng)),
        3 => {
            let low = rng.i64(CHARACTERS);
            Form::Any(Extent::within(Interval { low, high: low + rng.i64(0..4) }))
        }
        4 => Form::Float(Floats.element(rng)),
        5..8 => {
            let endless = rng.u32(..3) == 0;
            let extent = Extent { of_spine: endless || rng.bool(), ..extent(rng) };
            let (first, later) = (part(rng), part(rng));
            let breaks = shapes.failing((rng.u32(..4) == 0).then_some(FailureId(0)));
            Form::List(List { length: Length { extent, endless }, first, later, breaks })
        }
        8..11 => {
            let fields = rng.u32(..3);
            let recursive = rng.bool();
            let constructor = ConstructorId(10 + fields + 3 * u32::from(recursive));
            Form::Node(
                Head::Data {
                    constructor,
                    recursive,
                    label: if recursive { 0 } else { rng.u8(..2) },
                },
                (0..fields).map(|_| part(rng)).collect(),
            )
        }
        11 => {
            let (a, b) = (part(rng), part(rng));
            return shapes.join(a, b);
        }
        _ => {
            let inner = part(rng);
            return shapes.fold(inner);
        }
    };
    shapes.of(form)
}

fn extent(rng: &mut Rng) -> Extent {
    let mut extent = Extent::within(Intervals.element(rng));
    for base in [Base::One(Ghost(0)), Base::Minus(Ghost(0), Ghost(1))] {
        if rng.u32(..4) == 0 {
            extent.push(base, Intervals.element(rng));
        }
    }
    Extent { unequal_to: (rng.u32(..8) == 0).then_some(Ghost(0)), ..extent }
}

fn value(shapes: &mut Shapes, shape: ShapeId, rng: &mut Rng) -> Concrete {
    let unfolded = shapes.unfold(shape);
    let entry = shapes.get(unfolded);
    let choice = rng.usize(..=entry.forms.len() * 2 + entry.failures.len());
    let Some(form) = entry.forms.get(choice / 2) else {
        return rng.choice(&entry.failures).map_or(Concrete::Never, |&it| Concrete::Fails(it));
    };
    match form {
        Form::Any(extent) if CHARACTERS.contains(&extent.bound(Base::Zero).low) => {
            Concrete::Int(rng.i64(CHARACTERS))
        }
        Form::Any(_) if rng.bool() => Concrete::Int(rng.i64(-5..8)),
        Form::Any(_) => list(shapes, [ShapeId::NEVER; 2], rng),
        Form::Float(range) => Concrete::Float(Floats.value_near(*range, rng)),
        Form::List(own) => list(shapes, [own.first, own.later], rng),
        Form::Node(Head::Data { constructor, .. }, parts) => {
            let field =
                |&part| if rng.u32(..3) == 0 { Concrete::Never } else { value(shapes, part, rng) };
            Concrete::Data(*constructor, parts.iter().map(field).collect())
        }
        _ => Concrete::Never,
    }
}

fn list(shapes: &mut Shapes, elements: [ShapeId; 2], rng: &mut Rng) -> Concrete {
    let count = rng.usize(..4);
    let items = (0..count).map(|index| value(shapes, elements[index.min(1)], rng)).collect();
    let endings = [Ending::Nil, Ending::Nil, Ending::Never, Ending::Fails(FailureId(0))];
    Concrete::List(items, if count == 0 { Ending::Nil } else { endings[rng.usize(..4)] })
}

#[test]
fn intervals_keep_the_laws() {
    assert_laws::<Intervals>();
}

#[test]
fn ranges_of_floats_keep_the_laws() {
    assert_laws::<Floats>();
}

#[test]
fn shapes_keep_the_laws() {
    assert_laws::<Shapes>();
}

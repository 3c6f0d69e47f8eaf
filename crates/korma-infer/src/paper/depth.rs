//! Depth-k types: sets of constructor terms that are cut off below level k.
//!
//! At depth 1, `[False, True]` is `{:}`; at depth 2 it is `False:(_:_)`.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use korma_base::QName;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::domain::{AbstractType, Domain, Head};
use crate::Shape;

/// A type with more nodes than this loses its lowest levels, though never its first.
const LARGEST: usize = 400;

/// Widening keeps a type with at most this many heads.
const WIDEST: usize = 64;

/// The domain of depth-k types, for a k of at least 1.
#[derive(Debug)]
pub struct DepthK {
    k: usize,
    /// The types that say nothing of their fields, by head and arity. Most types are of this kind.
    patterns: RefCell<FxHashMap<(Head, usize), DepthType>>,
}

/// Any value, or else one of some alternatives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DepthType(Option<Arc<Alternatives>>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Alternatives {
    depth: usize,
    size: usize,
    /// Sorted, with each head once.
    list: Vec<Alternative>,
}

type Alternative = (Head, Vec<DepthType>);

impl DepthK {
    pub fn new(k: usize) -> DepthK {
        DepthK { k, patterns: RefCell::default() }
    }
}

impl Domain for DepthK {
    type Type = DepthType;

    fn depth(&self) -> usize {
        self.k
    }

    fn construct(&self, head: Head, fields: impl IntoIterator<Item = DepthType>) -> DepthType {
        let fields: SmallVec<[_; 8]> = fields.into_iter().map(|ty| ty.cut(self.k - 1)).collect();
        if fields.iter().all(DepthType::is_top) {
            return self.pattern(head, fields.len());
        }
        DepthType::of(vec![(head, fields.into_vec())]).bounded()
    }

    fn pattern(&self, head: Head, arity: usize) -> DepthType {
        let mut patterns = self.patterns.borrow_mut();
        let pattern = patterns.entry((head, arity)).or_insert_with_key(|(head, _)| {
            DepthType::of(vec![(head.clone(), vec![DepthType::top(); arity])])
        });
        pattern.clone()
    }
}

impl AbstractType for DepthType {
    fn top() -> Self {
        DepthType(None)
    }

    fn bottom() -> Self {
        static BOTTOM: LazyLock<DepthType> = LazyLock::new(|| DepthType::of(Vec::new()));
        BOTTOM.clone()
    }

    fn is_top(&self) -> bool {
        self.0.is_none()
    }

    fn is_bottom(&self) -> bool {
        !self.is_top() && self.alternatives().is_empty()
    }

    fn join(types: impl IntoIterator<Item = Self>) -> Self {
        let mut types: SmallVec<[Self; 4]> = types.into_iter().collect();
        if types.iter().any(Self::is_top) {
            return Self::top();
        }
        types.dedup();
        match types.as_slice() {
            [] => return Self::bottom(),
            [only] => return only.clone(),
            [first, rest @ ..] if rest.iter().all(|ty| ty.is_within(first)) => {
                return first.clone();
            }
            _ => {}
        }
        let mut all: Vec<_> = types.iter().flat_map(Self::alternatives).collect();
        all.sort_by(|left, right| left.0.cmp(&right.0));
        let merged = all.chunk_by(|left, right| left.0 == right.0).map(|same| {
            let (head, fields) = same[0];
            let column = |index| Self::join(Vec::from_iter(same.iter().map(|a| nth(&a.1, index))));
            (head.clone(), (0..fields.len()).map(column).collect())
        });
        DepthType::of(merged.collect()).bounded()
    }

    fn meet(&self, other: &Self) -> Self {
        self.intersect(other, &|own, other| Some(own.meet(other)))
    }

    fn matched(&self, pattern: &Self) -> Self {
        self.intersect(pattern, &|own, pattern| {
            Some(own.matched(pattern)).filter(|met| pattern.is_top() || !met.is_bottom())
        })
    }

    fn is_within(&self, other: &Self) -> bool {
        let allowed = |(head, fields): &Alternative| {
            let bounds = other.fields_of(head);
            bounds.is_some_and(|bounds| fields.iter().zip(bounds).all(|(a, b)| a.is_within(b)))
        };
        other.is_top() || (!self.is_top() && self.alternatives().iter().all(allowed))
    }

    fn field(&self, head: &Head, index: usize) -> Self {
        self.fields_of(head).map_or_else(Self::top, |fields| nth(fields, index))
    }

    fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |alternatives| alternatives.depth)
    }

    fn widened(self) -> Self {
        if self.alternatives().len() > WIDEST { Self::top() } else { self }
    }

    fn cut(&self, depth: usize) -> Self {
        if self.depth() <= depth {
            return self.clone();
        }
        if depth == 0 {
            return Self::top();
        }
        let shallower = |(head, fields): &Alternative| {
            (head.clone(), fields.iter().map(|field| field.cut(depth - 1)).collect())
        };
        DepthType::of(self.alternatives().iter().map(shallower).collect())
    }
}

impl DepthType {
    pub fn to_shape(&self) -> Shape {
        let (mut constructors, mut literals) = (Vec::new(), Vec::new());
        for (head, fields) in self.alternatives() {
            match head {
                Head::Literal(literal) => literals.push(literal.clone()),
                Head::Constructor(name) => {
                    constructors.push((*name, fields.iter().map(Self::to_shape).collect()));
                }
            }
        }
        match () {
            () if self.is_top() => Shape::Any,
            () if literals.is_empty() => Shape::Constructors(constructors),
            () => Shape::Literals(literals),
        }
    }

    /// As `curry-calltypes` prints a type of the domain of this depth.
    pub fn show(&self, depth: usize) -> String {
        if depth > 1 || self.is_top() {
            return self.show_nested(false);
        }
        let heads: Vec<_> = self.by_name().into_iter().map(|(name, _)| name).collect();
        format!("{{{}}}", heads.join(","))
    }

    fn show_nested(&self, nested: bool) -> String {
        match self.by_name().as_slice() {
            _ if self.is_top() => "_".to_owned(),
            [(name, fields)] if nested && !fields.is_empty() => {
                format!("({})", show_application(name, fields))
            }
            [(name, fields)] => show_application(name, fields),
            several => {
                let shown = several.iter().map(|(name, fields)| show_application(name, fields));
                format!("{{{}}}", shown.collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// Literals are listed in the order of their text.
    fn by_name(&self) -> Vec<(String, &[DepthType])> {
        let mut named =
            Vec::from_iter(self.alternatives().iter().map(|(head, fields)| match head {
                Head::Literal(literal) => (None, literal.to_string(), &fields[..]),
                Head::Constructor(QName { module, name }) => {
                    (Some(module), name.to_string(), &fields[..])
                }
            }));
        named.sort_by(|left, right| (left.0, &left.1).cmp(&(right.0, &right.1)));
        named.into_iter().map(|(_, name, fields)| (name, fields)).collect()
    }

    fn of(list: Vec<Alternative>) -> DepthType {
        let (mut depth, mut size) = (1, list.len());
        for below in list.iter().flat_map(|(_, fields)| fields).filter_map(|f| f.0.as_ref()) {
            depth = depth.max(below.depth + 1);
            size += below.size;
        }
        DepthType(Some(Arc::new(Alternatives { depth, size: size.max(1), list })))
    }

    /// Keeps a type from growing exponentially with the depth.
    fn bounded(mut self) -> DepthType {
        while self.depth() > 1 && self.0.as_ref().is_some_and(|all| all.size > LARGEST) {
            self = self.cut(self.depth() - 1);
        }
        self
    }

    fn alternatives(&self) -> &[Alternative] {
        self.0.as_ref().map_or(&[], |alternatives| &alternatives.list)
    }

    fn fields_of(&self, head: &Head) -> Option<&[DepthType]> {
        let list = self.alternatives();
        Some(&list[list.binary_search_by(|(own, _)| own.cmp(head)).ok()?].1)
    }

    /// The common heads, without those for which `combine` gives no field.
    fn intersect(&self, other: &Self, combine: &dyn Fn(&Self, &Self) -> Option<Self>) -> Self {
        if self.is_top() || other.is_top() {
            return if self.is_top() { other.clone() } else { self.clone() };
        }
        let fewer = std::cmp::min_by_key(self.alternatives(), other.alternatives(), |l| l.len());
        let common = fewer.iter().filter_map(|(head, _)| {
            let pairs = self.fields_of(head)?.iter().zip(other.fields_of(head)?);
            Some((head.clone(), pairs.map(|(a, b)| combine(a, b)).collect::<Option<_>>()?))
        });
        let common: Vec<_> = common.collect();
        if common.is_empty() { Self::bottom() } else { DepthType::of(common) }
    }
}

/// A function has as many fields as it has been given arguments, so their number may differ.
fn nth(fields: &[DepthType], index: usize) -> DepthType {
    fields.get(index).cloned().unwrap_or_else(DepthType::top)
}

fn show_application(name: &str, fields: &[DepthType]) -> String {
    match fields {
        [left, right] if !name.contains(char::is_alphanumeric) => {
            format!("{}{name}{}", left.show_nested(true), right.show_nested(true))
        }
        _ => fields.iter().fold(name.to_owned(), |text, f| text + " " + &f.show_nested(true)),
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use korma_base::prelude;

    use super::*;

    /// A list of Booleans, any part of which may be undefined.
    #[derive(Clone, Debug)]
    enum Value {
        Undefined,
        Built(QName, Vec<Value>),
    }

    fn random_value(rng: &mut Rng, is_list: bool) -> Value {
        match (rng.u32(..8), is_list) {
            (0, _) => Value::Undefined,
            (1..4, false) => Value::Built(prelude!("True"), Vec::new()),
            (_, false) => Value::Built(prelude!("False"), Vec::new()),
            (1..4, true) => Value::Built(prelude!("[]"), Vec::new()),
            (_, true) => {
                Value::Built(prelude!(":"), vec![random_value(rng, false), random_value(rng, true)])
            }
        }
    }

    fn abstraction(domain: &DepthK, value: &Value, undefined: &DepthType) -> DepthType {
        let Value::Built(name, fields) = value else { return undefined.clone() };
        let fields = fields.iter().map(|field| abstraction(domain, field, undefined));
        domain.construct(Head::Constructor(*name), fields)
    }

    fn contains(ty: &DepthType, value: &Value) -> bool {
        let Value::Built(name, values) = value else { return true };
        let fits = |types: &[DepthType]| types.iter().zip(values).all(|(t, v)| contains(t, v));
        ty.is_top() || ty.fields_of(&Head::Constructor(*name)).is_some_and(fits)
    }

    #[test]
    fn operations_keep_the_values_that_they_should() {
        for seed in 0..5_000 {
            let mut rng = Rng::with_seed(seed);
            let domain = DepthK::new(rng.usize(1..5));
            let values = [(); 5].map(|()| random_value(&mut rng, true));
            let types = values.each_ref().map(|v| abstraction(&domain, v, &DepthType::bottom()));
            let left = DepthType::join(types[..2].to_vec());
            let right = DepthType::join(types[2..4].to_vec());
            assert!(contains(&left, &values[0]) && contains(&left, &values[1]), "seed {seed}");
            assert!(types[1].is_within(&left) && left.is_within(&left.cut(1)), "seed {seed}");
            for value in values.iter().filter(|value| contains(&left, value)) {
                let evaluated = abstraction(&domain, value, &DepthType::top());
                assert!(left.can_match(&evaluated), "seed {seed}");
                assert!(contains(&left.matched(&evaluated), value), "seed {seed}");
                assert_eq!(contains(&left.meet(&right), value), contains(&right, value));
                assert!(!left.is_within(&right) || contains(&right, value), "seed {seed}");
            }
        }
    }
}

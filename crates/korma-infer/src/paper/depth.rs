//! Depth-k types: sets of constructor terms that are cut off below level k.
//!
//! At depth 1, `[False, True]` is `{:}`; at depth 2 it is `False:(_:_)`.

use std::sync::Arc;

use korma_base::QName;

use super::domain::{AbstractType, Domain, Head};
use crate::Shape;

/// A type with more nodes than this loses its lowest levels, though never its first.
const LARGEST: usize = 400;

/// The domain of depth-k types, for a k of at least 1.
#[derive(Clone, Copy, Debug)]
pub struct DepthK(pub usize);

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

impl Domain for DepthK {
    type Type = DepthType;

    fn depth(&self) -> usize {
        self.0
    }

    fn construct(&self, head: Head, mut fields: Vec<DepthType>) -> DepthType {
        fields.iter_mut().for_each(|field| *field = field.cut(self.0 - 1));
        DepthType::of(vec![(head, fields)]).bounded()
    }
}

impl AbstractType for DepthType {
    fn top() -> Self {
        DepthType(None)
    }

    fn is_top(&self) -> bool {
        self.0.is_none()
    }

    fn is_bottom(&self) -> bool {
        !self.is_top() && self.alternatives().is_empty()
    }

    fn join(types: impl IntoIterator<Item = Self>) -> Self {
        let mut types: smallvec::SmallVec<[Self; 4]> = types.into_iter().collect();
        if types.iter().any(Self::is_top) {
            return Self::top();
        }
        types.dedup();
        if let [only] = types.as_slice() {
            return only.clone();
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
        DepthType::of(common.collect())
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

//! Conditions on the arguments of an operation.

mod cases;
mod guards;
mod holds;
mod numbers;
mod shapes;
mod strings;
mod text;

use korma_base::{Float, Literal, QName};

pub use self::text::Spelling;

/// Parameters count from 0 along the operation's FlatCurry type, dictionaries included, and may
/// lie beyond its arity. A test of a [`Place`] that the arguments do not have is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Matches {
        parameter: usize,
        shape: Shape,
    },
    /// The value is built with one of the constructors, which come with their arities; or, if
    /// `negated`, with none of them.
    Is {
        place: Place,
        constructors: Vec<(QName, usize)>,
        negated: bool,
    },
    /// `sum + constant` stands in the relation to 0.
    Compare {
        sum: Vec<(i64, Quantity)>,
        constant: i64,
        relation: Relation,
    },
    /// The float stands in the relation to `bound`, which NaN does only for [`Relation::Unequal`].
    CompareFloat {
        place: Place,
        relation: Relation,
        bound: Float,
    },
    /// Each element of the list meets the condition, in which it is parameter 0.
    Every {
        place: Place,
        element: Box<Condition>,
    },
    /// The constructors occur at no depth of the value.
    Without {
        place: Place,
        constructors: Vec<QName>,
    },
    /// The operation `f'nonfail` yields `True` for the arguments.
    Stated(QName),
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Any,
    Constructors(Vec<(QName, Vec<Shape>)>),
    Literals(Vec<Literal>),
}

/// An argument, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub parameter: usize,
    pub path: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    pub constructor: QName,
    pub arity: usize,
    pub index: usize,
}

/// An integer that an argument determines.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity {
    pub place: Place,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unit {
    Int,
    /// The code of a character.
    Char,
    /// The length of a list.
    Length,
    /// An integer modulo this positive number.
    Modulo(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Condition {
    /// The parts that are neither a conjunction nor a disjunction, at any depth.
    pub fn tests(&self) -> Vec<&Condition> {
        match self {
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::tests).collect()
            }
            test => vec![test],
        }
    }

    /// The places that one test looks at.
    pub fn places(&self) -> Vec<&Place> {
        match self {
            Condition::Compare { sum, .. } => sum.iter().map(|term| &term.1.place).collect(),
            Condition::Is { place, .. }
            | Condition::CompareFloat { place, .. }
            | Condition::Every { place, .. }
            | Condition::Without { place, .. } => vec![place],
            _ => Vec::new(),
        }
    }

    /// The quantity, the relation and the limit, if the test compares one quantity with a number.
    fn as_bound(&self) -> Option<(&Quantity, Relation, i64)> {
        let Condition::Compare { sum, constant, relation } = self else { return None };
        match &sum[..] {
            [(1, quantity)] => Some((quantity, *relation, constant.checked_neg()?)),
            [(-1, quantity)] => Some((quantity, relation.mirrored(), *constant)),
            _ => None,
        }
    }
}

impl Place {
    pub fn parameter(parameter: usize) -> Place {
        Place { parameter, path: Vec::new() }
    }

    pub fn field(&self, constructor: QName, arity: usize, index: usize) -> Place {
        let mut place = self.clone();
        place.path.push(Field { constructor, arity, index });
        place
    }

    pub fn prefix(&self, depth: usize) -> Place {
        Place { parameter: self.parameter, path: self.path[..depth].to_vec() }
    }

    /// Whether it is the other place, or a part of it.
    pub fn is_within(&self, other: &Place) -> bool {
        self.parameter == other.parameter && self.path.starts_with(&other.path)
    }
}

impl Relation {
    pub fn negated(self) -> Relation {
        match self {
            Relation::Less => Relation::AtLeast,
            Relation::AtMost => Relation::Greater,
            Relation::Equal => Relation::Unequal,
            Relation::Unequal => Relation::Equal,
            Relation::AtLeast => Relation::Less,
            Relation::Greater => Relation::AtMost,
        }
    }

    /// The relation with its operands exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Less => Relation::Greater,
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Greater => Relation::Less,
            symmetric => symmetric,
        }
    }

    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Relation::Less => left < right,
            Relation::AtMost => left <= right,
            Relation::Equal => left == right,
            Relation::Unequal => left != right,
            Relation::AtLeast => left >= right,
            Relation::Greater => left > right,
        }
    }

    fn operator(self) -> &'static str {
        match self {
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Equal => "==",
            Relation::Unequal => "/=",
            Relation::AtLeast => ">=",
            Relation::Greater => ">",
        }
    }
}

#[cfg(test)]
mod tests {
    use korma_base::prelude;
    use korma_flatcurry::Term;

    use super::*;

    fn at_least(sum: &[(i64, Place, Unit)], constant: i64) -> Condition {
        let term = |(factor, place, unit): &(i64, Place, Unit)| {
            (*factor, Quantity { place: place.clone(), unit: *unit })
        };
        Condition::Compare {
            sum: sum.iter().map(term).collect(),
            constant,
            relation: Relation::AtLeast,
        }
    }

    fn int(value: i64) -> Term {
        Term::Lit(Literal::int(value))
    }

    #[test]
    fn an_index_is_in_range() {
        let (xs, i) = (Place::parameter(1), Place::parameter(2));
        let below_length = at_least(&[(1, xs, Unit::Length), (-1, i.clone(), Unit::Int)], -1);
        let condition = Condition::All(vec![at_least(&[(1, i, Unit::Int)], 0), below_length]);
        assert_eq!(condition.to_curry(&["", "xs", "i"]), "0 <= i && i < length xs");
        let holds =
            |index| condition.holds(&[Term::Free(0), Term::List(vec![int(7), int(8)]), index]);
        assert_eq!(
            [int(-1), int(1), int(2), Term::Free(1)].map(holds),
            [Some(false), Some(true), Some(false), None]
        );
    }

    #[test]
    fn a_test_of_a_missing_place_is_false() {
        let left = Place::parameter(0).field(prelude!("Left"), 1, 0);
        let condition = at_least(&[(1, left, Unit::Int)], -1);
        assert_eq!(condition.to_curry(&["x"]), "case x of { Left y -> y > 0; _ -> False }");
        let holds = |name| condition.holds(&[Term::Constructor(name, vec![int(1)])]);
        assert_eq!([prelude!("Left"), prelude!("Right")].map(holds), [Some(true), Some(false)]);
    }

    #[test]
    fn tests_of_one_value_share_a_case() {
        let (node, leaf) = (prelude!("Node"), prelude!("Leaf"));
        let (tree, n) = (Place::parameter(0), Place::parameter(1));
        let key = tree.field(node, 2, 0).field(leaf, 1, 0);
        let is_node =
            |negated| Condition::Is { place: tree.clone(), constructors: vec![(node, 2)], negated };
        let digit =
            [(1, 0), (-1, 9)].map(|(sign, n)| at_least(&[(sign, key.clone(), Unit::Int)], n));
        let positive = at_least(&[(1, n, Unit::Int)], -1);
        let all = Condition::All([&[positive, is_node(false)], &digit[..]].concat());
        assert_eq!(
            all.to_curry(&["t", "n"]),
            "n > 0 && (case t of { Node (Leaf y) _ -> 0 <= y && y < 10; _ -> False })"
        );
        let any = Condition::Any(vec![is_node(true), digit[0].clone()]);
        assert_eq!(
            any.to_curry(&["t"]),
            "case t of { Node (Leaf y) _ -> y >= 0; Node _ _ -> False; _ -> True }"
        );
    }

    #[test]
    fn every_element_is_tested() {
        let element = Box::new(at_least(&[(1, Place::parameter(0), Unit::Length)], -1));
        let condition = Condition::Every { place: Place::parameter(0), element };
        assert_eq!(condition.to_curry(&["xss"]), "all (not . null) xss");
        let holds =
            |last| condition.holds(&[Term::List(vec![Term::List(vec![int(1)]), Term::List(last)])]);
        assert_eq!([vec![int(2)], vec![]].map(holds), [Some(true), Some(false)]);
    }
}

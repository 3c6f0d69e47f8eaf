//! Writes comparisons of integers, characters and lengths.

use korma_base::{Literal, show_char};

use super::text::{ATOM, PRODUCT, Printer, SUM, Text};
use super::{Quantity, Relation, Unit};

impl Printer<'_> {
    pub(super) fn comparison(
        &self,
        sum: &[(i64, Quantity)],
        constant: i128,
        relation: Relation,
    ) -> Text {
        if let [(factor @ (1 | -1), quantity)] = sum {
            let relation = if *factor < 0 { relation.mirrored() } else { relation };
            let value = self.place(&quantity.place);
            return self.bound(&value, quantity.unit, relation, -constant * i128::from(*factor));
        }
        // The plainest quantity goes to the left: `i < length xs`.
        let first = sum.iter().min_by_key(|(_, quantity)| quantity.unit == Unit::Length);
        let sign = first.map_or(1, |(factor, _)| i128::from(factor.signum()));
        let relation = if sign < 0 { relation.mirrored() } else { relation };
        let (relation, constant) = nearer_to_zero(relation, -constant * sign);
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (factor, quantity) in sum {
            let mut term = self.measure(&self.place(&quantity.place), quantity.unit);
            if factor.unsigned_abs() != 1 {
                let (factor, times) = (factor.unsigned_abs(), self.prelude("*"));
                term = Text::new(PRODUCT, format!("{factor} {times} {}", term.at(PRODUCT + 1)));
            }
            if i128::from(*factor) * sign > 0 { left.push(term) } else { right.push(term) }
        }
        if constant < 0 && !right.is_empty() {
            let (relation, constant) = match relation {
                Relation::AtMost => (Relation::Less, constant + 1),
                _ => (relation, constant),
            };
            return self.compared(&self.add(left, -constant), relation, &self.add(right, 0));
        }
        self.compared(&self.add(left, 0), relation, &self.add(right, constant))
    }

    fn add(&self, mut terms: Vec<Text>, constant: i128) -> Text {
        if constant != 0 || terms.is_empty() {
            terms.push(Text::literal(&Literal::int(constant)));
        }
        if terms.len() == 1 {
            return terms.remove(0);
        }
        let terms: Vec<String> = terms.iter().map(|term| term.at(PRODUCT)).collect();
        Text::new(SUM, terms.join(&format!(" {} ", self.prelude("+"))))
    }

    fn measure(&self, value: &Text, unit: Unit) -> Text {
        match unit {
            Unit::Int => value.clone(),
            Unit::Char => value.given_to(&self.prelude("ord")),
            Unit::Length => value.given_to(&self.prelude("length")),
            Unit::Modulo(divisor) => {
                Text::new(PRODUCT, format!("{} `{}` {divisor}", value.text, self.prelude("mod")))
            }
        }
    }

    fn bound(&self, value: &Text, unit: Unit, relation: Relation, limit: i128) -> Text {
        use Relation::{AtMost, Equal, Greater, Less, Unequal};
        let character = u32::try_from(limit).ok().and_then(char::from_u32);
        if let (Unit::Char, Some(character)) = (unit, character) {
            let (relation, bound) = match (relation, character) {
                (AtMost, '\u{10FFFE}') => (Less, self.prelude("maxBound")),
                _ => (relation, show_char(character)),
            };
            return self.compared(value, relation, &Text::new(ATOM, bound));
        }
        let test = |function| value.given_to(&self.prelude(function));
        let (relation, limit) = match (unit, nearer_to_zero(relation, limit)) {
            (Unit::Length, (Equal | AtMost, 0)) => return test("null"),
            (Unit::Length, (Unequal | Greater, 0)) => {
                return test("null").given_to(&self.prelude("not"));
            }
            (Unit::Modulo(2), (Equal | AtMost, 0) | (Unequal, 1)) => return test("even"),
            (Unit::Modulo(2), (Unequal | Greater, 0) | (Equal, 1)) => return test("odd"),
            (Unit::Modulo(_), (AtMost, 0)) => (Equal, 0),
            (Unit::Modulo(_), (Greater, 0)) => (Unequal, 0),
            (_, bound) => bound,
        };
        self.compared(&self.measure(value, unit), relation, &Text::literal(&Literal::int(limit)))
    }
}

/// On integers `>= 1` is `> 0`, and `<= -1` is `< 0`.
fn nearer_to_zero(relation: Relation, limit: i128) -> (Relation, i128) {
    match (relation, limit) {
        (Relation::AtLeast, 1) => (Relation::Greater, 0),
        (Relation::AtMost, -1) => (Relation::Less, 0),
        (Relation::AtMost, _) if limit % 10 == 9 => (Relation::Less, limit + 1),
        _ => (relation, limit),
    }
}

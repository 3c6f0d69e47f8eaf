//! Writes tests of fields as one `case`, whatever order the condition has them in:
//! `case t of { Node (Leaf x) _ -> 0 <= x && x <= 9; _ -> False }`.

use korma_base::QName;

use super::text::{ATOM, OPEN, OR, Printer, Text};
use super::{Condition, Place};

/// The alternatives of a `case`: patterns with their results, and the result for the rest.
struct Alternatives {
    rows: Vec<(Text, Text)>,
    otherwise: Option<Text>,
}

impl Printer<'_> {
    /// The condition as a `case`, if all of it is about one value whose fields need names.
    pub(super) fn as_case(&self, condition: &Condition) -> Option<Text> {
        let subject = self.subject_of_whole(condition)?;
        let Alternatives { rows, otherwise } = self.alternatives(condition, &subject);
        let rows = rows.into_iter().chain(otherwise.map(|body| (Text::new(ATOM, "_"), body)));
        let rows: Vec<_> =
            rows.map(|(pattern, body)| format!("{} -> {}", pattern.text, body.at(OR))).collect();
        let subject = self.place(&subject).text;
        Some(match &rows[..] {
            [only] => Text::new(OPEN, format!("case {subject} of {only}")),
            _ => Text::new(OPEN, format!("case {subject} of {{ {} }}", rows.join("; "))),
        })
    }

    /// Puts the parts that can share a `case` together, in their order.
    pub(super) fn grouped(
        &self,
        parts: &[Condition],
        connective: fn(Vec<Condition>) -> Condition,
    ) -> Vec<Condition> {
        let mut groups = parts.to_vec();
        for subject in parts.iter().filter_map(|part| self.shared_subject(part)) {
            let is_about = |part: &Condition| is_about(part, &subject);
            if let (Some(first), Some(last)) =
                (groups.iter().position(is_about), groups.iter().rposition(is_about))
                && (1..parts.len() - 1).contains(&(last - first))
                && last - first + 1 < groups.len()
            {
                let group = connective(groups.drain(first..=last).collect());
                groups.insert(first, group);
            }
        }
        groups
    }

    fn subject_of_whole(&self, condition: &Condition) -> Option<Place> {
        let (Condition::All(parts) | Condition::Any(parts)) = condition else {
            return self.subject_of_test(condition);
        };
        let mut subjects = parts.iter().filter_map(|part| self.shared_subject(part));
        let ends = [parts.first()?, parts.last()?];
        subjects.find(|subject| ends.iter().all(|part| is_about(part, subject)))
    }

    /// A subject that can be looked at before the tests in front of it, which `head xs` cannot.
    fn shared_subject(&self, condition: &Condition) -> Option<Place> {
        let mut subjects = condition.tests().into_iter().filter_map(|it| self.subject_of_test(it));
        subjects.find(|subject| {
            let selected = &subject.path[self.named_prefix(subject).0..];
            selected.iter().all(|field| field.constructor.tuple_width().is_some())
        })
    }

    /// The outermost value whose field the test needs, and that neither a name nor a standard
    /// function gives.
    fn subject_of_test(&self, test: &Condition) -> Option<Place> {
        test.places().into_iter().find_map(|place| {
            let mut depths = self.named_prefix(place).0..place.path.len();
            Some(place.prefix(depths.find(|&depth| self.selector(&place.path[depth]).is_none())?))
        })
    }

    fn alternatives(&self, condition: &Condition, subject: &Place) -> Alternatives {
        let constructors = constructors_at(condition, subject);
        let is_tuple = constructors.iter().any(|(name, _)| name.tuple_width().is_some());
        let rest = (!is_tuple).then(|| given(condition, subject, None));
        let mut all = Alternatives {
            rows: Vec::new(),
            otherwise: rest.as_ref().map(|it| self.condition(it)),
        };
        for (name, arity) in constructors {
            let body = given(condition, subject, Some(name));
            if Some(&body) != rest.as_ref() {
                let fields: Vec<Place> =
                    (0..arity).map(|i| subject.field(name, arity, i)).collect();
                self.add_rows(&mut all, name, &fields, &body);
            }
        }
        all
    }

    /// A `case` on one of the fields becomes part of the pattern.
    fn add_rows(&self, all: &mut Alternatives, name: QName, fields: &[Place], body: &Condition) {
        let places: Vec<&Place> = body.tests().into_iter().flat_map(Condition::places).collect();
        let mut inner = self.clone();
        let names = fields.iter().map(|field| {
            places.iter().any(|place| place.is_within(field)).then(|| inner.give_name(field))
        });
        let names: Vec<Option<String>> = names.collect();
        let subject = match body {
            Condition::Is { place, constructors, .. } if !self.has_predicate(constructors) => {
                Some(place).filter(|place| fields.contains(place)).cloned()
            }
            _ => None,
        };
        let subject = subject.or_else(|| inner.subject_of_whole(body)).filter(|subject| {
            let needs_name = |test: &&Condition| {
                !matches!(test, Condition::Is { .. }) && test.places().contains(&subject)
            };
            fields.contains(subject) && !body.tests().iter().any(needs_name)
        });
        let Alternatives { mut rows, otherwise } = match &subject {
            Some(subject) => inner.alternatives(body, subject),
            None => Alternatives { rows: Vec::new(), otherwise: Some(inner.condition(body)) },
        };
        let otherwise = otherwise.filter(|own| Some(own) != all.otherwise.as_ref());
        rows.extend(otherwise.map(|body| (Text::new(ATOM, "_"), body)));
        for (nested, body) in rows {
            let parts = fields.iter().zip(&names).map(|(field, name)| match name {
                _ if Some(field) == subject.as_ref() => nested.clone(),
                Some(name) if body.mentions(name) => Text::new(ATOM, name),
                _ => Text::new(ATOM, "_"),
            });
            all.rows.push((self.pattern(name, parts.collect()), body));
        }
    }

    /// Whether a standard function such as `isJust` tests for these constructors.
    fn has_predicate(&self, constructors: &[(QName, usize)]) -> bool {
        matches!(constructors, [(name, _)] if self.predicate_for(*name, false).is_some())
    }
}

fn is_about(condition: &Condition, subject: &Place) -> bool {
    !constructors_at(condition, subject).is_empty()
}

/// Those that the subject is tested for or taken apart by, with their arities.
fn constructors_at(condition: &Condition, subject: &Place) -> Vec<(QName, usize)> {
    let mut found = Vec::new();
    for test in condition.tests() {
        let listed = match test {
            Condition::Is { place, constructors, .. } if place == subject => &constructors[..],
            _ => &[],
        };
        let inner = test.places().into_iter().filter(|place| place.is_within(subject));
        let fields = inner.filter_map(|place| place.path.get(subject.path.len()));
        for one in listed.iter().copied().chain(fields.map(|it| (it.constructor, it.arity))) {
            found.extend((!found.contains(&one)).then_some(one));
        }
    }
    found
}

/// What is left of a condition if the subject has this constructor, or else none that it names.
fn given(condition: &Condition, subject: &Place, constructor: Option<QName>) -> Condition {
    let truth = |holds| if holds { Condition::All(Vec::new()) } else { Condition::Any(Vec::new()) };
    let is_missing = |place: &&Place| {
        let field = place.path.get(subject.path.len()).filter(|_| place.is_within(subject));
        field.is_some_and(|field| Some(field.constructor) != constructor)
    };
    match condition {
        Condition::All(parts) | Condition::Any(parts) => {
            let is_all = matches!(condition, Condition::All(_));
            let parts = parts.iter().map(|part| given(part, subject, constructor));
            let mut parts: Vec<_> = parts.filter(|part| *part != truth(is_all)).collect();
            match parts.len() {
                _ if parts.contains(&truth(!is_all)) => truth(!is_all),
                1 => parts.remove(0),
                _ if is_all => Condition::All(parts),
                _ => Condition::Any(parts),
            }
        }
        Condition::Is { place, constructors, negated } if place == subject => {
            truth(constructors.iter().any(|&(name, _)| Some(name) == constructor) != *negated)
        }
        test if test.places().iter().any(is_missing) => truth(false),
        test => test.clone(),
    }
}

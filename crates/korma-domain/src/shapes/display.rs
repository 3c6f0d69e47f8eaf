//! Shapes as text: `list<1..>[Just <0..9>; fail#2 | Nothing]`.
//!
//! `_` is any value, `<…>` holds bounds on a measure, and a list shows its first and its later elements.

use std::fmt::{self, Display, Formatter};

use super::{Base, ConstructorId, Extent, Form, FunctionId, Ghost, Head, Length, ShapeId, Shapes};

/// What the numbers in a shape stand for.
pub trait Names {
    fn constructor(&self, id: ConstructorId) -> String;
    fn function(&self, id: FunctionId) -> String;
}

impl Shapes {
    pub fn show(&self, id: ShapeId, names: &dyn Names) -> String {
        let shape = self.get(id);
        let failures = shape.failures.iter().map(|failure| format!("fail#{}", failure.0));
        let all: Vec<_> =
            failures.chain(shape.forms.iter().map(|it| self.form(it, names))).collect();
        if all.is_empty() { "never".to_owned() } else { all.join(" | ") }
    }

    fn form(&self, form: &Form, names: &dyn Names) -> String {
        let show = |part: ShapeId| self.show(part, names);
        let choice = |constructors: &[ConstructorId]| {
            constructors.iter().map(|&id| names.constructor(id)).collect::<Vec<_>>().join(", ")
        };
        match form {
            Form::Any(extent) if extent.says_nothing() => "_".to_owned(),
            Form::Any(extent) => extent.to_string(),
            Form::Float(range) => format!("<{range}>"),
            Form::List(list) => {
                let (first, later) = (show(list.first), show(list.later));
                let breaks = Some(list.breaks).filter(|&breaks| breaks != ShapeId::NEVER);
                let breaks = breaks.map(|it| format!("; breaks {}", show(it))).unwrap_or_default();
                format!("list{}[{first}; {later}{breaks}]", list.length)
            }
            Form::Function(result) => format!("(_ -> {})", show(*result)),
            Form::Folded { constructors, rules } => {
                format!("{{{}}} where ({})", choice(constructors), show(*rules))
            }
            Form::Again(constructors) => format!("{{{}}}", choice(constructors)),
            Form::Node(head, parts) => {
                let name = match *head {
                    Head::Data { constructor, .. } | Head::Builder(constructor) => {
                        names.constructor(constructor)
                    }
                    Head::Closure { function, .. } => names.function(function),
                };
                parts.iter().map(|&part| show(part)).fold(name, |text, part| {
                    if part.contains(' ') { format!("{text} ({part})") } else { text + " " + &part }
                })
            }
        }
    }
}

impl Display for Ghost {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "g{}", self.0)
    }
}

/// `<0.., g1+(..-1)>` is at least 0, and less than the ghost `g1`.
impl Display for Extent {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bounds = self.bounds.iter().map(|(base, interval)| match base {
            Base::Zero => interval.to_string(),
            Base::One(a) => format!("{a}+({interval})"),
            Base::Plus(a, b) => format!("{a}+{b}+({interval})"),
            Base::Minus(a, b) => format!("{a}-{b}+({interval})"),
        });
        let mut parts: Vec<String> = bounds.collect();
        parts.extend(
            (self.nonzero && self.bound(Base::Zero).contains(0)).then(|| "/= 0".to_owned()),
        );
        parts.extend((!self.gaps.is_empty()).then(|| self.gaps.to_string()));
        parts.extend(self.unequal_to.map(|ghost| format!("/= {ghost}")));
        parts.extend(self.of_spine.then(|| "of spine".to_owned()));
        write!(f, "<{}>", parts.join(", "))
    }
}

impl Display for Length {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.extent, if self.endless { "endless" } else { "" })
    }
}

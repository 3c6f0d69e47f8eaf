//! Types in Curry syntax, for messages and hover.

use std::fmt;

use korma_base::{QName, Symbol, prelude};

use crate::{Predicate, Scheme, Type};

/// Prints types whose variables have these names.
pub(crate) struct Printer<'a> {
    names: &'a [Symbol],
    /// Printed with their module, because another type has the same name.
    qualified: Vec<QName>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Alone,
    BeforeArrow,
    Argument,
}

/// `a` to `z`, then `a1` and so on.
pub(crate) fn variable_name(index: usize) -> Symbol {
    let letter = char::from(b'a' + (index % 26) as u8);
    Symbol::new(&if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) })
}

impl<'a> Printer<'a> {
    pub fn new(names: &'a [Symbol]) -> Printer<'a> {
        Printer { names, qualified: Vec::new() }
    }

    /// A printer that tells apart types of the same name within `types`.
    pub fn distinguishing(names: &'a [Symbol], types: &[Type]) -> Printer<'a> {
        let mut used = Vec::new();
        types.iter().for_each(|ty| ty.for_each_leaf(&mut |leaf| used.extend(leaf.head())));
        used.sort_by_key(|name| (name.name, name.module));
        used.dedup();
        let clashes = used.chunk_by(|a, b| a.name == b.name).filter(|same| same.len() > 1);
        Printer { names, qualified: clashes.flatten().copied().collect() }
    }

    pub fn ty(&self, ty: &Type) -> String {
        shortened(self.at(Position::Alone, ty))
    }

    pub fn predicate(&self, predicate: &Predicate) -> String {
        let arguments = predicate.arguments.iter().map(|ty| self.at(Position::Argument, ty));
        shortened(arguments.fold(predicate.class.name.to_string(), |text, ty| text + " " + &ty))
    }

    fn at(&self, position: Position, ty: &Type) -> String {
        let enclose_from = |limit, text| if position >= limit { format!("({text})") } else { text };
        if let Some((argument, result)) = ty.as_function() {
            let argument = self.at(Position::BeforeArrow, argument);
            let result = self.at(Position::Alone, result);
            return enclose_from(Position::BeforeArrow, format!("{argument} -> {result}"));
        }
        let (head, arguments) = ty.spine();
        let all_at = |position, separator| {
            arguments.iter().map(|ty| self.at(position, ty)).collect::<Vec<_>>().join(separator)
        };
        match (head.head(), arguments.as_slice()) {
            _ if *ty == Type::string() => "String".to_owned(),
            (_, []) => self.leaf(head),
            (Some(name), [_]) if name == prelude!("[]") => {
                format!("[{}]", all_at(Position::Alone, ""))
            }
            (Some(name), _) if name.tuple_width() == Some(arguments.len()) => {
                format!("({})", all_at(Position::Alone, ", "))
            }
            _ => {
                let text = format!("{} {}", self.leaf(head), all_at(Position::Argument, " "));
                enclose_from(Position::Argument, text)
            }
        }
    }

    fn leaf(&self, leaf: &Type) -> String {
        match leaf {
            &Type::Var(index) => {
                let index = index as usize;
                self.names.get(index).copied().unwrap_or_else(|| variable_name(index)).to_string()
            }
            Type::Con(name) if self.qualified.contains(name) => name.to_string(),
            Type::Con(name) => name.name.to_string(),
            Type::Apply(_) | Type::Error => "_".to_owned(),
        }
    }
}

fn shortened(mut text: String) -> String {
    const LONGEST: usize = 400;
    if text.len() > LONGEST {
        text.truncate(text.floor_char_boundary(LONGEST));
        text.push_str(" ...");
    }
    text
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(&[]).ty(self))
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(&[]).predicate(self))
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(&self.variables);
        let context: Vec<_> = self.context.iter().map(|p| printer.predicate(p)).collect();
        match context.as_slice() {
            [] => {}
            [single] => write!(f, "{single} => ")?,
            _ => write!(f, "({}) => ", context.join(", "))?,
        }
        f.write_str(&printer.ty(&self.ty))
    }
}

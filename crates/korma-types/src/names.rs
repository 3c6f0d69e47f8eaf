//! The names that the official front end gives to dictionaries and methods. Separately compiled
//! modules link by them.

use std::fmt::Write;

use korma_base::{QName, Symbol};

use crate::{Predicate, Type};

/// `_Dict#Eq`: the data type of a class's dictionaries, and its constructor.
pub fn dictionary(class: QName) -> QName {
    QName::new(class.module, Symbol::new(&format!("_Dict#{}", class.name)))
}

/// `_def#==#Prelude.Eq`
pub fn default_method(class: QName, method: Symbol) -> QName {
    QName::new(class.module, Symbol::new(&format!("_def#{method}#{class}")))
}

/// `_super#Prelude.Ord#Prelude.Eq#0#`
pub(crate) fn superclass_selector(class: QName, superclass: &Predicate) -> QName {
    QName::new(class.module, Symbol::new(&format!("_super#{class}#{}", mangle(superclass))))
}

/// `Prelude.Eq#[]#0##`: how the names of an instance's dictionary and methods end.
pub(crate) fn mangle(predicate: &Predicate) -> String {
    let mut text = predicate.class.to_string();
    predicate.arguments.iter().for_each(|ty| push_enclosed(&mut text, ty));
    text
}

fn push_enclosed(text: &mut String, ty: &Type) {
    text.push('#');
    let (head, arguments) = ty.spine();
    _ = match head {
        Type::Con(name) if name.name.as_str().starts_with(['(', '[']) => {
            write!(text, "{}", name.name)
        }
        Type::Con(name) => write!(text, "{name}"),
        Type::Var(index) => write!(text, "{index}"),
        Type::Apply(_) | Type::Error => Ok(()),
    };
    arguments.into_iter().for_each(|argument| push_enclosed(text, argument));
    text.push('#');
}

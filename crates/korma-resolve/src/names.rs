//! Looking up a name that has to be there, and reporting it when it is not.

use korma_base::{Diagnostic, QName};
use korma_syntax::ast;

use crate::codes;
use crate::entity::{Entity, Kind, Namespace};
use crate::globals::Lookup;
use crate::resolver::Resolver;

/// What the place of a name calls for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Value,
    Constructor,
    Field,
    Type,
    Class,
    TypeOrClass,
}

impl Wanted {
    pub fn namespace(self) -> Namespace {
        match self {
            Wanted::Value | Wanted::Constructor | Wanted::Field => Namespace::Value,
            Wanted::Type | Wanted::Class | Wanted::TypeOrClass => Namespace::Type,
        }
    }

    pub fn accepts(self, entity: Entity) -> bool {
        match self {
            Wanted::Value | Wanted::TypeOrClass => true,
            Wanted::Constructor => entity.is_constructor(),
            Wanted::Field => matches!(entity.kind, Kind::Field(_)),
            Wanted::Type => !entity.is_class(),
            Wanted::Class => entity.is_class(),
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Wanted::Value => "name",
            Wanted::Constructor => "constructor",
            Wanted::Field => "field",
            Wanted::Type => "type",
            Wanted::Class => "class",
            Wanted::TypeOrClass => "type or class",
        }
    }
}

impl Resolver<'_> {
    /// The top-level entity of a name, which may be broken. `None` has been reported.
    pub(crate) fn find(&mut self, wanted: Wanted, name: ast::Name) -> Option<Entity> {
        match self.globals.lookup(wanted.namespace(), name) {
            Lookup::Found(entity) if entity.is_broken || wanted.accepts(entity) => {
                return Some(entity);
            }
            Lookup::Found(entity) => self.report_wrong_kind(wanted, name, entity),
            Lookup::Ambiguous => self.report_ambiguous(wanted.namespace(), name),
            Lookup::Missing => self.report_missing(wanted, name),
        }
        None
    }

    /// As [`find`](Resolver::find), but a broken entity is none either.
    pub(crate) fn find_intact(&mut self, wanted: Wanted, name: ast::Name) -> Option<Entity> {
        self.find(wanted, name).filter(|entity| !entity.is_broken)
    }

    pub(crate) fn report_missing(&mut self, wanted: Wanted, name: ast::Name) {
        let namespace = wanted.namespace();
        if self.globals.may_lack(namespace, name) || !self.reported.is_new(namespace, name) {
            return;
        }
        let (code, message) = match wanted {
            Wanted::Value => (codes::UNKNOWN_NAME, format!("`{name}` is not in scope")),
            _ => (
                if namespace == Namespace::Type {
                    codes::UNKNOWN_TYPE
                } else {
                    codes::UNKNOWN_NAME
                },
                format!("the {} `{name}` is not in scope", wanted.noun()),
            ),
        };
        let error = self.with_hints(Diagnostic::error(code, name.span, message), wanted, name);
        self.report(error);
    }

    pub(crate) fn report_ambiguous(&mut self, namespace: Namespace, name: ast::Name) {
        if self.globals.may_be_hidden(namespace, name) || !self.reported.is_new(namespace, name) {
            return;
        }
        self.reported.silence_in_module(namespace, name);
        let candidates = self.globals.candidates(namespace, name);
        let meanings = alternatives(candidates.iter().map(|(_, entity)| entity.name));
        let help = match name.qualifier {
            None => {
                let spellings = candidates.iter().map(|&(by, _)| QName::new(by, name.name));
                format!("write {}, or hide one where it is imported", alternatives(spellings))
            }
            Some(qualifier) => format!("give only one module the name `{qualifier}`"),
        };
        let message = format!("`{name}` is ambiguous: it could be {meanings}");
        self.report(Diagnostic::error(codes::AMBIGUOUS_NAME, name.span, message).with_help(help));
    }

    fn report_wrong_kind(&mut self, wanted: Wanted, name: ast::Name, entity: Entity) {
        let message = format!("`{name}` is a {}, not a {}", entity.kind.noun(), wanted.noun());
        let error = match wanted.namespace() {
            Namespace::Value => Diagnostic::error(codes::INVALID_RECORD, name.span, message),
            Namespace::Type => Diagnostic::error(codes::UNKNOWN_TYPE, name.span, message),
        };
        let help = entity
            .is_class()
            .then(|| format!("a class belongs in a context, as in `{name} a => a`"));
        self.report(Diagnostic { help, ..error });
    }
}

/// "`a`, `b` or `c`"
pub(crate) fn alternatives<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    let quoted: Vec<_> = items.into_iter().map(|item| format!("`{item}`")).collect();
    match quoted.as_slice() {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

//! What would mend a name that is not in scope: an import, or another spelling.

use korma_base::{Diagnostic, Symbol, closest_name};
use korma_syntax::ast;

use crate::entity::{Entity, Kind, Namespace};
use crate::imports::{Filter, Import};
use crate::names::{Wanted, alternatives};
use crate::resolver::Resolver;

/// A hint searches the whole scope, so only a module's first errors get one.
const MAX_ERRORS_WITH_HINTS: usize = 100;

const MAX_SUGGESTED_MODULES: usize = 3;

impl Resolver<'_> {
    pub(crate) fn with_hints(
        &mut self,
        mut error: Diagnostic,
        wanted: Wanted,
        name: ast::Name,
    ) -> Diagnostic {
        if !self.gives_hints() {
            return error;
        }
        let spelling = self.other_spelling(wanted, name);
        let import = self.change_to_import(wanted, name).or_else(|| self.new_import(name));
        if import.is_some() {
            // The one import mends all uses.
            self.reported.silence_in_module(wanted.namespace(), name);
        }
        error.notes.extend(self.unknown_qualifier(name));
        error.notes.extend(self.other_namespace(wanted, name));
        error.help = match (import, spelling) {
            (Some(import), Some(spelling)) => Some(format!("{import}; or {spelling}")),
            (import, spelling) => import.or(spelling),
        };
        error
    }

    pub(crate) fn did_you_mean(
        &self,
        name: Symbol,
        candidates: impl IntoIterator<Item = Symbol>,
    ) -> Option<String> {
        let closest = self.gives_hints().then(|| closest_name(name, candidates))??;
        Some(format!("did you mean `{closest}`?"))
    }

    /// How an import that is there already could supply the name.
    pub(crate) fn change_to_import(&self, wanted: Wanted, name: ast::Name) -> Option<String> {
        let namespace = wanted.namespace();
        let offers = || {
            self.globals.imports.iter().filter_map(|import| {
                let entity = import.exports?.get(namespace, name.name)?;
                wanted.accepts(entity).then_some((import, entity))
            })
        };
        let filtered_out = offers().find(|(import, _)| import.answers_to(name.qualifier));
        filtered_out.map(|(import, entity)| widen(import, entity)).or_else(|| {
            let (import, _) = offers().find(|(it, _)| it.get(namespace, name.name).is_some())?;
            Some(format!("write `{}.{}`", import.qualifier, name.name))
        })
    }

    fn gives_hints(&self) -> bool {
        self.diagnostics.len() < MAX_ERRORS_WITH_HINTS
    }

    fn other_spelling(&self, wanted: Wanted, name: ast::Name) -> Option<String> {
        let globals = (self.globals.visible(wanted.namespace(), name.qualifier))
            .filter(|&entity| wanted.accepts(entity))
            .map(|entity| entity.name.name);
        let sees_locals = wanted == Wanted::Value && name.qualifier.is_none();
        let locals = self.locals.visible().filter(|_| sees_locals);
        let closest = closest_name(name.name, globals.chain(locals))?;
        Some(format!("did you mean `{}`?", ast::Name { name: closest, ..name }))
    }

    fn new_import(&self, name: ast::Name) -> Option<String> {
        let mut modules = self.other_modules.modules_exporting(name.name);
        modules.retain(|&module| {
            let is_imported = self.globals.imports.iter().any(|import| import.module == module);
            module != self.globals.module && !is_imported
        });
        if let Some(named) = name.qualifier.filter(|qualifier| modules.contains(qualifier)) {
            modules = vec![named];
        }
        let lines =
            modules.iter().take(MAX_SUGGESTED_MODULES).map(|&module| match name.qualifier {
                None => format!("import {module}"),
                Some(qualifier) if qualifier == module => format!("import qualified {module}"),
                Some(qualifier) => format!("import qualified {module} as {qualifier}"),
            });
        (!modules.is_empty()).then(|| format!("add {}", alternatives(lines)))
    }

    fn unknown_qualifier(&self, name: ast::Name) -> Option<String> {
        let qualifier = name.qualifier.filter(|&qualifier| qualifier != self.globals.module)?;
        let is_known = self.globals.imports.iter().any(|import| import.qualifier == qualifier);
        (!is_known).then(|| format!("no module is imported as `{qualifier}`"))
    }

    /// A type where its constructor belongs, or the other way round.
    fn other_namespace(&mut self, wanted: Wanted, name: ast::Name) -> Option<String> {
        let other = match wanted.namespace() {
            Namespace::Value => Namespace::Type,
            Namespace::Type => Namespace::Value,
        };
        let entity = self.globals.lookup(other, name).found()?;
        Some(match entity.kind {
            Kind::Constructor(parent) => {
                format!("`{name}` is a constructor of the type `{parent}`")
            }
            kind => format!("`{name}` is the name of a {}", kind.noun()),
        })
    }
}

fn widen(import: &Import, entity: Entity) -> String {
    let (module, name) = (import.module, entity.name.name.in_prefix_form());
    match (&import.filter, entity.kind) {
        (Filter::Hiding(_), _) => format!("do not hide `{name}` in the import of `{module}`"),
        (Filter::Only(_), Kind::Constructor(parent)) => {
            format!("add `{parent}({name})` to the import of `{module}`")
        }
        (Filter::Only(_), _) => format!("add `{name}` to the import of `{module}`"),
    }
}

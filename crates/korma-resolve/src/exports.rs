//! The export list.

use korma_base::{Diagnostic, QName, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::entity::{Entity, Exports, Kind, Namespace};
use crate::globals::Lookup;
use crate::names::Wanted;
use crate::resolver::Resolver;

/// The entities of an export list, each with the entry that names it.
#[derive(Default)]
struct Chosen {
    entities: Vec<(Span, Entity)>,
    is_incomplete: bool,
}

impl Resolver<'_> {
    pub(crate) fn exports(&mut self, list: Option<&[ast::Export]>) -> Exports {
        let mut exports = match list {
            None => self.globals.own.clone(),
            Some(list) => {
                let mut chosen = Chosen::default();
                for export in list {
                    match export {
                        ast::Export::Item(item) => self.export_item(item, &mut chosen),
                        ast::Export::Module(module) => self.export_module(*module, &mut chosen),
                    }
                }
                self.tabulate(chosen)
            }
        };
        exports.members.values_mut().for_each(|members| members.sort_unstable());
        exports
    }

    /// Whether `T(..)` makes sense for `parent`, and its members are known.
    pub(crate) fn check_has_members(
        &mut self,
        name: ast::Name,
        parent: Entity,
        code: &'static str,
    ) -> bool {
        if parent.kind == Kind::Synonym {
            let message = format!("`{name}` is a type synonym, so it has no constructors to list");
            let help = format!("write `{name}` without parentheses");
            self.report(Diagnostic::error(code, name.span, message).with_help(help));
        }
        parent.kind != Kind::Synonym && !parent.is_broken
    }

    /// The entities of `T(a, b)`, given the members of `T` that can be named.
    pub(crate) fn listed_members(
        &mut self,
        parent: Entity,
        known: Vec<Entity>,
        listed: &[ast::Ident],
        code: &'static str,
    ) -> Vec<Entity> {
        let known: FxHashMap<_, _> = known.into_iter().map(|it| (it.name.name, it)).collect();
        let noun = if parent.is_class() { "method" } else { "constructor or field" };
        let owner = parent.name.name;
        let entity_of = |member: &ast::Ident| {
            if let Some(&entity) = known.get(&member.name) {
                self.mention(member.span, entity);
                return entity;
            }
            let message = format!("`{}` is not a visible {noun} of `{owner}`", member.name);
            let help = self.did_you_mean(member.name, known.keys().copied());
            self.report(Diagnostic { help, ..Diagnostic::error(code, member.span, message) });
            self.placeholder(member.name, Kind::Function)
        };
        listed.iter().map(entity_of).collect()
    }

    fn export_item(&mut self, item: &ast::Item, chosen: &mut Chosen) {
        let entities = match &item.members {
            ast::Members::None => self.export_name(item.name),
            members => self.export_with_members(item.name, members, chosen),
        };
        chosen.entities.extend(entities.into_iter().map(|entity| (item.span, entity)));
    }

    fn export_name(&mut self, name: ast::Name) -> Vec<Entity> {
        let mut entities = Vec::new();
        for namespace in [Namespace::Type, Namespace::Value] {
            match self.globals.lookup(namespace, name) {
                Lookup::Missing => {}
                // In `module M (T)`, `T` is the type and not its constructor of the same name.
                Lookup::Found(entity) if entity.is_constructor() && !entities.is_empty() => {}
                Lookup::Found(entity) => {
                    self.check_exported_alone(name, entity);
                    self.mention(name.span, entity);
                    entities.push(entity);
                }
                Lookup::Ambiguous => {
                    self.report_ambiguous(namespace, name);
                    break;
                }
            }
        }
        if !entities.is_empty() {
            return entities;
        }
        if Namespace::BOTH.iter().all(|&it| self.globals.candidates(it, name).is_empty()) {
            let is_type = crate::case_mode::is_capitalised(name.name);
            self.report_missing(if is_type { Wanted::TypeOrClass } else { Wanted::Value }, name);
        }
        [Kind::Function, Kind::Data].map(|kind| self.placeholder(name.name, kind)).into()
    }

    fn check_exported_alone(&mut self, name: ast::Name, entity: Entity) {
        let (Kind::Constructor(parent) | Kind::Field(parent)) = entity.kind else { return };
        let message = format!("the {} `{name}` cannot be exported by itself", entity.kind.noun());
        let help = format!("export it with its type: `{parent}({})`", name.name.in_prefix_form());
        self.report(Diagnostic::error(codes::INVALID_EXPORT, name.span, message).with_help(help));
    }

    fn export_with_members(
        &mut self,
        name: ast::Name,
        members: &ast::Members,
        chosen: &mut Chosen,
    ) -> Vec<Entity> {
        let parent = self.find(Wanted::TypeOrClass, name);
        let known = parent
            .inspect(|&parent| self.mention(name.span, parent))
            .filter(|&parent| self.check_has_members(name, parent, codes::INVALID_EXPORT))
            .map(|parent| self.globals.members_of(parent.name));
        let parent = parent.unwrap_or_else(|| self.placeholder(name.name, Kind::Data));
        let mut entities = match (members, known) {
            (ast::Members::Listed(listed), Some(known)) => {
                self.listed_members(parent, known, listed, codes::INVALID_EXPORT)
            }
            (ast::Members::Listed(listed), None) => {
                listed.iter().map(|member| self.placeholder(member.name, Kind::Function)).collect()
            }
            (_, known) => {
                chosen.is_incomplete |= known.is_none() && parent.is_broken;
                known.unwrap_or_default()
            }
        };
        entities.push(parent);
        entities
    }

    /// `module M`: the module's own names, or all that the imports called `M` supply unqualified.
    fn export_module(&mut self, module: ast::Ident, chosen: &mut Chosen) {
        let globals = &self.globals;
        let mut entities = Vec::new();
        let mut is_known = module.name == globals.module;
        if is_known {
            entities
                .extend(Namespace::BOTH.iter().flat_map(|&it| globals.own.entities[it].values()));
        }
        chosen.is_incomplete |= globals.own.is_incomplete;
        for import in globals.imports.iter().filter(|import| import.qualifier == module.name) {
            is_known = true;
            if !import.is_qualified {
                chosen.is_incomplete |= import.is_incomplete();
                entities.extend(Namespace::BOTH.iter().flat_map(|&it| import.entities(it)));
                entities.extend(import.types_of_fields());
            }
        }
        chosen.entities.extend(entities.into_iter().map(|entity| (module.span, entity)));
        chosen.is_incomplete |= !is_known;
        // An import that was not found may be this one, misspelt.
        let are_all_found = globals.imports.iter().all(|import| import.exports.is_some());
        if !is_known && are_all_found && !globals.own.is_incomplete {
            self.report_not_imported(module);
        }
    }

    fn report_not_imported(&mut self, module: ast::Ident) {
        let imports = &self.globals.imports;
        let help = match imports.iter().find(|import| import.module == module.name) {
            Some(import) => format!("it has an alias: write `module {}`", import.qualifier),
            None => self
                .did_you_mean(module.name, imports.iter().map(|import| import.qualifier))
                .unwrap_or_else(|| format!("add `import {}`", module.name)),
        };
        let message =
            format!("no module is imported as `{}`, so it cannot be exported", module.name);
        self.report(Diagnostic::error(codes::INVALID_EXPORT, module.span, message).with_help(help));
    }

    fn tabulate(&mut self, chosen: Chosen) -> Exports {
        let mut exports = Exports { is_incomplete: chosen.is_incomplete, ..Exports::default() };
        let mut entries: FxHashMap<(Namespace, QName), Span> = FxHashMap::default();
        let mut clashes = FxHashSet::default();
        for (span, entity) in chosen.entities {
            entries.entry((entity.namespace(), entity.name)).or_insert(span);
            let dependencies =
                if entity.is_class() { self.globals.dependencies_of(entity.name) } else { &[] };
            if !dependencies.is_empty() {
                exports.dependencies.insert(entity.name, dependencies.to_vec());
            }
            let Some(earlier) = exports.add(entity) else { continue };
            let earlier_span = entries.get(&(earlier.namespace(), earlier.name)).unwrap_or(&span);
            let is_clash = earlier.name != entity.name && !earlier.is_broken && !entity.is_broken;
            if is_clash && clashes.insert((*earlier_span, span)) {
                self.report(clash((*earlier_span, earlier), (span, entity)));
            }
        }
        exports
    }

    /// Stands for a wrong entry, so that importers are silent about it.
    fn placeholder(&self, name: Symbol, kind: Kind) -> Entity {
        Entity::broken(self.globals.qualify(name), kind)
    }
}

fn clash(first: (Span, Entity), second: (Span, Entity)) -> Diagnostic {
    let (one, other) = (first.1.name, second.1.name);
    let message = format!("`{one}` and `{other}` would both be exported as `{}`", one.name);
    Diagnostic::error(codes::CONFLICTING_EXPORTS, first.0, message)
        .with_label(first.0, format!("exports `{one}`"))
        .with_label(second.0, format!("exports `{other}`"))
        .with_help("leave one of them out, or hide it where it is imported")
}

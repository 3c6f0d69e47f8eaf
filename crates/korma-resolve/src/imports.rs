//! Import declarations. Each becomes a filter over the exports of its module; no name is copied.

use korma_base::{Diagnostic, QName, Span, Symbol, sym};
use korma_syntax::ast;
use rustc_hash::FxHashSet;

use crate::entity::{Entity, Exports, Kind, Namespace, PerNamespace};
use crate::resolver::Resolver;
use crate::{codes, hir};

/// The modules that `module` imports, each once. An implicit Prelude is first, with the empty span.
pub fn imported_modules(module: &ast::Module, name: Symbol) -> Vec<hir::Ident> {
    let mut seen = FxHashSet::default();
    (implicit_prelude(module, name).iter().chain(&module.imports))
        .filter(|import| seen.insert(import.module.name))
        .map(|import| import.module.into())
        .collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Import<'a> {
    pub module: Symbol,
    /// The alias, or else the module's name.
    pub qualifier: Symbol,
    pub is_qualified: bool,
    pub exports: Option<&'a Exports>,
    pub filter: Filter,
    /// It has a syntax error, so the filter may let through more than was meant.
    pub is_broken: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    Only(Listed),
    /// An import without a list hides nothing.
    Hiding(Listed),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Listed {
    names: PerNamespace<FxHashSet<Symbol>>,
    /// It has a `T(..)` whose members are not known.
    is_open: bool,
}

impl Import<'_> {
    /// Whether a name with this qualifier can refer to this import.
    pub fn answers_to(&self, qualifier: Option<Symbol>) -> bool {
        qualifier.map_or(!self.is_qualified, |qualifier| qualifier == self.qualifier)
    }

    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<Entity> {
        self.exports?.get(namespace, name).filter(|_| self.selects(namespace, name))
    }

    pub fn entities(&self, namespace: Namespace) -> impl Iterator<Item = Entity> {
        (self.exports.iter().flat_map(move |exports| exports.entities[namespace].values()))
            .filter(move |entity| self.selects(namespace, entity.name.name))
            .copied()
    }

    pub fn members_of(&self, parent: QName) -> impl Iterator<Item = Entity> {
        (self.exports.iter().flat_map(move |exports| exports.members_of(parent)))
            .filter_map(|&member| self.get(Namespace::Value, member))
    }

    /// A field can be imported without its type, but is not exported without it.
    pub fn types_of_fields(&self) -> impl Iterator<Item = Entity> {
        self.entities(Namespace::Value).filter_map(|entity| match entity.kind {
            Kind::Field(parent) => self.exports?.get(Namespace::Type, parent),
            _ => None,
        })
    }

    pub fn is_incomplete(&self) -> bool {
        self.exports.is_none_or(|exports| exports.is_incomplete)
    }

    /// Whether it might have supplied the name, but for an error that has been reported.
    pub fn may_lack(&self, namespace: Namespace, name: Symbol) -> bool {
        match &self.filter {
            Filter::Only(listed) => {
                listed.names[namespace].contains(&name)
                    || (listed.is_open && namespace == Namespace::Value)
            }
            Filter::Hiding(_) => self.is_incomplete() && self.selects(namespace, name),
        }
    }

    fn selects(&self, namespace: Namespace, name: Symbol) -> bool {
        match &self.filter {
            Filter::Only(listed) => listed.names[namespace].contains(&name),
            Filter::Hiding(listed) => !listed.names[namespace].contains(&name),
        }
    }
}

impl<'a> Resolver<'a> {
    pub(crate) fn import_all(&mut self, module: &ast::Module) {
        for import in implicit_prelude(module, self.globals.module).iter().chain(&module.imports) {
            let import = self.import(import);
            self.lost.import |= import.exports.is_none();
            self.globals.imports.push(import);
        }
    }

    fn import(&mut self, import: &ast::Import) -> Import<'a> {
        let module = import.module.name;
        let exports = self.other_modules.exports(module);
        let mut list = |items: &[ast::Item], is_hiding| {
            let mut list = ListReader { module, exports, is_hiding, listed: Listed::default() };
            items.iter().for_each(|item| list.read(self, item));
            list.listed
        };
        let filter = match &import.selection {
            ast::Selection::All | ast::Selection::Unknown => Filter::Hiding(Listed::default()),
            ast::Selection::Only(items) => Filter::Only(list(items, false)),
            ast::Selection::Hiding(items) => Filter::Hiding(list(items, true)),
        };
        let qualifier = import.alias.unwrap_or(import.module).name;
        let is_broken = import.selection == ast::Selection::Unknown;
        Import { module, qualifier, is_qualified: import.is_qualified, exports, filter, is_broken }
    }
}

fn implicit_prelude(module: &ast::Module, name: Symbol) -> Option<ast::Import> {
    let prelude = sym!("Prelude");
    let is_needed = name != prelude
        && !module.settings.extensions.no_implicit_prelude
        && module.imports.iter().all(|import| import.module.name != prelude);
    is_needed.then_some(ast::Import {
        span: Span::default(),
        module: ast::Ident { name: prelude, span: Span::default() },
        is_qualified: false,
        alias: None,
        selection: ast::Selection::All,
    })
}

/// Reads one import list. A wrong entry is listed all the same, so that its uses stay silent.
struct ListReader<'a> {
    module: Symbol,
    exports: Option<&'a Exports>,
    is_hiding: bool,
    listed: Listed,
}

impl ListReader<'_> {
    fn read(&mut self, resolver: &mut Resolver, item: &ast::Item) {
        match &item.members {
            ast::Members::None => self.read_name(resolver, item.name),
            ast::Members::All => match self.read_parent(resolver, item.name) {
                Some((exports, parent)) => {
                    self.listed.names[Namespace::Value].extend(exports.members_of(parent.name));
                }
                None => self.listed.is_open = true,
            },
            ast::Members::Listed(members) => {
                self.listed.names[Namespace::Value].extend(members.iter().map(|it| it.name));
                let Some((exports, parent)) = self.read_parent(resolver, item.name) else { return };
                let known = (exports.members_of(parent.name).iter())
                    .filter_map(|&member| exports.get(Namespace::Value, member));
                resolver.listed_members(parent, known.collect(), members, codes::INVALID_IMPORT);
            }
        }
    }

    fn read_name(&mut self, resolver: &mut Resolver, name: ast::Name) {
        let find = |namespace| self.exports?.get(namespace, name.name);
        let ty = find(Namespace::Type);
        // A bare name hides a constructor, but does not import one.
        let value = find(Namespace::Value)
            .filter(|value| self.is_hiding || ty.is_none() || !value.is_constructor());
        if ty.is_none() && value.is_none() {
            self.report_absent(resolver, name, &Namespace::BOTH);
            Namespace::BOTH.iter().for_each(|&it| _ = self.listed.names[it].insert(name.name));
        }
        for entity in ty.into_iter().chain(value) {
            resolver.mention(name.span, entity);
            self.listed.names[entity.namespace()].insert(name.name);
            if let (Kind::Constructor(parent), false) = (entity.kind, self.is_hiding) {
                let message = format!("the constructor `{name}` cannot be imported by itself");
                let member = name.name.in_prefix_form();
                resolver.report(
                    Diagnostic::error(codes::INVALID_IMPORT, name.span, message)
                        .with_help(format!("import it with its type: `{parent}({member})`")),
                );
            }
        }
    }

    /// The `T` of `T(..)`, if its members are known.
    fn read_parent<'e>(
        &mut self,
        resolver: &mut Resolver,
        name: ast::Name,
    ) -> Option<(&'e Exports, Entity)>
    where
        Self: 'e,
    {
        self.listed.names[Namespace::Type].insert(name.name);
        let exports = self.exports?;
        let Some(parent) = exports.get(Namespace::Type, name.name) else {
            self.report_absent(resolver, name, &[Namespace::Type]);
            return None;
        };
        resolver.mention(name.span, parent);
        resolver.check_has_members(name, parent, codes::INVALID_IMPORT).then_some((exports, parent))
    }

    fn report_absent(&self, resolver: &mut Resolver, name: ast::Name, namespaces: &[Namespace]) {
        let Some(exports) = self.exports.filter(|exports| !exports.is_incomplete) else { return };
        let message = format!("`{}` does not export `{name}`", self.module);
        let mut error = Diagnostic::error(codes::INVALID_IMPORT, name.span, message);
        let names = namespaces.iter().flat_map(|&it| exports.entities[it].keys().copied());
        error.help = resolver.did_you_mean(name.name, names).or_else(|| {
            let modules = resolver.other_modules.modules_exporting(name.name);
            let other = modules.into_iter().find(|&module| module != self.module)?;
            Some(format!("`{other}` exports it"))
        });
        resolver.report(error);
    }
}

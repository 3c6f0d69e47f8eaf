//! Collects a module's FlatCurry, one top-level definition after the other.

use std::borrow::Cow;
use std::sync::Arc;

use korma_base::{Diagnostic, QName, Span, Stacks, Symbol, sym};
use korma_flatcurry::{self as flat, FunctionSource, Origin, SourceMap, Var, Visibility};
use korma_types::typed::{self, LocalId};
use korma_types::{Environment, Interface};
use rustc_hash::FxHashSet;

use crate::core::{Function, Role};
use crate::emit::{Emitted, Emitter, Lifted, max_depth};
use crate::flat_types::{FlatTypes, most_type_parts};
use crate::lift::{self, MAX_CAPTURES};
use crate::lower::{Lowerer, MAX_MATCH_SIZE};
use crate::{Desugared, codes};

pub(crate) struct Desugarer<'a> {
    pub module: &'a typed::Module,
    pub lowerer: Lowerer<'a>,
    pub flat_types: FlatTypes,
    pub types: Vec<flat::TypeDecl>,
    functions: Vec<Arc<flat::Function>>,
    source_map: SourceMap,
    diagnostics: Vec<Diagnostic>,
    used_modules: FxHashSet<Symbol>,
    numbers: Vec<Var>,
}

/// How a function appears in the module.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub name: QName,
    pub visibility: Visibility,
    pub origin: Origin,
    /// See [`FunctionSource::container`].
    pub container: Option<Symbol>,
}

impl<'a> Desugarer<'a> {
    pub fn new(module: &'a typed::Module, interfaces: &'a [&'a Interface]) -> Desugarer<'a> {
        let own = interfaces.iter().find(|interface| interface.name == module.name);
        let own =
            own.map_or_else(|| Cow::Owned(Interface::new(module.name)), |&own| Cow::Borrowed(own));
        Desugarer {
            module,
            lowerer: Lowerer::new(module, Environment::new(own, interfaces)),
            flat_types: FlatTypes::default(),
            types: Vec::new(),
            functions: Vec::new(),
            source_map: SourceMap::default(),
            diagnostics: Vec::new(),
            // Every analysis and every run may need the Prelude, even if the module names none of it.
            used_modules: interfaces
                .iter()
                .map(|i| i.name)
                .filter(|&name| name == sym!("Prelude"))
                .collect(),
            numbers: Vec::new(),
        }
    }

    pub fn run(mut self) -> Desugared {
        let module = self.module;
        module.types.iter().for_each(|decl| self.data_type(decl));
        module.classes.iter().for_each(|class| self.class(class));
        module.instances.iter().for_each(|instance| self.instance(instance));
        for (name, function) in &module.functions {
            let origin =
                if function.rules.is_empty() { Origin::External } else { Origin::TopLevel };
            let lowered = self.lowerer.top_level_function(function, Role::Named(*name));
            self.define(self.value_header(*name, origin), lowered);
        }
        if module.name == sym!("Prelude") {
            self.add_builtin_types();
        }
        let used = self.used_modules.union(&self.flat_types.modules);
        let mut imports: Vec<_> = used.copied().filter(|&name| name != module.name).collect();
        imports.sort();
        let (types, functions) = (self.types, self.functions);
        // The official front end lists no operators either.
        let module =
            flat::Module { name: module.name, imports, types, functions, operators: Vec::new() };
        Desugared { module, source_map: self.source_map, diagnostics: self.diagnostics }
    }

    pub fn qualify(&self, name: Symbol) -> QName {
        QName::new(self.module.name, name)
    }

    /// For something that has its source name in FlatCurry.
    pub fn value_header(&self, name: Symbol, origin: Origin) -> Header {
        let visibility = visibility(self.module.exported_values.contains(&name));
        Header { name: self.qualify(name), visibility, origin, container: None }
    }

    /// Adds `function` and the local functions that lowering it has gathered.
    pub fn define(&mut self, header: Header, function: Function) {
        let (span, before) = (function.span, self.functions.len());
        self.flat_types.parts_left = Some(most_type_parts());
        let outcome = match self.lowerer.exploded {
            Some(span) => Err((
                span,
                format!(
                    "this match compiles to more than {MAX_MATCH_SIZE} cases, or to cases nested too deeply"
                ),
            )),
            None => self.lift_and_emit(header, function).map_err(|message| (span, message)),
        };
        if let Err((span, message)) = outcome {
            for function in self.functions.drain(before..) {
                self.source_map.functions.remove(&function.name.name);
            }
            self.diagnostics.push(too_large(span, message));
        }
        self.flat_types.parts_left = None;
        self.lowerer.finish_definition();
    }

    fn lift_and_emit(&mut self, header: Header, main: Function) -> Result<(), String> {
        let locals = std::mem::take(&mut self.lowerer.functions);
        let captures = lift::captures(&main, &locals).ok_or_else(|| {
            format!(
                "the local functions of this definition capture more than {MAX_CAPTURES} variables"
            )
        })?;
        let lift = |(index, captured): (usize, Option<Vec<LocalId>>)| {
            let (captured, local) = (captured?, &locals[index]);
            let name = self.qualify(lifted_name(header.name.name, local.role, index + 1));
            Some(Lifted { name, arity: captured.len() + local.parameters.len(), captured })
        };
        let lifted: Vec<_> = captures.into_iter().enumerate().map(lift).collect();
        self.numbers.resize(self.lowerer.local_count(), 0);
        self.emit(header, main, &[], None, &lifted)?;
        for (local, Lifted { name, captured, .. }) in
            locals.into_iter().zip(&lifted).filter_map(|(f, l)| Some((f, l.as_ref()?)))
        {
            let origin = match local.role {
                _ if local.body.is_none() => Origin::External,
                Role::Named(_) | Role::Lambda | Role::Rules(_) | Role::Values(_)
                    if header.origin != Origin::Generated =>
                {
                    Origin::Local
                }
                _ => Origin::Generated,
            };
            let own = Header {
                name: *name,
                visibility: Visibility::Private,
                origin,
                container: header.container,
            };
            self.emit(own, local, captured, Some(header.name.name), &lifted)?;
        }
        Ok(())
    }

    fn emit(
        &mut self,
        header: Header,
        function: Function,
        captured: &[LocalId],
        owner: Option<Symbol>,
        lifted: &[Option<Lifted>],
    ) -> Result<(), String> {
        self.flat_types.restart(Vec::new());
        let ty = self
            .flat_types
            .quantified(&self.lowerer.env, &self.lowerer.function_type(captured, function.ty));
        let mut emitter = Emitter {
            lowerer: &self.lowerer,
            lifted,
            types: &mut self.flat_types,
            modules: &mut self.used_modules,
            numbers: &mut self.numbers,
            max_depth: max_depth(),
            output: Emitted::default(),
        };
        let parameters: Vec<_> =
            captured.iter().chain(&function.parameters).map(|&id| emitter.bind(id)).collect();
        let Header { name, visibility, origin, container } = header;
        let arity = parameters.len();
        let body = match function.body {
            Some(core) => flat::Body::Rule { parameters, expr: emitter.expr(core) },
            None => flat::Body::External(Symbol::new(&name.to_string())),
        };
        let Emitted { sites, variables, is_too_deep, .. } = emitter.output;
        if is_too_deep {
            let limit = Stacks::get().describe_limit(max_depth());
            return Err(format!(
                "this definition compiles to code that is nested deeper than the limit of {limit}"
            ));
        }
        if self.flat_types.parts_left == Some(0) {
            let limit = Stacks::get().describe_limit(most_type_parts());
            return Err(format!(
                "the types within this definition have more parts than the limit of {limit}"
            ));
        }
        let source = FunctionSource {
            name: match function.role {
                Role::Named(name) | Role::Rules(name) | Role::Values(name) => Some(name),
                Role::Lambda | Role::Selector(_) | Role::Projection | Role::Applies => None,
            },
            container,
            owner,
            span: function.span,
            extent: function.extent,
            captured: captured.len(),
            sites,
            variables,
        };
        self.source_map.functions.insert(name.name, source);
        self.functions.push(Arc::new(flat::Function { name, arity, visibility, origin, ty, body }));
        Ok(())
    }
}

pub(crate) fn visibility(is_exported: bool) -> Visibility {
    if is_exported { Visibility::Public } else { Visibility::Private }
}

/// Numbers count within one definition, so that editing it renames nothing in the others.
fn lifted_name(owner: Symbol, role: Role, number: usize) -> Symbol {
    Symbol::new(&match role {
        Role::Named(name) => format!("{owner}.{name}.{number}"),
        Role::Lambda => format!("{owner}._#lambda{number}"),
        Role::Selector(variable) => {
            format!("{owner}._#selFP{number}#{}", variable.map_or("_", Symbol::as_str))
        }
        Role::Projection => format!("{owner}._#lambda"),
        Role::Rules(_) => format!("{owner}._#rules"),
        Role::Applies => format!("{owner}._#applies"),
        Role::Values(_) => format!("{owner}._#values"),
    })
}

fn too_large(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(codes::DEFINITION_TOO_LARGE, span, message)
        .with_help("split it into several functions")
}

//! Type declarations, and the selectors of record fields.

use korma_base::{QName, Symbol, prelude};
use korma_flatcurry::{self as flat, Kind, Origin, Reason, Visibility, builtin_type};
use korma_types::TypeDefinition;
use korma_types::typed::{Ident, TypeDecl};

use crate::core::{Core, Function, Place, Role, Test};
use crate::flat_types::parameter_kinds;
use crate::module::{Desugarer, visibility};

impl Desugarer<'_> {
    /// Synonyms are expanded everywhere, and leave no declaration.
    pub fn data_type(&mut self, decl: &TypeDecl) {
        let name = self.qualify(decl.name.name);
        let Some(info) = self.lowerer.env.type_info(name).cloned() else { return };
        let mut kinds = parameter_kinds(&self.lowerer.env, name);
        kinds.resize(info.parameters.len(), Kind::Star);
        self.flat_types.restart(kinds.clone());
        let mut constructors: Vec<_> =
            info.constructors().iter().map(|&name| self.constructor(name)).collect();
        let definition = match info.definition {
            TypeDefinition::Synonym(_) | TypeDefinition::Error => return,
            TypeDefinition::Newtype(_) => flat::TypeDefinition::Newtype(constructors.remove(0)),
            TypeDefinition::Data(_) if constructors.is_empty() => {
                flat::TypeDefinition::Data(vec![uninhabited(name, kinds.len())])
            }
            TypeDefinition::Data(_) | TypeDefinition::External => {
                flat::TypeDefinition::Data(constructors)
            }
        };
        let visibility = visibility(self.module.exported_types.contains(&name.name));
        self.types.push(flat::TypeDecl {
            name,
            visibility,
            parameters: (0..).zip(kinds).collect(),
            definition,
        });
        decl.labels.iter().for_each(|&label| self.field_selector(label, info.constructors()));
    }

    /// The Prelude's FlatCurry declares the types that have a syntax of their own.
    pub fn add_builtin_types(&mut self) {
        const WIDEST_TUPLE: usize = 15;
        let names = (2..=WIDEST_TUPLE).chain([0]).map(QName::tuple).chain([prelude!("[]")]);
        self.types.extend(names.filter_map(builtin_type).map(|(decl, _)| decl.clone()));
        self.types.push(flat::TypeDecl {
            name: prelude!("(->)"),
            visibility: Visibility::Public,
            parameters: vec![(0, Kind::Star), (1, Kind::Star)],
            definition: flat::TypeDefinition::Data(Vec::new()),
        });
        self.types.sort_by_key(|decl| decl.name);
    }

    fn constructor(&mut self, name: Symbol) -> flat::Constructor {
        let env = &self.lowerer.env;
        let fields = env.constructor(self.qualify(name)).map_or(&[][..], |info| &info.fields);
        flat::Constructor {
            name: self.qualify(name),
            visibility: visibility(self.module.exported_values.contains(&name)),
            fields: fields.iter().map(|ty| self.flat_types.convert(env, ty)).collect(),
        }
    }

    fn field_selector(&mut self, label: Ident, constructors: &[Symbol]) {
        let Some(value) = self.lowerer.env.value(self.qualify(label.name)) else { return };
        let ty = value.scheme.ty.clone();
        let mut branches = Vec::new();
        for name in constructors.iter().map(|&name| QName::new(self.module.name, name)) {
            let labels = self.lowerer.env.constructor(name).and_then(|info| info.labels.as_ref());
            let found = labels
                .and_then(|all| Some((all.iter().position(|&own| own == label.name)?, all.len())));
            if let Some((position, count)) = found {
                let fields = self.lowerer.temporaries(count);
                let selected = Core::Var(fields[position]);
                branches.push((Test::Constructor(name), fields, selected));
            }
        }
        let place = Place::new(label.span, Reason::FieldSelection(label.name));
        let default = self.lowerer.failure_unless_complete(&branches, place);
        let parameters = self.lowerer.temporaries(1);
        let body = Some(Core::flexible(parameters[0], branches, default, place));
        let selector = Function {
            role: Role::Named(label.name),
            span: label.span,
            extent: label.span,
            ty,
            parameters,
            body,
        };
        self.define(self.value_header(label.name, Origin::Generated), selector);
    }
}

/// A type without constructors would be taken for an external one, so it gets one that has no
/// finite value.
fn uninhabited(owner: QName, parameters: usize) -> flat::Constructor {
    flat::Constructor {
        name: QName::new(owner.module, Symbol::new(&format!("_Constr#{}", owner.name))),
        visibility: Visibility::Private,
        fields: vec![flat::Type::cons(owner, (0..parameters as u32).map(flat::Type::Var))],
    }
}

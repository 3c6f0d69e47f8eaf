//! Classes and instances, by dictionary passing (Wadler and Blott, *How to Make Ad-hoc
//! Polymorphism Less Ad Hoc*).
//!
//! `class Eq a => Size a where size :: a -> Int` gives the data type `_Dict#Size` with a field for
//! each superclass and method, a selector for each field, and `_def#size#M.Size` for the default.
//! An instance gives `_impl#size#…` for each method, and `_inst#…`, which builds the dictionary.

use korma_base::{QName, Span, Symbol, prelude};
use korma_flatcurry::{self as flat, Origin, Reason, Visibility};
use korma_types::typed::{self, Implementation, LocalId};
use korma_types::{Class, Method, Predicate, Scheme, Type};

use crate::core::{Core, Function, Head, Place, Role, Test};
use crate::derive::Deriver;
use crate::flat_types::parameter_kinds;
use crate::lower::instance_dictionary;
use crate::module::{Desugarer, Header};

impl<'a> Desugarer<'a> {
    pub fn class(&mut self, decl: &'a typed::Class) {
        let Some(class) = self.lowerer.env.class(self.qualify(decl.name.name)).cloned() else {
            return;
        };
        let container = Some(Symbol::new(&format!("class {}", class.name.name)));
        let fields = self.dictionary_fields(&class);
        self.dictionary_type(&class, &fields);
        for (position, (_, name)) in class.superclasses.iter().enumerate() {
            let selector = self.selector(&class, &fields, position, Role::Lambda, decl.name.span);
            self.define(generated(*name, container), selector);
        }
        for (index, (method, (span, default))) in
            class.methods.iter().zip(&decl.methods).enumerate()
        {
            if method.scheme.ty.has_error() {
                continue;
            }
            let position = class.superclasses.len() + index;
            let selector =
                self.selector(&class, &fields, position, Role::Named(method.name), *span);
            self.define(
                Header { container, ..self.value_header(method.name, Origin::Generated) },
                selector,
            );
            let header = generated(method.default.0, container);
            self.method(header, method.name, default, |this| {
                Some(this.missing_method(method, *span))
            });
        }
    }

    pub fn instance(&mut self, instance: &'a typed::Instance) {
        let info = &instance.info;
        let Some(class) = self.lowerer.env.class(info.head.class).cloned() else { return };
        let container = Some(Symbol::new(&format!("instance {info}")));
        let dictionary = self.instance_function(instance, &class);
        self.define(generated(info.dictionary, container), dictionary);
        for ((method, &(name, _)), implementation) in
            class.methods.iter().zip(&info.methods).zip(&instance.methods)
        {
            self.method(generated(name, container), method.name, implementation, |this| {
                let scheme = info.method_scheme(method);
                let (parameters, body) = match implementation {
                    Implementation::Derived => {
                        Deriver::new(&mut this.lowerer, instance, method.name).derive()?
                    }
                    _ => this.inherited_method(instance, method, &scheme),
                };
                Some(this.generated_function(method.name, instance.span, &scheme, parameters, body))
            });
        }
    }

    /// `generate` makes the function if the user has not written it.
    fn method(
        &mut self,
        header: Header,
        name: Symbol,
        implementation: &'a Implementation,
        generate: impl FnOnce(&mut Self) -> Option<Function>,
    ) {
        match implementation {
            Implementation::Written(function) => {
                let function = self.lowerer.top_level_function(function, Role::Named(name));
                self.define(Header { origin: Origin::Method, ..header }, function);
            }
            Implementation::Derived | Implementation::Missing => {
                if let Some(function) = generate(self) {
                    self.define(header, function);
                }
            }
            Implementation::Error => {}
        }
    }

    /// A method's field takes the dictionaries of the method's own context.
    fn dictionary_fields(&self, class: &Class) -> Vec<Type> {
        let superclasses = class
            .superclasses
            .iter()
            .map(|(predicate, _)| self.lowerer.env.dictionary_type(predicate));
        let methods = class.methods.iter().map(|Method { scheme, .. }| {
            self.with_dictionaries(scheme.context.get(1..).unwrap_or_default(), &scheme.ty)
        });
        superclasses.chain(methods).collect()
    }

    fn dictionary_type(&mut self, class: &Class, fields: &[Type]) {
        let (name, visibility) = (class.dictionary, Visibility::Public);
        let kinds = parameter_kinds(&self.lowerer.env, name);
        let fields = fields.iter().map(|ty| {
            self.flat_types.restart(kinds.clone());
            self.flat_types.quantified(&self.lowerer.env, ty)
        });
        let definition = flat::TypeDefinition::Data(vec![flat::Constructor {
            name,
            visibility,
            fields: fields.collect(),
        }]);
        self.types.push(flat::TypeDecl {
            name,
            visibility,
            parameters: (0..).zip(kinds).collect(),
            definition,
        });
    }

    /// `select d = project (d ())`
    fn selector(
        &mut self,
        class: &Class,
        fields: &[Type],
        position: usize,
        role: Role,
        span: Span,
    ) -> Function {
        let place = Place::call(span, None);
        let lowerer = &mut self.lowerer;
        let dictionary = lowerer.fresh(Type::generic(class.dictionary, class.parameters.len()));
        let variables = lowerer.temporaries(fields.len());
        let selected = Core::Var(variables[position]);
        let case = Core::flexible(
            dictionary,
            vec![(Test::Constructor(class.dictionary), variables, selected)],
            None,
            place,
        );
        let project = lowerer.local_function(
            Role::Projection,
            vec![dictionary],
            fields[position].clone(),
            case,
            place,
        );

        let parameter = lowerer.fresh(lowerer.env.dictionary_type(&class.predicate()));
        let built = Core::call(Head::Value(Core::Var(parameter)), [unit()], place);
        let ty = lowerer.function_type(&[parameter], fields[position].clone());
        Function {
            role,
            span,
            extent: span,
            ty,
            parameters: vec![parameter],
            body: Some(project.with([built])),
        }
    }

    fn missing_method(&mut self, method: &Method, span: Span) -> Function {
        let message =
            format!("No instance or default method for class operation `{}'", method.name);
        let place = Place::new(span, Reason::MissingMethod(method.name));
        let body = self.lowerer.prelude_call(prelude!("error"), [Core::Str(message.into())], place);
        let parameters = self.lowerer.temporaries(method.scheme.context.len());
        self.generated_function(method.name, span, &method.scheme, parameters, body)
    }

    /// A method that the instance leaves out calls the default of its class.
    fn inherited_method(
        &mut self,
        instance: &typed::Instance,
        method: &Method,
        scheme: &Scheme,
    ) -> (Vec<LocalId>, Core) {
        let place = Place::call(instance.span, Some(method.name));
        let parameters = self.lowerer.temporaries(scheme.context.len());
        let mut variables = parameters.iter().copied().map(Core::Var);
        let own = instance_dictionary(
            &instance.info,
            variables.by_ref().take(instance.info.context.len()),
            place,
        );
        let (name, arity) = method.default;
        let body =
            Core::call(Head::Function(name, arity), [own].into_iter().chain(variables), place);
        (parameters, body)
    }

    fn instance_function(&mut self, instance: &typed::Instance, class: &Class) -> Function {
        let (info, span) = (&instance.info, instance.span);
        let context = || instance.dictionaries.iter().copied().map(Core::Var);
        let methods = info.methods.iter().zip(&class.methods).map(|(&(name, arity), method)| {
            Core::call(Head::Function(name, arity), context(), Place::call(span, Some(method.name)))
        });
        let place = Place::call(span, None);
        let fields =
            self.lowerer.dictionaries(instance.superclasses, place).chain(methods).collect();
        let branch = (
            Test::Constructor(QName::tuple(0)),
            Vec::new(),
            Core::construct(class.dictionary, fields),
        );
        let trigger = self.lowerer.fresh(Type::Error);
        let parameters = instance.dictionaries.iter().copied().chain([trigger]).collect();
        let ty =
            self.with_dictionaries(&info.context, &self.lowerer.env.dictionary_type(&info.head));
        let body = Some(Core::flexible(trigger, vec![branch], None, place));
        Function { role: Role::Lambda, span, extent: span, ty, parameters, body }
    }

    fn generated_function(
        &self,
        name: Symbol,
        span: Span,
        scheme: &Scheme,
        parameters: Vec<LocalId>,
        body: Core,
    ) -> Function {
        let ty = self.with_dictionaries(&scheme.context, &scheme.ty);
        Function { role: Role::Named(name), span, extent: span, ty, parameters, body: Some(body) }
    }

    fn with_dictionaries(&self, context: &[Predicate], ty: &Type) -> Type {
        Type::functions(
            context.iter().map(|predicate| self.lowerer.env.dictionary_type(predicate)),
            ty.clone(),
        )
    }
}

/// What classes and instances generate is always public, since instances cannot be hidden.
fn generated(name: QName, container: Option<Symbol>) -> Header {
    Header { name, visibility: Visibility::Public, origin: Origin::Generated, container }
}

fn unit() -> Core {
    Core::construct(QName::tuple(0), Vec::new())
}

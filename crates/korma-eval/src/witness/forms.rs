//! The ways to write a value of a type, in the module of the witness.
//!
//! A data type has its constructors. If the module cannot see them, as those of a `Map`, it has the
//! operations that its own module offers for making one, so that its invariants hold. Functions and
//! actions are made from a few total operations of the Prelude.

use std::rc::Rc;

use korma_base::{prelude, sym};
use korma_flatcurry::{Literal, Origin, QName, Term, Type, Visibility};
use rustc_hash::FxHashMap;

use super::printers::Printer;
use crate::typing::{Head, Renaming, TypeId, Typing};

use crate::world::{given_reference, performed, scripted_handle};

pub(super) struct Forms<'p> {
    pub typing: Typing<'p>,
    /// Those of the module itself.
    pub sees_private_constructors: bool,
    constants: FxHashMap<TypeId, Rc<[Form]>>,
    forms: FxHashMap<TypeId, Rc<[Form]>>,
    ordered: FxHashMap<TypeId, Rc<[Form]>>,
    consumers: FxHashMap<TypeId, Rc<[Consumer]>>,
    printers: FxHashMap<QName, Option<Printer>>,
    /// Whether a type has a value of at most some height.
    inhabited: FxHashMap<(TypeId, u8), bool>,
}

/// A constructor or a function, which makes a value from values of `fields`.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub name: QName,
    /// `None` for a constructor.
    pub dictionaries: Option<Vec<Term>>,
    pub fields: Vec<TypeId>,
}

/// A function that takes a value of an abstract type apart.
#[derive(Clone, Debug)]
pub(super) struct Consumer {
    /// Its fields are all its parameters.
    pub form: Form,
    /// Of the value among them.
    pub position: usize,
    pub result: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    Int,
    Char,
    Float,
}

/// A type whose smallest value is higher than this counts as empty.
const HIGHEST: u8 = 10;
const MOST_PRODUCERS: usize = 6;
const MOST_CONSTANTS: usize = 2;
const MOST_CONSUMERS: usize = 2;

impl<'p> Forms<'p> {
    pub fn new(typing: Typing<'p>) -> Forms<'p> {
        let (constants, forms, ordered, consumers, printers, inhabited) = Default::default();
        Forms {
            typing,
            sees_private_constructors: true,
            constants,
            forms,
            ordered,
            consumers,
            printers,
            inhabited,
        }
    }

    pub fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        let Head::Name(name) = self.typing.types.head(ty) else { return None };
        let scalars = [
            (prelude!("Int"), Scalar::Int),
            (prelude!("Char"), Scalar::Char),
            (prelude!("Float"), Scalar::Float),
        ];
        scalars.into_iter().find(|(known, _)| *known == name).map(|(_, scalar)| scalar)
    }

    pub fn printer(&mut self, parser: QName) -> Option<Printer> {
        *self
            .printers
            .entry(parser)
            .or_insert_with(|| Printer::for_parser(&mut self.typing, parser))
    }

    pub fn has_values(&mut self, ty: TypeId) -> bool {
        self.height(ty).is_some()
    }

    /// The forms that lead to a finite value. Taking the first again and again reaches one.
    pub fn of(&mut self, ty: TypeId) -> Rc<[Form]> {
        if let Some(forms) = self.ordered.get(&ty) {
            return Rc::clone(forms);
        }
        let mut ranked = Vec::new();
        for form in self.unordered(ty).iter() {
            let heights: Option<Vec<u8>> = form.fields.iter().map(|&f| self.height(f)).collect();
            let is_constant = form.name == prelude!("const") && form.fields.len() == 1;
            if let Some(heights) = heights {
                let rank = (!is_constant, heights.iter().max().copied(), heights.len());
                ranked.push((rank, form.clone()));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let forms: Rc<[Form]> = ranked.into_iter().map(|(_, form)| form).collect();
        self.ordered.insert(ty, Rc::clone(&forms));
        forms
    }

    pub fn smallest(&mut self, ty: TypeId) -> Option<Term> {
        Some(match self.scalar(ty) {
            Some(Scalar::Int) => Term::int(0),
            Some(Scalar::Char) => Term::Lit(Literal::Char('a')),
            Some(Scalar::Float) => Term::Lit(Literal::float(0.0)),
            None => {
                let forms = self.of(ty);
                let fields = forms.first()?.fields.iter().map(|&field| self.smallest(field));
                forms[0].term(fields.collect::<Option<_>>()?)
            }
        })
    }

    /// The values that the module of a type exports by name, such as `defaultOptions`.
    pub fn constants(&mut self, ty: TypeId) -> Rc<[Form]> {
        if let Some(forms) = self.constants.get(&ty) {
            return Rc::clone(forms);
        }
        let (program, head) = (self.typing.program, self.typing.types.head(ty));
        let is_constant = |name: &QName| {
            program.function(*name).is_some_and(|function| {
                matches!(function.ty.split_arrows(), (parameters, Type::Cons(made, _))
                    if parameters.is_empty() && Head::Name(*made) == head)
            })
        };
        let names = self.operations_of(ty).into_iter().filter(is_constant);
        let forms =
            names.filter_map(|name| self.producer(name, 0, ty)).take(MOST_CONSTANTS).collect();
        Rc::clone(self.constants.entry(ty).or_insert(forms))
    }

    /// The positions and types of a term's children, but for dictionaries.
    pub fn typed_children(&mut self, term: &Term, ty: TypeId) -> Vec<(usize, TypeId)> {
        let types = match term {
            Term::List(items) if self.typing.types.is(ty, prelude!("[]")) => {
                self.typing.types.arguments(ty).repeat(items.len())
            }
            _ => self.form_of(term, ty).map(|form| form.fields).unwrap_or_default(),
        };
        let children = term.children().iter().enumerate();
        children.filter(|(_, child)| !child.is_dictionary()).map(|(at, _)| at).zip(types).collect()
    }

    /// The form that a term of this type was made with.
    fn form_of(&mut self, term: &Term, ty: TypeId) -> Option<Form> {
        let (Term::Constructor(name, children) | Term::Partial(name, children)) = term else {
            return None;
        };
        let count = children.iter().filter(|child| !child.is_dictionary()).count();
        self.unordered(ty)
            .iter()
            .find(|form| form.name == *name && form.fields.len() == count)
            .cloned()
    }

    /// Whether the module can write a constructor of the type that has fields.
    pub fn has_visible_fields(&mut self, ty: TypeId) -> bool {
        let is_visible = |form: &Form| {
            form.dictionaries.is_none() && !form.fields.is_empty() && form.name != given_reference()
        };
        self.scalar(ty).is_none() && self.unordered(ty).iter().any(is_visible)
    }

    /// The types of a constructor's fields, if the module can write it.
    pub fn fields(&mut self, ty: TypeId, constructor: QName) -> Option<Vec<TypeId>> {
        let forms = self.unordered(ty);
        let form =
            forms.iter().find(|form| form.name == constructor && form.dictionaries.is_none());
        form.map(|form| form.fields.clone())
    }

    /// The type of an action's answer. The system makes that, and not the operations that a module
    /// exports, so a script may name private constructors.
    pub fn disclosed(&mut self, ty: TypeId) -> TypeId {
        let is_abstract = self.constructors(ty, false).is_empty()
            && !self.constructors(ty, true).is_empty()
            && self.unordered(ty).iter().all(|form| form.name != given_reference());
        if is_abstract { self.typing.types.named(disclosed_type(), &[ty]) } else { ty }
    }

    /// The constructors that the module can write, or else all.
    fn constructors(&mut self, ty: TypeId, with_private: bool) -> Vec<Form> {
        let Head::Name(name) = self.typing.types.head(ty) else { return Vec::new() };
        let program = self.typing.program;
        let Some(decl) = program.type_decl(name) else { return Vec::new() };
        let parameters = decl.parameters.iter().map(|(variable, _)| *variable);
        let arguments = self.typing.types.arguments(ty).iter().copied();
        let mut renaming = Renaming::given(parameters.zip(arguments));
        let is_own = self.sees_private_constructors && name.module == self.typing.scope.module();
        let visible = decl.constructors().iter().filter(|constructor| {
            is_own || with_private || constructor.visibility == Visibility::Public
        });
        let types = &mut self.typing.types;
        let form = |constructor: &korma_flatcurry::Constructor| {
            let fields = constructor.fields.iter().map(|field| {
                let field = types.convert(field, &mut renaming, program);
                types.ground(field)
            });
            Form { name: constructor.name, dictionaries: None, fields: fields.collect() }
        };
        visible.map(form).collect()
    }

    pub fn consumers(&mut self, ty: TypeId) -> Rc<[Consumer]> {
        if let Some(consumers) = self.consumers.get(&ty) {
            return Rc::clone(consumers);
        }
        let head = self.typing.types.head(ty);
        let mut consumers = Vec::new();
        for name in self.operations_of(ty) {
            consumers.extend(self.consumer(name, ty, head));
        }
        let string = self.typing.types.string();
        consumers.sort_by_cached_key(|consumer: &Consumer| {
            let is_action = self.typing.types.is(consumer.result, prelude!("IO"));
            let others = consumer.form.fields.iter().filter(|&&field| field != ty);
            let heights: Vec<_> = others.map(|&field| self.height(field)).collect();
            // `evalState` would hide a failure in the state.
            let types = &self.typing.types;
            let lost = types
                .arguments(ty)
                .iter()
                .filter(|&&it| !types.mentions(consumer.result, types.head(it)))
                .count();
            (consumer.result != string && !is_action, lost, heights.len(), heights)
        });
        consumers.truncate(MOST_CONSUMERS);
        Rc::clone(self.consumers.entry(ty).or_insert(consumers.into()))
    }

    fn height(&mut self, ty: TypeId) -> Option<u8> {
        (0..=HIGHEST).find(|&height| self.is_inhabited(ty, height))
    }

    fn is_inhabited(&mut self, ty: TypeId, height: u8) -> bool {
        if self.scalar(ty).is_some() || self.typing.types.is(ty, prelude!("[]")) {
            return true;
        }
        if let Some(&known) = self.inhabited.get(&(ty, height)) {
            return known;
        }
        let is_inhabited = self.unordered(ty).iter().any(|form| {
            form.fields.iter().all(|&field| height > 0 && self.is_inhabited(field, height - 1))
        });
        self.inhabited.insert((ty, height), is_inhabited);
        is_inhabited
    }

    fn unordered(&mut self, ty: TypeId) -> Rc<[Form]> {
        if let Some(forms) = self.forms.get(&ty) {
            return Rc::clone(forms);
        }
        let mut forms = match self.typing.types.as_function(ty) {
            Some((parameter, result)) => self.functions(ty, parameter, result),
            None if self.typing.types.is(ty, prelude!("IO")) => {
                Vec::from_iter(self.producer(prelude!("return"), 1, ty))
            }
            None if self.typing.types.is(ty, scripted_handle()) => {
                let fields = vec![self.typing.types.string()];
                vec![Form { name: scripted_handle(), dictionaries: None, fields }]
            }
            None if self.typing.types.is(ty, QName::new(sym!("Data.IORef"), sym!("IORef"))) => {
                let fields = self.typing.types.arguments(ty).to_vec();
                vec![Form { name: given_reference(), dictionaries: None, fields }]
            }
            None if self.typing.types.is(ty, open_type()) => {
                vec![Form {
                    name: prelude!("_"),
                    dictionaries: Some(Vec::new()),
                    fields: Vec::new(),
                }]
            }
            None if self.typing.types.is(ty, making_type()) => {
                self.making_actions(self.typing.types.arguments(ty)[0])
            }
            None if self.typing.types.is(ty, name_type()) => {
                let string = self.typing.types.string();
                self.constructors(string, false).split_off(1)
            }
            None if self.typing.types.is(ty, disclosed_type()) => {
                let inner = self.typing.types.arguments(ty).to_vec();
                inner.into_iter().flat_map(|inner| self.constructors(inner, true)).collect()
            }
            None => self.constructors(ty, false),
        };
        if forms.is_empty() {
            forms = self.producers(ty);
            let is_from_outside = forms.is_empty() || self.typing.types.is(ty, handle_type());
            if is_from_outside && !self.typing.types.is(ty, making_type()) {
                let fields = vec![self.typing.types.named(making_type(), &[ty])];
                forms.push(Form { name: performed(), dictionaries: Some(Vec::new()), fields });
            }
        }
        Rc::clone(self.forms.entry(ty).or_insert(forms.into()))
    }

    fn functions(&mut self, ty: TypeId, parameter: TypeId, result: TypeId) -> Vec<Form> {
        let plain = |name, fields| Form { name, dictionaries: Some(Vec::new()), fields };
        let mut forms = vec![plain(prelude!("const"), vec![result])];
        forms.push(plain(strict(), vec![ty]));
        if parameter == result {
            forms.push(plain(prelude!("id"), Vec::new()));
        }
        if self.typing.types.as_function(result).is_some_and(|(_, last)| last == parameter) {
            forms.push(plain(prelude!("const"), Vec::new()));
        }
        if matches!(self.scalar(parameter), Some(Scalar::Int | Scalar::Char)) {
            let tests = [
                (prelude!("=="), 1),
                (prelude!("=="), 0),
                (prelude!("<="), 0),
                (prelude!("compare"), 0),
            ];
            forms.extend(
                tests.into_iter().filter_map(|(name, given)| self.producer(name, given, ty)),
            );
        }
        forms
    }

    fn producers(&mut self, ty: TypeId) -> Vec<Form> {
        let head = self.typing.types.head(ty);
        let mut forms = Vec::new();
        for name in self.operations_of(ty) {
            let Some(function) = self.typing.program.function(name) else { continue };
            let (parameters, result) = function.ty.split_arrows();
            if matches!(result, Type::Cons(made, _) if Head::Name(*made) == head) {
                forms.extend(self.producer(
                    name,
                    parameters.len() - function.dictionary_count(),
                    ty,
                ));
            }
        }
        // One of each signature, since the others mostly differ in a constant.
        let is_recursive =
            |form: &Form| form.fields.iter().any(|&f| self.typing.types.mentions(f, head));
        forms.sort_by_key(|form| {
            (is_recursive(form), form.fields.len(), form.name.name.as_str() != "empty")
        });
        let mut distinct: Vec<Form> = Vec::new();
        for form in forms {
            let alike = distinct.iter().filter(|known| known.fields == form.fields).count();
            if alike == 0 || (form.fields.is_empty() && alike < 3) {
                distinct.push(form);
            }
        }
        distinct.truncate(MOST_PRODUCERS);
        distinct
    }

    /// The actions that give a value of an abstract type. A handle is one that a script can feed.
    fn making_actions(&mut self, ty: TypeId) -> Vec<Form> {
        let names = match self.typing.types.is(ty, handle_type()) {
            true => vec![QName::new(sym!("System.IOExts"), sym!("connectToCommand"))],
            false => self.operations_of(ty),
        };
        let action = self.typing.types.named(prelude!("IO"), &[ty]);
        let head = self.typing.types.head(ty);
        let form = |name| {
            let function = self.typing.program.function(name)?;
            let (parameters, Type::Cons(_, results)) = function.ty.split_arrows() else {
                return None;
            };
            matches!(results.first()?, Type::Cons(made, _) if Head::Name(*made) == head)
                .then_some(())?;
            self.producer(name, parameters.len() - function.dictionary_count(), action)
        };
        names.into_iter().filter_map(form).take(MOST_PRODUCERS).collect()
    }

    /// The public operations of the module that declares a type.
    fn operations_of(&mut self, ty: TypeId) -> Vec<QName> {
        let Head::Name(name) = self.typing.types.head(ty) else { return Vec::new() };
        if name.module == sym!("Prelude") {
            return Vec::new();
        }
        let program = self.typing.program;
        let is_written = |name: &QName| {
            let origin = program.function(*name).map(|function| function.origin);
            origin.is_some_and(|origin| !matches!(origin, Origin::Local | Origin::Method))
        };
        self.typing.public_functions(name.module).iter().copied().filter(is_written).collect()
    }

    /// `name` with `given` arguments, if that can have the type `ty`.
    fn producer(&mut self, name: QName, given: usize, ty: TypeId) -> Option<Form> {
        let signature = self.typing.signature(self.typing.program.function(name)?);
        let (_, result) = self.typing.types.split(signature.ty, given);
        self.typing.types.unify(result, ty).then_some(())?;
        let usage = self.typing.settle(signature, None)?;
        let (fields, _) = self.typing.types.split(usage.ty, given);
        Some(Form { name, dictionaries: Some(usage.dictionaries), fields })
    }

    fn consumer(&mut self, name: QName, ty: TypeId, head: Head) -> Option<Consumer> {
        let signature = self.typing.signature(self.typing.program.function(name)?);
        let types = &mut self.typing.types;
        let (parameters, result) = types.split(signature.ty, usize::MAX);
        let position = parameters.iter().position(|&parameter| types.head(parameter) == head)?;
        let is_result_other = !types.mentions(result, head) && !types.is(result, prelude!("Bool"));
        (is_result_other && types.unify(parameters[position], ty)).then_some(())?;
        let usage = self.typing.settle(signature, None)?;
        let (fields, result) = self.typing.types.split(usage.ty, usize::MAX);
        let mut others = fields.iter().enumerate().filter(|&(other, _)| other != position);
        others.all(|(_, &field)| self.has_values(field)).then_some(())?;
        let form = Form { name, dictionaries: Some(usage.dictionaries), fields };
        Some(Consumer { form, position, result })
    }
}

impl Form {
    pub fn term(&self, fields: Vec<Term>) -> Term {
        match &self.dictionaries {
            Some(dictionaries) => Term::Partial(self.name, [dictionaries.clone(), fields].concat()),
            None => constructed(self.name, fields),
        }
    }
}

/// Makes a function evaluate its argument, which may hold a failure.
pub(super) fn strict() -> QName {
    prelude!("$!!")
}

pub(super) fn handle_type() -> QName {
    QName::new(sym!("System.IO"), sym!("Handle"))
}

/// Applied to an abstract type, it has the actions that make a value of it.
fn making_type() -> QName {
    prelude!("<making>")
}

/// The type of the strings that are not empty.
pub(super) fn name_type() -> QName {
    prelude!("<name>")
}

/// The type of what a polymorphic external returns, until the program shows what it expects.
pub(super) fn open_type() -> QName {
    prelude!("<open>")
}

/// Applied to an abstract type, it has that type's constructors.
fn disclosed_type() -> QName {
    prelude!("<disclosed>")
}

/// Keeps a list flat.
pub(super) fn constructed(name: QName, mut fields: Vec<Term>) -> Term {
    match fields.as_mut_slice() {
        [] if name == prelude!("[]") => Term::List(fields),
        [_, Term::List(rest)] if name == prelude!(":") => {
            let rest = std::mem::take(rest);
            fields.truncate(1);
            fields.extend(rest);
            Term::List(fields)
        }
        _ => Term::Constructor(name, fields),
    }
}

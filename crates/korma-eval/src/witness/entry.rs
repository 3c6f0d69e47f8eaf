//! The function that a search calls. That is the operation itself, except for a method whose
//! result only the module of its class can use.
//!
//! Suppose that `layout :: Pretty a => a -> Doc` is a method, and that a `Doc` is an abstract type
//! which holds a function. A failure in that function shows only in `render :: Pretty a => a ->
//! String`. So `render` is called at the type of the instance, and must fail by way of the method.

use korma_flatcurry::is_library;
use korma_flatcurry::{Origin, QName, Term};

use super::targets::OpenTargets;
use crate::Failure;
use crate::heap::{ARGUMENT_ENV, ROOT_ENV, Ref};
use crate::machine::Machine;
use crate::typing::TypeId;
use crate::typing::{Head, Method, Typing, Usage};

pub(super) struct Entry {
    pub function: QName,
    pub usage: Usage,
    /// The method that a failure must pass, if the function only uses it.
    method: Option<QName>,
}

const MOST_USERS: usize = 2;
const MOST_VARIANTS: usize = 3;

impl Entry {
    pub fn of(typing: &mut Typing, operation: QName) -> Option<Entry> {
        Entry::at(typing, operation, |_, _| Some(()))
    }

    /// The operation at other types, if its first constraint is a class of the program's own: at
    /// `String`, and at the instances that do not keep all the defaults of that class.
    pub fn variants(&self, typing: &mut Typing) -> Vec<Entry> {
        let signature = typing.program.function(self.function).map(|it| typing.signature(it));
        let is_own = |&goal: &TypeId| matches!(typing.types.head(goal), Head::Name(it) if !is_library(it.module));
        let Some(goal) = signature.and_then(|it| it.constraints.first().copied()).filter(is_own)
        else {
            return Vec::new();
        };
        let instances = typing.unusual_instances(goal);
        let at_string = Entry::at(typing, self.function, |typing, goal| {
            let (ty, string) = (*typing.types.arguments(goal?).first()?, typing.types.string());
            typing.types.unify(ty, string).then_some(())
        });
        let at_instance = |instance| {
            Entry::at(typing, self.function, |typing, goal| typing.fit(instance, goal?).map(drop))
        };
        let all = at_string.into_iter().chain(instances.into_iter().filter_map(at_instance));
        all.filter(|it| it.usage.dictionaries != self.usage.dictionaries)
            .take(MOST_VARIANTS)
            .collect()
    }

    /// `narrow` is given the first constraint, and may bind its variables.
    fn at(
        typing: &mut Typing,
        operation: QName,
        narrow: impl FnOnce(&mut Typing, Option<TypeId>) -> Option<()>,
    ) -> Option<Entry> {
        typing.types.forget_variables();
        let signature = typing.signature(typing.program.function(operation)?);
        narrow(typing, signature.constraints.first().copied())?;
        let inherited = Method::implemented_by(operation).filter(|method| method.default.is_some());
        Some(Entry {
            function: operation,
            usage: typing.settle(signature, inherited)?,
            method: None,
        })
    }

    /// If this is a method: the functions beside its class that take that instance
    /// and give a plain value, those with the fewest parameters first.
    pub fn users(&self, typing: &mut Typing) -> Vec<Entry> {
        let Some(Method { selector, .. }) = Method::implemented_by(self.function) else {
            return Vec::new();
        };
        let names = typing.public_functions(selector.module);
        let mut users: Vec<Entry> =
            names.iter().filter_map(|&name| self.user(typing, selector, name)).collect();
        users.sort_by_key(|user| typing.types.split(user.usage.ty, usize::MAX).0.len());
        users.truncate(MOST_USERS);
        users
    }

    fn user(&self, typing: &mut Typing, selector: QName, name: QName) -> Option<Entry> {
        let function = typing
            .program
            .function(name)
            .filter(|it| it.origin == Origin::TopLevel && it.dictionary_count() > 0)?;
        let (user, method) =
            (typing.signature(function), typing.signature(typing.program.function(selector)?));
        let types = &mut typing.types;
        let (_, result) = types.split(user.ty, usize::MAX);
        let is_plain =
            matches!(types.head(result), Head::Name(it) if it.module.as_str() == "Prelude");
        let fits = is_plain
            && types.unify(method.ty, self.usage.ty)
            && types.unify(*user.constraints.first()?, *method.constraints.first()?);
        fits.then_some(())?;
        Some(Entry {
            function: name,
            usage: typing.settle(user, None)?,
            method: Some(self.function),
        })
    }

    /// The unevaluated call. A failure in a dictionary counts only if the method is in there.
    pub fn call(&self, machine: &mut Machine, mut arguments: Vec<Ref>) -> Ref {
        let env = if self.method.is_some() { ROOT_ENV } else { ARGUMENT_ENV };
        let build = |dictionary: &Term| machine.build(dictionary, env);
        arguments.splice(..0, self.usage.dictionaries.iter().map(build));
        machine.call(self.function, &arguments, ROOT_ENV)
    }

    pub fn is_sought(&self, targets: &OpenTargets, failure: &Failure) -> bool {
        self.start_of(failure).is_some() && targets.admit(failure)
    }

    /// The position in a failure's chain from which on it is the operation's.
    pub fn start_of(&self, failure: &Failure) -> Option<usize> {
        let Some(method) = self.method else { return Some(0) };
        failure.chain.iter().position(|place| place.function == method)
    }
}

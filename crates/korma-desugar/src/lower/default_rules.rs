//! Default rules (Antoy and Hanus, *Default Rules for Curry*) and deterministic operations, both by
//! set functions.
//!
//! ```text
//! grade n | n > 89 = 'A'       grade._#rules n | n > 89 = ('A', ())
//! grade'default _  = 'F'       grade._#applies n = case grade._#rules n of (_, _) -> ()
//!                              grade n = (case grade._#rules n of (r, _) -> r)
//!                                      ? (case isEmpty (set1 grade._#applies n) of True -> 'F')
//! ```
//!
//! The pair holds a right-hand side unevaluated. So a rule applies exactly if `grade._#rules` has a
//! head normal form, and the default rule does not catch what fails behind a rule that applies.

use korma_base::{QName, Symbol, sym};
use korma_flatcurry::{CaseKind, Reason};
use korma_types::Type;
use korma_types::typed::{self, LocalId, Rule};

use super::Lowerer;
use super::rules::Results;
use crate::core::{Case, Core, Place, Role, Test};

/// The types of an operation's parameters and of its result.
struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

impl<'a> Lowerer<'a> {
    /// The body of a top-level function that has [`typed::Extras`].
    pub(super) fn body_with_extras(
        &mut self,
        function: &'a typed::Function,
        name: Symbol,
        subjects: &[LocalId],
    ) -> Core {
        if !function.extras.is_deterministic {
            return self.all_values(function, name, subjects);
        }
        let signature = self.signature(function, subjects.len());
        let place = Place::call(function.name_span, None);
        let parameters = self.parameters_of(&signature);
        let body = self.all_values(function, name, &parameters);
        let values =
            self.local_function(Role::Values(name), parameters, signature.result, body, place);
        let set = self.set_of(values, subjects, place);
        let place = Place::call(place.span, Some(sym!("selectValue")));
        self.global(set_functions("selectValue"), &[], place).with([set])
    }

    fn all_values(
        &mut self,
        function: &'a typed::Function,
        name: Symbol,
        subjects: &[LocalId],
    ) -> Core {
        let rules = Place::new(function.span, Reason::Rules);
        let (Some((default, standard)), true) =
            (function.rules.split_last(), function.extras.has_default_rule)
        else {
            return self.rules(&function.rules, subjects, rules, Results::Plain);
        };
        let signature = self.signature(function, subjects.len());
        let place = Place::call(function.name_span, Some(name));
        let paired = self.paired_rules(standard, name, &signature, rules, place);
        self.functions.last_mut().into_iter().for_each(|lifted| lifted.extent = function.span);

        let parameters = self.parameters_of(&signature);
        let unit = Core::construct(QName::tuple(0), Vec::new());
        let test = self.open_pair(paired.clone(), &parameters, |_| unit, rules);
        let applies = self.local_function(Role::Applies, parameters, unit_type(), test, place);
        let set = self.set_of(applies, subjects, Place::call(place.span, None));
        let none_applies =
            self.global(set_functions("isEmpty"), &[], Place::call(place.span, None)).with([set]);

        let by_rules = self.open_pair(paired, subjects, Core::Var, rules);
        let fallback = self.rules(std::slice::from_ref(default), subjects, rules, Results::Plain);
        let by_default = Core::if_then_else(none_applies, fallback, Core::Fail(rules), rules);
        Core::Or(Box::new([by_rules, by_default]))
    }

    /// `f._#rules`, as a value.
    fn paired_rules(
        &mut self,
        standard: &'a [Rule],
        name: Symbol,
        signature: &Signature,
        rules: Place,
        call: Place,
    ) -> Core {
        let parameters = self.parameters_of(signature);
        let body = self.rules(standard, &parameters, rules, Results::Paired);
        let pair = Type::apply(Type::Con(QName::tuple(2)), [signature.result.clone(), unit_type()]);
        self.local_function(Role::Rules(name), parameters, pair, body, call)
    }

    fn open_pair(
        &mut self,
        paired: Core,
        arguments: &[LocalId],
        with_result: impl FnOnce(LocalId) -> Core,
        place: Place,
    ) -> Core {
        let fields = self.temporaries(2);
        let body = with_result(fields[0]);
        Core::Case(Box::new(Case {
            kind: CaseKind::Flexible,
            scrutinee: paired.with(arguments.iter().copied().map(Core::Var)),
            branches: vec![(Test::Constructor(QName::tuple(2)), fields, body)],
            default: None,
            place,
        }))
    }

    fn set_of(&self, function: Core, arguments: &[LocalId], place: Place) -> Core {
        let set = self.global(set_functions(&format!("set{}", arguments.len())), &[], place);
        set.with([function]).with(arguments.iter().copied().map(Core::Var))
    }

    fn signature(&self, function: &typed::Function, arity: usize) -> Signature {
        let (mut parameters, mut result) = (Vec::new(), self.type_of(function.id));
        while let Some((parameter, rest)) =
            result.as_function().filter(|_| parameters.len() < arity)
        {
            parameters.push(parameter.clone());
            result = rest;
        }
        Signature { parameters, result: result.clone() }
    }

    fn parameters_of(&mut self, signature: &Signature) -> Vec<LocalId> {
        signature.parameters.iter().map(|ty| self.fresh(ty.clone())).collect()
    }
}

/// A right-hand side of `f._#rules`.
pub(super) fn paired(result: Core) -> Core {
    Core::construct(QName::tuple(2), vec![result, Core::construct(QName::tuple(0), Vec::new())])
}

fn unit_type() -> Type {
    Type::Con(QName::tuple(0))
}

fn set_functions(name: &str) -> QName {
    QName::new(sym!("Control.Search.SetFunctions"), Symbol::new(name))
}

//! Calls of top-level functions, and the dictionaries that they take. A method whose instance is
//! known is called directly.

use korma_base::{Literal, QName, Symbol, prelude, sym};
use korma_types::typed::{Dictionaries, Evidence};
use korma_types::{Instance, ValueKind};

use super::Lowerer;
use crate::core::{Core, Head, Place};

impl Lowerer<'_> {
    /// `name` applied to its dictionaries.
    pub fn global(&self, name: QName, evidence: &[Evidence], place: Place) -> Core {
        let value = self.env.value(name);
        if let (
            Some(ValueKind::Method(position)),
            [Evidence::Instance(instance, context), own @ ..],
        ) = (value.map(|value| value.kind), evidence)
            && let Some(&(name, arity)) = instance.methods.get(position)
        {
            let evidence = self.module.dictionaries(*context).iter().chain(own);
            return Core::call(
                Head::Function(name, arity),
                evidence.map(|e| self.dictionary(e, place)),
                place,
            );
        }
        let head = Head::Function(name, value.map_or(0, |value| value.arity));
        Core::call(head, evidence.iter().map(|evidence| self.dictionary(evidence, place)), place)
    }

    pub fn dictionaries(&self, list: Dictionaries, place: Place) -> impl Iterator<Item = Core> {
        self.module.dictionaries(list).iter().map(move |evidence| self.dictionary(evidence, place))
    }

    /// A Prelude function without dictionaries.
    pub fn prelude_call<const N: usize>(
        &self,
        name: QName,
        arguments: [Core; N],
        place: Place,
    ) -> Core {
        self.global(name, &[], place).with(arguments)
    }

    /// Compares two values of the literal's type.
    pub fn equals_literal(&self, value: Core, literal: Literal, place: Place) -> Core {
        let ty = match literal {
            Literal::Int(_) => prelude!("Int"),
            Literal::Float(_) => prelude!("Float"),
            Literal::Char(_) => prelude!("Char"),
        };
        self.prelude_method(prelude!("Eq"), sym!("=="), ty, place).with([value, Core::Lit(literal)])
    }

    pub fn equals_string(&self, value: Core, text: std::sync::Arc<str>, place: Place) -> Core {
        let characters = self.env.instance_beside_class(prelude!("Eq"), prelude!("Char"));
        let equals = match characters {
            // Older Preludes have no `eqString`.
            Some(characters) if self.env.value(prelude!("eqString")).is_none() => {
                let dictionary = instance_dictionary(characters, [], place);
                self.prelude_method(prelude!("Eq"), sym!("=="), prelude!("[]"), place)
                    .with([dictionary])
            }
            _ => self.global(prelude!("eqString"), &[], place),
        };
        equals.with([value, Core::Str(text)])
    }

    /// A method of one of the Prelude's own instances.
    pub fn prelude_method(&self, class: QName, method: Symbol, ty: QName, place: Place) -> Core {
        let instance = self.env.instance_beside_class(class, ty);
        let found = instance.and_then(|instance| self.implementation(instance, method));
        Core::call(found.unwrap_or(Head::Function(QName::new(class.module, method), 0)), [], place)
    }

    pub fn implementation(&self, instance: &Instance, method: Symbol) -> Option<Head> {
        let methods = &self.env.class(instance.head.class)?.methods;
        let &(name, arity) =
            instance.methods.get(methods.iter().position(|m| m.name == method)?)?;
        Some(Head::Function(name, arity))
    }

    fn dictionary(&self, evidence: &Evidence, place: Place) -> Core {
        match evidence {
            Evidence::Parameter(id) => Core::Var(*id),
            Evidence::Instance(instance, context) => {
                instance_dictionary(instance, self.dictionaries(*context, place), place)
            }
            Evidence::Superclass(selector, subclass) => {
                let subclass = self.dictionary(self.module.evidence(*subclass), place);
                Core::call(Head::Function(*selector, 1), [subclass], place)
            }
            Evidence::Unsolved => Core::Fail(place),
        }
    }
}

/// The function that builds the dictionary still lacks its `()`, so that each use of a method
/// makes its own choices.
pub(crate) fn instance_dictionary(
    instance: &Instance,
    context: impl IntoIterator<Item = Core>,
    place: Place,
) -> Core {
    Core::call(Head::Function(instance.dictionary, instance.context.len() + 1), context, place)
}

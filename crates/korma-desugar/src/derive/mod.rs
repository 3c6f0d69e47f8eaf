//! The methods of derived instances. They behave as those of the official front end, but their
//! size is linear in the number of constructors.

mod comparison;
mod enumeration;
mod read;
mod show;

use korma_base::{QName, Symbol, prelude};
use korma_flatcurry::Reason;
use korma_types::Type;
use korma_types::typed::{self, Dictionaries, LocalId};

use crate::core::{Core, Place, Test};
use crate::lower::Lowerer;

pub(crate) struct Deriver<'d, 'a> {
    lowerer: &'d mut Lowerer<'a>,
    instance: &'a typed::Instance,
    method: Symbol,
    place: Place,
}

/// One constructor of the type.
struct Variant<'a> {
    name: QName,
    types: Vec<Type>,
    labels: Option<Vec<Symbol>>,
    dictionaries: &'a [Dictionaries],
}

impl<'d, 'a> Deriver<'d, 'a> {
    pub fn new(
        lowerer: &'d mut Lowerer<'a>,
        instance: &'a typed::Instance,
        method: Symbol,
    ) -> Self {
        Deriver {
            lowerer,
            instance,
            method,
            place: Place::new(instance.span, Reason::Derived(method)),
        }
    }

    /// The parameters, dictionaries included, and the body.
    pub fn derive(mut self) -> Option<(Vec<LocalId>, Core)> {
        let variants = self.variants()?;
        let (first, last) = (variants.first(), variants.last());
        let (x, y) = (self.lowerer.fresh(Type::Error), self.lowerer.fresh(Type::Error));
        let (parameters, body): (&[_], _) = match self.method.as_str() {
            "==" | "===" => (&[x, y], self.equality(&variants, x, y)),
            "<=" => (&[x, y], self.ordering(&variants, x, y)),
            "aValue" => (
                &[],
                Core::choice(
                    variants.iter().map(|v| self.built_by_method(v)).collect(),
                    self.place,
                ),
            ),
            "minBound" => (&[], self.built_by_method(first?)),
            "maxBound" => (&[], self.built_by_method(last?)),
            "succ" => (&[x], self.step(&variants, variants.get(1..)?, x)),
            "pred" => (&[x], self.step(variants.get(1..)?, &variants, x)),
            "toEnum" => (&[x], self.constructor_at(&variants, x)),
            "fromEnum" => (&[x], self.position_of(&variants, x)),
            "enumFrom" => (&[x], self.range_from(last?, x)?),
            "enumFromThen" => (&[x, y], self.range_from_then(first?, last?, x, y)?),
            "showsPrec" => (&[x, y], self.shows(&variants, x, y)),
            "readsPrec" => (&[x, y], self.reads(&variants, x, y)),
            _ => return None,
        };
        Some(([&self.instance.dictionaries, parameters].concat(), body))
    }

    fn variants(&self) -> Option<Vec<Variant<'a>>> {
        let owner = self.own_type().head()?;
        let names = self.lowerer.env.type_info(owner)?.constructors();
        let variant = |(&name, dictionaries): (&Symbol, &'a Vec<Dictionaries>)| {
            let name = QName::new(owner.module, name);
            let info = self.lowerer.env.constructor(name)?;
            Some(Variant {
                name,
                types: info.fields.clone(),
                labels: info.labels.clone(),
                dictionaries,
            })
        };
        names.iter().zip(&self.instance.fields).map(variant).collect()
    }

    fn own_type(&self) -> &'a Type {
        self.instance.info.head.arguments.first().unwrap_or(&Type::Error)
    }

    /// A method of the derived class, at the type of a field.
    fn field_method(&self, name: QName, field: Dictionaries) -> Core {
        let evidence = self.lowerer.module.dictionaries(field);
        // The dictionary of `Eq` follows that of `Ord`.
        let position = if name == prelude!("==") { evidence.len().saturating_sub(1) } else { 0 };
        self.lowerer.global(name, evidence.get(position..=position).unwrap_or_default(), self.place)
    }

    fn own_method(&self, name: Symbol) -> Option<Core> {
        let head = self.lowerer.implementation(&self.instance.info, name)?;
        Some(Core::call(
            head,
            self.instance.dictionaries.iter().copied().map(Core::Var),
            self.place,
        ))
    }

    fn call<const N: usize>(&self, name: QName, arguments: [Core; N]) -> Core {
        self.lowerer.prelude_call(name, arguments, self.place)
    }

    fn compare_ints(&self, operator: Symbol, left: Core, right: Core) -> Core {
        self.lowerer
            .prelude_method(prelude!("Ord"), operator, prelude!("Int"), self.place)
            .with([left, right])
    }

    /// The constructor with the derived method itself in every field.
    fn built_by_method(&self, variant: &Variant) -> Core {
        let name = QName::new(self.instance.info.head.class.module, self.method);
        Core::construct(
            variant.name,
            variant.dictionaries.iter().map(|&field| self.field_method(name, field)).collect(),
        )
    }

    /// A case with a branch for each of `variants`, which fails for the other constructors.
    fn case<'v>(
        &mut self,
        subject: LocalId,
        variants: impl IntoIterator<Item = &'v Variant<'a>>,
        mut branch: impl FnMut(&mut Self, usize, &Variant, &[LocalId]) -> Core,
    ) -> Core
    where
        'a: 'v,
    {
        let branches = variants.into_iter().enumerate().map(|(position, variant)| {
            let fields = self.lowerer.temporaries(variant.types.len());
            let body = branch(self, position, variant, &fields);
            (Test::Constructor(variant.name), fields, body)
        });
        let branches: Vec<_> = branches.collect();
        if branches.is_empty() {
            return Core::Fail(self.place);
        }
        let default = self.lowerer.failure_unless_complete(&branches, self.place);
        Core::flexible(subject, branches, default, self.place)
    }

    /// The precedence above which the constructor with its fields needs parentheses, and whether
    /// it stands between them.
    fn notation(&self, variant: &Variant) -> (usize, bool) {
        const APPLICATION: usize = 10;
        const UNDECLARED: u8 = 9;
        let name = variant.name.name;
        if name.is_operator() && variant.types.len() == 2 && variant.labels.is_none() {
            (self.lowerer.module.precedences.get(&name).copied().unwrap_or(UNDECLARED).into(), true)
        } else {
            (APPLICATION, false)
        }
    }
}

/// Gives the constructors that `case` leaves out the value `default`.
fn or_else(mut case: Core, default: Core) -> Core {
    if let Core::Case(case) = &mut case
        && let Some(failure) = &mut case.default
    {
        *failure = default;
    }
    case
}

//! The language between typed Curry and FlatCurry. Unlike FlatCurry it has local functions,
//! applications to any number of arguments, and spans.

use std::sync::Arc;

use korma_base::{Literal, QName, Span, Symbol, prelude};
use korma_flatcurry::{CaseKind, Reason};
use korma_types::Type;
use korma_types::typed::LocalId;

#[derive(Clone, Debug)]
pub(crate) enum Core {
    Var(LocalId),
    Lit(Literal),
    Str(Arc<str>),
    List(Vec<Core>),
    Call(Box<Call>),
    Let(Vec<(LocalId, Core)>, Box<Core>),
    /// Each first variable is another name for the second.
    Alias(Vec<(LocalId, LocalId)>, Box<Core>),
    Free(Vec<LocalId>, Box<Core>),
    Or(Box<[Core; 2]>),
    Case(Box<Case>),
    /// Has the type of the local.
    Typed(Box<Core>, LocalId),
    Fail(Place),
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub head: Head,
    /// One that the user did not write has the empty span.
    pub arguments: Vec<(Core, Span)>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Head {
    /// With its arity, as is a constructor.
    Function(QName, usize),
    Constructor(QName, usize),
    /// An index into the definition's local functions.
    Local(usize),
    Value(Core),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub kind: CaseKind,
    pub scrutinee: Core,
    pub branches: Vec<(Test, Vec<LocalId>, Core)>,
    pub default: Option<Core>,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Constructor(QName),
    Literal(Literal),
}

/// What becomes a site of the source map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub span: Span,
    pub reason: Reason,
    /// For a match: what is matched.
    pub subject: Span,
}

/// A top-level function, or a local one before it is lifted.
#[derive(Debug)]
pub(crate) struct Function {
    pub role: Role,
    pub span: Span,
    pub extent: Span,
    /// With its dictionaries.
    pub ty: Type,
    pub parameters: Vec<LocalId>,
    /// None for an external, and for a local function that nothing uses.
    pub body: Option<Core>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Named(Symbol),
    Lambda,
    /// Takes this variable, if it has a name, out of a lazy pattern.
    Selector(Option<Symbol>),
    /// The part of a method's selector that takes the dictionary apart.
    Projection,
    /// The standard rules of this operation, which has a default rule.
    Rules(Symbol),
    /// Has a value if one of those applies.
    Applies,
    /// All values of this operation, which keeps only one of them.
    Values(Symbol),
}

impl Place {
    pub fn new(span: Span, reason: Reason) -> Place {
        Place { span, reason, subject: Span::default() }
    }

    pub fn call(span: Span, name: Option<Symbol>) -> Place {
        Place::new(span, Reason::Call(name))
    }
}

impl Core {
    pub fn call(head: Head, arguments: impl IntoIterator<Item = Core>, place: Place) -> Core {
        let arguments = arguments.into_iter().map(|argument| (argument, Span::default())).collect();
        Core::Call(Box::new(Call { head, arguments, place }))
    }

    pub fn construct(name: QName, fields: Vec<Core>) -> Core {
        let head = Head::Constructor(name, fields.len());
        Core::call(head, fields, Place::call(Span::default(), None))
    }

    pub fn bool(value: bool) -> Core {
        Core::construct(if value { prelude!("True") } else { prelude!("False") }, Vec::new())
    }

    pub fn int(value: usize) -> Core {
        Core::Lit(Literal::int(value))
    }

    /// Adds arguments. `span` covers the whole application.
    pub fn apply(self, arguments: impl IntoIterator<Item = (Core, Span)>, span: Span) -> Core {
        let mut call = match self {
            Core::Call(call) => call,
            value => {
                let place = Place::call(span, None);
                Box::new(Call { head: Head::Value(value), arguments: Vec::new(), place })
            }
        };
        call.arguments.extend(arguments);
        call.place.span = span;
        Core::Call(call)
    }

    /// Adds arguments that the user did not write.
    pub fn with(self, arguments: impl IntoIterator<Item = Core>) -> Core {
        let span = if let Core::Call(call) = &self { call.place.span } else { Span::default() };
        self.apply(arguments.into_iter().map(|argument| (argument, Span::default())), span)
    }

    pub fn if_then_else(condition: Core, then: Core, otherwise: Core, place: Place) -> Core {
        let branch = |name, body| (Test::Constructor(name), Vec::new(), body);
        let branches = vec![branch(prelude!("True"), then), branch(prelude!("False"), otherwise)];
        Core::Case(Box::new(Case {
            kind: CaseKind::Rigid,
            scrutinee: condition,
            branches,
            default: None,
            place,
        }))
    }

    /// A flexible case on a variable.
    pub fn flexible(
        subject: LocalId,
        branches: Vec<(Test, Vec<LocalId>, Core)>,
        default: Option<Core>,
        place: Place,
    ) -> Core {
        let (kind, scrutinee) = (CaseKind::Flexible, Core::Var(subject));
        Core::Case(Box::new(Case { kind, scrutinee, branches, default, place }))
    }

    /// The choice between all of `options`, in their order.
    pub fn choice(mut options: Vec<Core>, place: Place) -> Core {
        const LONGEST_CHAIN: usize = 32;
        match options.len() {
            0 | 1 => options.pop().unwrap_or(Core::Fail(place)),
            length => {
                let right =
                    options.split_off(if length > LONGEST_CHAIN { length / 2 } else { length - 1 });
                Core::Or(Box::new([Core::choice(options, place), Core::choice(right, place)]))
            }
        }
    }

    pub fn let_in(bindings: Vec<(LocalId, Core)>, body: Core) -> Core {
        if bindings.is_empty() { body } else { Core::Let(bindings, Box::new(body)) }
    }

    pub fn for_each_child(&self, visit: &mut impl FnMut(&Core)) {
        match self {
            Core::Var(_) | Core::Lit(_) | Core::Str(_) | Core::Fail(_) => {}
            Core::List(items) => items.iter().for_each(visit),
            Core::Call(call) => {
                if let Head::Value(value) = &call.head {
                    visit(value);
                }
                call.arguments.iter().for_each(|(argument, _)| visit(argument));
            }
            Core::Let(bindings, body) => {
                bindings.iter().for_each(|(_, bound)| visit(bound));
                visit(body);
            }
            Core::Alias(_, body) | Core::Free(_, body) | Core::Typed(body, _) => visit(body),
            Core::Or(options) => options.iter().for_each(visit),
            Core::Case(case) => {
                visit(&case.scrutinee);
                case.branches.iter().for_each(|(_, _, body)| visit(body));
                case.default.iter().for_each(visit);
            }
        }
    }

    /// Whether it has more than `limit` nodes. Looks at no more than it must.
    pub fn is_larger_than(&self, limit: usize) -> bool {
        fn spend(core: &Core, budget: &mut isize) {
            *budget -= 1;
            if *budget >= 0 {
                core.for_each_child(&mut |child| spend(child, budget));
            }
        }
        let mut budget = limit as isize;
        spend(self, &mut budget);
        budget < 0
    }
}

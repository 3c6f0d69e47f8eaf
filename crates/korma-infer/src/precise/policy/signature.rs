//! What the type of a function suggests of how it treats its arguments.

use korma_base::prelude;
use korma_flatcurry::Type;
use korma_kernel::{Callee, Rule, Sort, Types};

/// The largest rule that is taken to count the elements of a list.
const SMALL_COUNTER: usize = 20;

#[derive(Clone, Copy)]
pub struct Signature {
    /// A bit for each of the first parameters that is a dictionary, and for each that is a function.
    pub dictionaries: u64,
    pub functions: u64,
    /// A truth value or a type variable among its parameters suggests that it chooses between its
    /// arguments, or ignores some.
    pub may_skip_arguments: bool,
    /// It is a small recursion from lists of anything to an integer, as `length` is.
    pub counts: bool,
    pub is_predicate: bool,
    pub gives_list: bool,
    pub gives_text: bool,
    pub is_action: bool,
    pub builds_closures: bool,
}

impl Signature {
    pub fn of(callee: &Callee, rule: &Rule, types: &Types) -> Signature {
        let (parameters, result) = callee.function.map(|it| it.ty.split_arrows()).unzip();
        let parameters = parameters.unwrap_or_default();
        let bits = |test: &dyn Fn(&Type) -> bool| {
            parameters.iter().take(64).rev().fold(0, |bits, ty| bits << 1 | u64::from(test(ty)))
        };
        let dictionaries = bits(&|ty| ty.as_dictionary().is_some());
        let may_skip_arguments = parameters.iter().any(|ty| may_steer(ty));
        let gives_list = result.map(Sort::of) == Some(Sort::List);
        Signature {
            dictionaries,
            functions: bits(&|ty| matches!(ty.without_quantifiers(), Type::Func(_)))
                & !dictionaries,
            may_skip_arguments,
            counts: rule.strict.is_some()
                && rule.calls_itself
                && rule.size <= SMALL_COUNTER
                && result.map(Sort::of) == Some(Sort::Int)
                && parameters.iter().all(|ty| is_counted(ty)),
            gives_list,
            gives_text: matches!(result, Some(Type::Cons(_, element))
                if gives_list && element.iter().all(|it| Sort::of(it) == Sort::Char)),
            is_action: matches!(result, Some(Type::Cons(name, _)) if *name == prelude!("IO")),
            is_predicate: matches!(result, Some(Type::Cons(name, _)) if *name == prelude!("Bool")),
            // Only asked of the combinators of other modules, and costly to find.
            builds_closures: !may_skip_arguments
                && !callee.in_module
                && result.is_some_and(|ty| types.may_hold_functions(ty)),
        }
    }
}

/// Whether a parameter of this type may decide what becomes of the others.
fn may_steer(ty: &Type) -> bool {
    match ty {
        Type::Cons(name, arguments) => *name == prelude!("Bool") || arguments.iter().any(may_steer),
        Type::Var(_) | Type::Func(_) | Type::Forall(_) => true,
    }
}

fn is_counted(ty: &Type) -> bool {
    match (Sort::of(ty), ty) {
        (Sort::List, Type::Cons(_, element)) => matches!(element[..], [Type::Var(_)]),
        (sort, _) => sort == Sort::Int,
    }
}

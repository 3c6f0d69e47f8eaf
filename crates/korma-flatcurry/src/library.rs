//! What sets the standard library apart from the user's code.

use korma_base::{QName, Symbol, prelude};

use crate::{Body, Expr, Function};

/// Whether this is the name of a module of the base library, whichever copy of it is in use.
pub fn is_library(module: Symbol) -> bool {
    match module.as_str().split_once('.') {
        None => matches!(module.as_str(), "Prelude" | "Numeric"),
        Some(("Control", rest)) => {
            matches!(rest, "Applicative" | "Monad") || rest.starts_with("Search.")
        }
        Some(("Data", rest)) => {
            matches!(rest, "Char" | "Either" | "Function" | "IORef" | "List" | "Maybe" | "Monoid")
                || matches!(rest, "Functor.Compose" | "Functor.Const" | "Functor.Identity")
        }
        Some(("System", rest)) => {
            matches!(rest, "CPUTime" | "Console.GetOpt" | "Environment" | "IO" | "IO.Unsafe")
        }
        Some(parts) => matches!(
            parts,
            ("Curry", "Compiler.Distribution")
                | ("Debug", "Trace")
                | ("Test", "Prop" | "Prop.Types")
                | ("Text", "Show")
        ),
    }
}

impl Function {
    /// Whether it is a function of the library that calls `error` for a bad argument, as `fromJust`
    /// does. Such a call aborts the program, and leaves its caller without a value. One that calls
    /// `error` whatever its arguments, such as a property of `Test.Prop`, is not meant to be run.
    pub fn rejects_arguments(&self) -> bool {
        let Body::Rule { expr, .. } = &self.body else { return false };
        if !is_library(self.name.module) {
            return false;
        }
        let (mut has_case, mut calls_error) = (false, false);
        expr.walk(&mut |expr| has_case |= matches!(expr, Expr::Case(_)));
        self.for_each_callee(|callee: QName| calls_error |= callee == prelude!("error"));
        has_case && calls_error
    }
}

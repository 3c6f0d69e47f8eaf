//! Where each function, call and missing branch comes from, and what the user calls it.

use korma_base::{Span, Symbol};
use rustc_hash::FxHashMap;

use crate::{SiteId, Var};

/// The source of one module's functions, by their FlatCurry names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub functions: FxHashMap<Symbol, FunctionSource>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionSource {
    /// The name in the source: `go` for a local function, `show` for a method.
    /// A lambda and a selector for a lazy pattern have none.
    pub name: Option<Symbol>,
    /// For a method or a dictionary: `instance Show Loud`, or `class Shape`.
    pub container: Option<Symbol>,
    /// For a lifted function or a selector: the FlatCurry name of the outermost function around it.
    pub owner: Option<Symbol>,
    /// The name in the first rule, or else what the function was generated from.
    pub span: Span,
    /// All of the definition.
    pub extent: Span,
    /// How many of the leading parameters are variables of enclosing functions.
    pub captured: usize,
    pub sites: Vec<Site>,
    /// The variables that have a name in the source.
    pub variables: Vec<(Var, Symbol)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// For a call: all of it, with its arguments. For a match: the construct that lacks a case.
    pub span: Span,
    pub reason: Reason,
    /// For a call: the span of each FlatCurry argument, empty for one that the user did not write.
    /// For a match: the span of what is matched, if it was written.
    pub arguments: Box<[Span]>,
}

/// What a site is in the source. A case and the `failed` in it have the same site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A call, or the use of a function as a value, with the name that the user wrote.
    /// An `apply` has the name at the head of its application, if there is one.
    Call(Option<Symbol>),
    /// The patterns of a function's rules. The span covers the rules.
    Rules,
    /// The guards of a rule, when none holds.
    Guards,
    /// The alternatives of a `case` or `fcase`, with their guards.
    Alternatives,
    LambdaPattern,
    /// A pattern in a `let` or `where`, or under `~`.
    LazyPattern,
    /// The selector of this record field.
    FieldSelection(Symbol),
    RecordUpdate,
    FunctionalPattern,
    /// A variable that stands twice in a rule's patterns.
    NonLinearPattern,
    /// The call of `error` for this method, which has no definition.
    MissingMethod(Symbol),
    /// Code of this derived method.
    Derived(Symbol),
}

impl FunctionSource {
    pub fn site(&self, id: SiteId) -> Option<&Site> {
        self.sites.get(id.0 as usize)
    }

    pub fn variable_name(&self, var: Var) -> Option<Symbol> {
        self.variables.iter().find(|(known, _)| *known == var).map(|&(_, name)| name)
    }
}

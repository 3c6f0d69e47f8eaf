//! A module's verdicts, as its user sees them.

use std::fmt;
use std::sync::Arc;

use korma_eval::{Namespace, Scope};
use korma_flatcurry::{Function, FunctionSource, Origin, Visibility};
use korma_infer::{Condition, Judgement, Lack};
pub(crate) use korma_report::is_written;
use korma_report::parameter_names;
use korma_resolve::{OutlineKind, outline};
use rustc_hash::FxHashSet;

use crate::compile::{compiled, flatcurry, is_complete, resolved};
use crate::database::Db;
use crate::file::decoded;
use crate::judge::is_settled;
use crate::program::FunctionId;
use crate::witness::witness;
use crate::{Method, Module, Phase, Text};

/// What is known of one FlatCurry function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Its FlatCurry name, without the module.
    pub name: &'static str,
    /// What it was in the source.
    pub origin: Origin,
    /// Whether it is public in FlatCurry.
    pub is_exported: bool,
    /// The line of its first rule.
    pub line: usize,
    /// What was proved of all its branches.
    pub verdict: Verdict,
    /// For a conditional operation: a Curry expression where one says it, else a description.
    pub condition: Option<String>,
    /// What was proved of its having a value. `None` under the paper's method.
    pub value: Option<Value>,
    /// For a conditional value, in the same form as `condition`.
    pub value_condition: Option<String>,
    /// The names that both conditions give to the parameters.
    pub parameters: Vec<String>,
    /// A call, in Curry syntax, that korma has run and seen fail in some branch.
    pub witness: Option<String>,
}

/// What was proved of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No call fails.
    Total,
    /// No call that meets the condition fails.
    Conditional,
    /// No condition was found.
    Failing,
}

/// Whether a call of an operation can end with no value at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// No call can.
    Always,
    /// Only through a search, or because the operation is meant to fail.
    Search,
    /// No call that meets the value's condition can.
    Conditional,
    /// None of these was proved.
    Unproved,
}

impl Operation {
    /// Whether it is a top-level function or a method that the user wrote.
    pub fn is_written(&self) -> bool {
        is_written(self.origin)
    }
}

impl Verdict {
    /// `total`, `conditional` or `failing`
    pub fn as_str(self) -> &'static str {
        match self {
            Verdict::Total => "total",
            Verdict::Conditional => "conditional",
            Verdict::Failing => "failing",
        }
    }
}

impl Value {
    /// `always`, `search`, `conditional` or `unproved`
    pub fn as_str(self) -> &'static str {
        match self {
            Value::Always => "always",
            Value::Search => "search",
            Value::Conditional => "conditional",
            Value::Unproved => "unproved",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

#[salsa::tracked]
pub(crate) fn operations(db: &dyn Db, module: Module, with_witnesses: bool) -> Arc<[Operation]> {
    let functions = flatcurry(db, module).functions.iter();
    let (sources, text) =
        (&compiled(db, module).source_map.functions, &decoded(db, module.source(db)).0);
    // Most functions are settled by the paper's method, and need no queries of their own.
    let describe = |function: &Arc<Function>| match function.name.name {
        name if is_settled(db, module, name) => Some(total(db, function, sources.get(&name), text)),
        name if with_witnesses => operation(db, FunctionId::new(db, module, name)),
        name => without_witness(db, FunctionId::new(db, module, name)),
    };
    db.shared().activity.measure(Phase::Report, || functions.filter_map(describe).collect())
}

pub(crate) fn operation(db: &dyn Db, id: FunctionId<'_>) -> Option<Operation> {
    let mut operation = without_witness(db, id)?;
    if operation.verdict != Verdict::Total {
        operation.witness = witness(db, id).as_ref().map(|witness| witness.text.clone());
    }
    Some(operation)
}

fn without_witness(db: &dyn Db, id: FunctionId<'_>) -> Option<Operation> {
    let (function, source) = (id.function(db)?, id.source(db));
    let judgement = id.judgement(db).filter(|judgement| is_judged(judgement))?;
    let mut operation = total(db, function, source, &decoded(db, id.module(db).source(db)).0);
    let mut names = Vec::new();
    let mut in_curry = |condition: &Condition| {
        names = parameter_names(function, source);
        Some(condition.to_curry_in(&names, &|name| id.program(db).spell(name, Namespace::Value)))
    };
    (operation.verdict, operation.condition) = match &judgement.verdict {
        korma_infer::Verdict::Total => (Verdict::Total, None),
        korma_infer::Verdict::Conditional(condition) => (Verdict::Conditional, in_curry(condition)),
        korma_infer::Verdict::Failing => (Verdict::Failing, None),
    };
    (operation.value, operation.value_condition) = match id.value(db).map(|it| &it.value) {
        None => (None, None),
        Some(korma_infer::Value::Always) => (Some(Value::Always), None),
        Some(korma_infer::Value::Search) => (Some(Value::Search), None),
        Some(korma_infer::Value::Conditional(it)) => (Some(Value::Conditional), in_curry(it)),
        Some(korma_infer::Value::Unproved) => (Some(Value::Unproved), None),
    };
    names.retain(|name| !name.is_empty());
    Some(Operation { parameters: names, ..operation })
}

fn total(
    db: &dyn Db,
    function: &Function,
    source: Option<&FunctionSource>,
    text: &Text,
) -> Operation {
    Operation {
        name: function.name.name.as_str(),
        origin: function.origin,
        is_exported: function.visibility == Visibility::Public,
        line: text.line_of(source.map_or(0, |source| source.span.start)),
        verdict: Verdict::Total,
        condition: None,
        value: (db.shared().options.method == Method::Precise).then_some(Value::Always),
        value_condition: None,
        parameters: Vec::new(),
        witness: None,
    }
}

/// Nothing is said of what rests on a function that did not compile.
pub(crate) fn is_judged(judgement: &Judgement) -> bool {
    !judgement.causes.iter().any(|cause| matches!(cause.lack, Lack::UnknownFunction(_)))
}

/// How many of the module's functions and instance methods an error keeps from being `judged`.
pub(crate) fn count_unchecked(db: &dyn Db, module: Module, judged: &[Operation]) -> usize {
    let tree = (!is_complete(db, module)).then(|| resolved(db, module).as_ref()).flatten();
    let items = tree.map(|resolved| outline(&resolved.module)).unwrap_or_default();
    let functions = items.iter().flat_map(|item| match item.kind {
        OutlineKind::Function => std::slice::from_ref(item),
        OutlineKind::Instance => &item.children[..],
        _ => &[],
    });
    let text = &decoded(db, module.source(db)).0;
    let own = judged.iter().filter(|it| it.is_written() || it.origin == Origin::External);
    let lines: FxHashSet<usize> = own.map(|operation| operation.line).collect();
    functions.filter(|item| !lines.contains(&text.line_of(item.name_span.start))).count()
}

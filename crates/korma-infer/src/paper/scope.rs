//! What is known of the values in scope at one point of a rule: the paper's environments `Γ` and
//! its sets of variable types `Δ`.
//!
//! Each value is a node with a type and a source. When a case evaluates a node, that tells of its
//! source too. After `y = null xs`, the branch `False` of a case on `y` leaves one row of `null`'s
//! in/out type, `{:} ↦ {False}`, so `xs` is `{:}` there. Nothing flows from a call to its arguments
//! before a case has evaluated it: a lazy binding that is never needed proves nothing.

use std::cell::RefCell;
use std::sync::Arc;

use korma_base::{QName, components, prelude};
use korma_flatcurry::{
    Binding, Branch, Case, Comb, Constructor, Expr, Literal, Pattern, Program, TypeDecl,
    TypeDefinition, Var, missing_constructors,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::domain::{AbstractType, Domain, Head};
use super::summary::{Row, Summaries, Summary};

/// How many nodes one observation may reach, and how far one refreshment looks back.
const REACH: usize = 32;

/// A default that stands for more constructors than this narrows nothing, or large enumerations
/// would cost quadratic time.
pub const WIDEST_DEFAULT: usize = 64;

/// What stays the same while one rule is walked.
pub struct Context<'a, D: Domain> {
    pub domain: &'a D,
    pub program: &'a dyn Program,
    pub summaries: &'a Summaries<D::Type>,
    pub names: &'a ConstructorNames,
}

/// For each type that was asked for.
pub type ConstructorNames = RefCell<FxHashMap<QName, Arc<[QName]>>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(usize);

pub type Nodes = SmallVec<[NodeId; 4]>;

pub struct Scope<'a, D: Domain> {
    pub cx: &'a Context<'a, D>,
    /// How many rows and nodes have been looked at.
    pub steps: usize,
    arity: usize,
    /// The parameters come first.
    nodes: Vec<Node<'a, D::Type>>,
    variables: Vec<Option<NodeId>>,
    /// The types that narrowing has replaced.
    trail: Vec<(NodeId, D::Type)>,
}

struct Node<'a, T> {
    ty: T,
    source: Source<'a, T>,
}

#[derive(Clone)]
enum Source<'a, T> {
    Opaque,
    Call(&'a [Row<T>], Nodes),
    Field(Field),
}

#[derive(Clone, Copy)]
struct Field {
    parent: NodeId,
    constructor: QName,
    arity: usize,
    index: usize,
}

/// One way through a case.
#[derive(Clone, Copy)]
pub enum Arm<'e> {
    Branch(&'e Branch),
    Default(&'e Case, &'e Expr),
}

/// A state to go back to when an arm is left.
pub struct Mark {
    nodes: usize,
    trail: usize,
}

impl<'a, D: Domain> Context<'a, D> {
    /// `None` for a function that is unknown, or does not have this arity.
    pub fn callee(&self, call: &Comb, lacking: u32) -> Option<&'a Summary<D::Type>> {
        let summary = self.summaries.get(&call.name)?;
        (summary.arity == call.arguments.len() + lacking as usize).then_some(summary)
    }

    pub fn literal(&self, literal: &Literal) -> D::Type {
        self.domain.pattern(Head::Literal(literal.clone()), 0)
    }

    pub fn constructor(&self, constructor: &Constructor) -> D::Type {
        self.domain.pattern(Head::Constructor(constructor.name), constructor.fields.len())
    }

    pub fn pattern(&self, pattern: &Pattern) -> D::Type {
        match pattern {
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::Constructor(name, fields) => {
                self.domain.pattern(Head::Constructor(*name), fields.len())
            }
        }
    }

    /// `None` for a case on literals, or on a type that is not known.
    pub fn matched_type(&self, case: &Case) -> Option<&'a TypeDecl> {
        Some(self.program.constructor(case.branches.first()?.pattern.constructor()?)?.0)
    }

    pub fn constructor_names(&self, decl: &TypeDecl) -> Arc<[QName]> {
        let list = || decl.constructors().iter().map(|constructor| constructor.name).collect();
        Arc::clone(self.names.borrow_mut().entry(decl.name).or_insert_with(list))
    }

    /// The type of a list, from as many elements as the domain can describe.
    pub fn list(&self, mut elements: impl Iterator<Item = D::Type>) -> D::Type {
        const LONGEST: usize = 64;
        let front = Vec::from_iter(elements.by_ref().take(self.domain.depth().min(LONGEST)));
        let end = match elements.next() {
            None => self.domain.pattern(Head::Constructor(prelude!("[]")), 0),
            Some(_) => D::Type::top(),
        };
        front.into_iter().rfold(end, |tail, element| {
            self.domain.construct(Head::Constructor(prelude!(":")), [element, tail])
        })
    }

    pub fn string(&self, text: &str) -> D::Type {
        self.list(text.chars().map(|c| self.literal(&Literal::Char(c))))
    }

    /// Curry systems may erase a newtype, and then its match evaluates nothing.
    fn is_newtype(&self, constructor: QName) -> bool {
        let found = self.program.constructor(constructor);
        found.is_some_and(|(decl, _)| matches!(decl.definition, TypeDefinition::Newtype(_)))
    }
}

impl<'a, D: Domain> Scope<'a, D> {
    pub fn new(cx: &'a Context<'a, D>, parameters: &[Var], types: &[D::Type]) -> Self {
        let (nodes, variables, trail) = (Vec::with_capacity(16), vec![None; 16], Vec::new());
        let mut scope = Scope { cx, steps: 0, arity: parameters.len(), nodes, variables, trail };
        for (index, &var) in parameters.iter().enumerate() {
            let node = scope.opaque(types.get(index).cloned().unwrap_or_else(D::Type::top));
            scope.bind(var, node);
        }
        scope
    }

    pub fn ty(&self, node: NodeId) -> &D::Type {
        &self.nodes[node.0].ty
    }

    /// Whether it may be any value, and no in/out type says more of it.
    pub fn is_arbitrary(&self, node: NodeId) -> bool {
        self.ty(node).is_top() && !matches!(self.nodes[node.0].source, Source::Call(..))
    }

    pub fn parameter_types(&self) -> Vec<D::Type> {
        self.nodes[..self.arity].iter().map(|node| node.ty.clone()).collect()
    }

    pub fn bind(&mut self, var: Var, node: NodeId) {
        if self.variables.len() <= var as usize {
            self.variables.resize(var as usize + 1, None);
        }
        self.variables[var as usize] = Some(node);
    }

    /// Binds a variable that may stand for any value.
    pub fn bind_unknown(&mut self, var: Var) {
        let node = self.opaque(D::Type::top());
        self.bind(var, node);
    }

    pub fn variable(&mut self, var: Var) -> NodeId {
        let bound = self.variables.get(var as usize).copied().flatten();
        bound
            .filter(|node| node.0 < self.nodes.len())
            .unwrap_or_else(|| self.opaque(D::Type::top()))
    }

    pub fn opaque(&mut self, ty: D::Type) -> NodeId {
        self.push(ty, Source::Opaque)
    }

    pub fn call(&mut self, callee: &'a Summary<D::Type>, arguments: Nodes) -> NodeId {
        let ty = match arguments.iter().all(|&argument| self.ty(argument).is_top()) {
            true => callee.result.clone(),
            false => self.output(&callee.in_out, &arguments),
        };
        self.push(ty, Source::Call(&callee.in_out, arguments))
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (node, ty) in self.trail.drain(mark.trail..).rev() {
            self.nodes[node.0].ty = ty;
        }
        self.nodes.truncate(mark.nodes);
    }

    /// Assumes that `scrutinee` takes this arm, and says whether it can.
    pub fn enter(&mut self, scrutinee: NodeId, arm: Arm) -> bool {
        let cx = self.cx;
        let pattern = match arm {
            Arm::Branch(branch) => &branch.pattern,
            Arm::Default(case, _) => {
                let most = case.branches.len() + WIDEST_DEFAULT;
                let narrow = cx.matched_type(case).filter(|it| it.constructors().len() <= most);
                let Some(few) = narrow.and_then(|_| missing_constructors(case, cx.program)) else {
                    return true;
                };
                let pattern = D::Type::join(few.into_iter().map(|each| cx.constructor(each)));
                return self.observe(scrutinee, &pattern);
            }
        };
        let &Pattern::Constructor(constructor, ref fields) = pattern else {
            return self.observe(scrutinee, &cx.pattern(pattern));
        };
        if fields.len() == 1 && cx.is_newtype(constructor) {
            self.bind_unknown(fields[0]);
            return true;
        }
        if !self.observe(scrutinee, &cx.pattern(pattern)) {
            return false;
        }
        for (index, &var) in fields.iter().enumerate() {
            let ty = self.ty(scrutinee).field(&Head::Constructor(constructor), index);
            let field = Field { parent: scrutinee, constructor, arity: fields.len(), index };
            let node = self.push(ty, Source::Field(field));
            self.bind(var, node);
        }
        true
    }

    /// Whether evaluating `node` can give a value that matches `pattern`.
    pub fn admits(&mut self, node: NodeId, pattern: &D::Type) -> bool {
        let mark = self.mark();
        let possible = self.observe(node, pattern);
        self.undo(mark);
        possible
    }

    /// Whether `node` has this type, given what has been learnt since it was made.
    pub fn proves(&mut self, node: NodeId, required: &D::Type) -> bool {
        self.ty(node).is_within(required) || {
            self.refresh(node, &mut { REACH });
            self.ty(node).is_within(required)
        }
    }

    /// The parameter that `node` is a part of, with the type that it must have for `node` to have
    /// the `required` one. `None` if the domain has no such type.
    pub fn on_parameter(
        &self,
        mut node: NodeId,
        mut required: D::Type,
    ) -> Option<(usize, D::Type)> {
        while let Source::Field(field) = self.nodes[node.0].source {
            if required.depth() >= self.cx.domain.depth() {
                return None;
            }
            let siblings = self.cx.program.constructor(field.constructor)?.0.constructors().iter();
            let others = siblings.filter(|sibling| sibling.name != field.constructor);
            let others = others.map(|sibling| self.cx.constructor(sibling));
            required = D::Type::join(others.chain([self.around(field, required)]));
            node = field.parent;
        }
        (node.0 < self.arity).then_some((node.0, required))
    }

    fn push(&mut self, ty: D::Type, source: Source<'a, D::Type>) -> NodeId {
        self.steps += 1;
        self.nodes.push(Node { ty, source });
        NodeId(self.nodes.len() - 1)
    }

    fn narrow(&mut self, node: NodeId, ty: D::Type) {
        self.trail.push((node, std::mem::replace(&mut self.nodes[node.0].ty, ty)));
    }

    fn observe(&mut self, node: NodeId, pattern: &D::Type) -> bool {
        self.propagate(node, pattern, &mut { REACH })
    }

    /// Records that `node` has been evaluated to `pattern`. Says whether that is possible.
    fn propagate(&mut self, node: NodeId, pattern: &D::Type, fuel: &mut usize) -> bool {
        if pattern.is_top() || *fuel == 0 {
            return true;
        }
        *fuel -= 1;
        let narrowed = self.ty(node).matched(pattern);
        if narrowed.is_bottom() {
            return false;
        }
        self.narrow(node, narrowed);
        match self.nodes[node.0].source.clone() {
            Source::Field(field) if self.cx.domain.depth() > 1 => {
                self.propagate(field.parent, &self.around(field, pattern.clone()), fuel)
            }
            Source::Opaque | Source::Field(_) => true,
            Source::Call(rows, arguments) => {
                let mut rows = self.applicable(rows, &arguments);
                rows.retain(|row| row.output.meet(self.ty(node)).can_match(pattern));
                !rows.is_empty()
                    && arguments.iter().enumerate().all(|(index, &argument)| {
                        let inputs = rows.iter().map(|row| row.inputs[index].clone());
                        self.propagate(argument, &D::Type::join(inputs), fuel)
                    })
            }
        }
    }

    /// Computes a node's type again from its source.
    fn refresh(&mut self, node: NodeId, fuel: &mut usize) {
        let Some(rest) = fuel.checked_sub(1) else { return };
        *fuel = rest;
        let ty = match self.nodes[node.0].source.clone() {
            Source::Opaque => return,
            Source::Field(field) => {
                self.ty(field.parent).field(&Head::Constructor(field.constructor), field.index)
            }
            Source::Call(rows, arguments) => {
                arguments.iter().for_each(|&argument| self.refresh(argument, fuel));
                self.output(rows, &arguments)
            }
        };
        self.narrow(node, ty.meet(self.ty(node)));
    }

    fn output(&mut self, rows: &'a [Row<D::Type>], arguments: &[NodeId]) -> D::Type {
        D::Type::join(self.applicable(rows, arguments).into_iter().map(|row| row.output.clone()))
    }

    fn applicable(
        &mut self,
        rows: &'a [Row<D::Type>],
        arguments: &[NodeId],
    ) -> Vec<&'a Row<D::Type>> {
        self.steps += rows.len();
        let fits = |row: &&Row<D::Type>| {
            arguments.iter().zip(&row.inputs).all(|(&node, input)| self.ty(node).can_match(input))
        };
        rows.iter().filter(fits).collect()
    }

    /// The type of a field's parent, where only that field's is known.
    fn around(&self, field: Field, ty: D::Type) -> D::Type {
        let mut fields = vec![D::Type::top(); field.arity];
        fields[field.index] = ty;
        self.cx.domain.construct(Head::Constructor(field.constructor), fields)
    }
}

impl<'e> Arm<'e> {
    pub fn all(case: &'e Case) -> impl Iterator<Item = Arm<'e>> {
        let default = case.default.iter().map(|body| Arm::Default(case, body));
        case.branches.iter().map(Arm::Branch).chain(default)
    }

    pub fn body(self) -> &'e Expr {
        match self {
            Arm::Branch(branch) => &branch.body,
            Arm::Default(_, body) => body,
        }
    }
}

/// The bindings, each after those that it refers to, as far as recursion allows.
pub fn in_dependency_order(bindings: &[Binding]) -> Vec<&Binding> {
    if bindings.len() < 2 {
        return bindings.iter().collect();
    }
    let positions: FxHashMap<Var, usize> = bindings.iter().map(|b| b.var).zip(0..).collect();
    let references = Vec::from_iter(bindings.iter().map(|binding| {
        let mut found = Vec::new();
        binding.expr.walk(&mut |expr| {
            if let Expr::Var(var) = expr {
                found.extend(positions.get(var));
            }
        });
        found
    }));
    components::<Vec<usize>>(&references).into_iter().flatten().map(|at| &bindings[at]).collect()
}

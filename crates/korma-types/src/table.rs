//! The types of one definition while it is inferred: a union-find arena.
//!
//! Each variable has the level of the binding group that made it (Rémy, *Extension of ML Type
//! System with a Sorted Equational Theory on Types*). Binding a variable lowers the variables of
//! its type to its own level, so those that are still deeper when a group ends can be generalised.
//!
//! Sharing makes it cheap to build a type of exponential size, as in `let b = (a, a); c = (b, b)`.
//! Every walk therefore has a budget; once one is spent, all walks stop at once.

use std::cell::Cell;

use korma_base::{QName, Symbol, prelude};
use rustc_hash::FxHashMap;

use crate::Type;
use crate::display::{Printer, variable_name};

/// The most nodes that one type may have.
pub(crate) const MAX_TYPE_SIZE: usize = 20_000;
const MAX_NODES: usize = 16_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ty(u32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    /// A numeric variable is the type of a literal pattern: `Int` or `Float`.
    Var {
        level: u32,
        is_numeric: bool,
    },
    /// A variable of a signature, which equals only itself. `owner` says which signature.
    Rigid {
        name: Symbol,
        level: u32,
        owner: u32,
    },
    Con(QName),
    Apply(Ty, Ty),
    Link(Ty),
}

/// Why two types do not unify.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clash {
    Different,
    Infinite,
    /// This rigid variable would have to be some other type.
    Rigid(Ty),
}

pub(crate) struct Table {
    nodes: Vec<Cell<Node>>,
    pub level: u32,
    budget: Cell<usize>,
    has_exploded: Cell<bool>,
    /// Whether a [`Type::Error`] was imported, as a variable that fits everywhere.
    pub met_error: bool,
}

/// Numbers variables in the order that it meets them, as it copies types out of a [`Table`].
#[derive(Default)]
pub(crate) struct Exporter {
    variables: Vec<Ty>,
    /// Each with its size, which is charged again for each use.
    done: FxHashMap<Ty, (Type, usize)>,
}

impl Ty {
    pub const ARROW: Ty = Ty(0);
    pub const LIST: Ty = Ty(1);
    pub const INT: Ty = Ty(2);
    pub const FLOAT: Ty = Ty(3);
    pub const CHAR: Ty = Ty(4);
    pub const BOOL: Ty = Ty(5);
    pub const STAR: Ty = Ty(6);
    pub const STRING: Ty = Ty(7);
}

impl Table {
    pub fn new() -> Table {
        let constants = [
            prelude!("(->)"),
            prelude!("[]"),
            prelude!("Int"),
            prelude!("Float"),
            prelude!("Char"),
            prelude!("Bool"),
            prelude!("*"),
        ];
        let nodes = constants.into_iter().map(Node::Con).chain([Node::Apply(Ty::LIST, Ty::CHAR)]);
        Table {
            nodes: nodes.map(Cell::new).collect(),
            level: 0,
            budget: Cell::new(0),
            has_exploded: Cell::new(false),
            met_error: false,
        }
    }

    pub fn clear(&mut self) {
        self.nodes.truncate(Ty::STRING.0 as usize + 1);
        self.level = 0;
        self.has_exploded.set(false);
        self.met_error = false;
    }

    pub fn has_exploded(&self) -> bool {
        self.has_exploded.get()
    }

    pub fn explode(&self) {
        self.has_exploded.set(true);
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Var { level: self.level, is_numeric: false })
    }

    pub fn fresh_many(&mut self, count: usize) -> smallvec::SmallVec<[Ty; 4]> {
        (0..count).map(|_| self.fresh()).collect()
    }

    pub fn fresh_numeric(&mut self) -> Ty {
        self.add(Node::Var { level: self.level, is_numeric: true })
    }

    pub fn rigid(&mut self, name: Symbol, owner: u32) -> Ty {
        self.add(Node::Rigid { name, level: self.level, owner })
    }

    pub fn constant(&mut self, name: QName, arguments: &[Ty]) -> Ty {
        let head = self.add(Node::Con(name));
        arguments.iter().fold(head, |head, &argument| self.apply(head, argument))
    }

    pub fn apply(&mut self, head: Ty, argument: Ty) -> Ty {
        self.add(Node::Apply(head, argument))
    }

    pub fn function(&mut self, argument: Ty, result: Ty) -> Ty {
        let head = self.apply(Ty::ARROW, argument);
        self.apply(head, result)
    }

    pub fn functions(&mut self, arguments: &[Ty], result: Ty) -> Ty {
        arguments.iter().rfold(result, |result, &argument| self.function(argument, result))
    }

    pub fn list(&mut self, element: Ty) -> Ty {
        self.apply(Ty::LIST, element)
    }

    /// Copies `ty` into the table, with `variables` for its variables.
    pub fn import(&mut self, ty: &Type, variables: &[Ty]) -> Ty {
        match ty {
            Type::Var(index) if (*index as usize) < variables.len() => variables[*index as usize],
            Type::Con(name) => self.add(Node::Con(*name)),
            Type::Apply(application) if !self.has_exploded() => {
                let head = self.import(&application.0, variables);
                let argument = self.import(&application.1, variables);
                self.apply(head, argument)
            }
            _ => {
                self.met_error = true;
                self.fresh()
            }
        }
    }

    /// The representative of `ty`, and its node, which is no link.
    pub fn resolve(&self, ty: Ty) -> (Ty, Node) {
        let mut current = ty;
        loop {
            let cell = &self.nodes[current.0 as usize];
            let Node::Link(next) = cell.get() else { return (current, cell.get()) };
            if let further @ Node::Link(_) = self.nodes[next.0 as usize].get() {
                cell.set(further);
            }
            current = next;
        }
    }

    pub fn node(&self, ty: Ty) -> Node {
        self.resolve(ty).1
    }

    pub fn is_unknown(&self, ty: Ty) -> bool {
        matches!(self.node(ty), Node::Var { .. })
    }

    pub fn is_constant(&self, ty: Ty, name: QName) -> bool {
        matches!(self.node(ty), Node::Con(found) if found == name)
    }

    /// The type constructor at the head, if that is no variable.
    pub fn head(&self, mut ty: Ty) -> Option<QName> {
        loop {
            match self.node(ty) {
                Node::Apply(head, _) => ty = head,
                Node::Con(name) => return Some(name),
                _ => return None,
            }
        }
    }

    pub fn as_function(&self, ty: Ty) -> Option<(Ty, Ty)> {
        let Node::Apply(head, result) = self.node(ty) else { return None };
        let Node::Apply(arrow, argument) = self.node(head) else { return None };
        self.is_constant(arrow, prelude!("(->)")).then_some((argument, result))
    }

    /// The argument and result of `ty`, after making it a function type if it can be one.
    pub fn split_function(&mut self, ty: Ty) -> Result<(Ty, Ty), Clash> {
        if let Some(parts) = self.as_function(ty) {
            return Ok(parts);
        }
        let (argument, result) = (self.fresh(), self.fresh());
        let function = self.function(argument, result);
        self.unify(ty, function).map(|()| (argument, result))
    }

    pub fn unify(&self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.begin_walk();
        self.unify_within_budget(left, right)
    }

    pub fn equal(&self, left: Ty, right: Ty) -> bool {
        self.begin_walk();
        self.equal_within_budget(left, right)
    }

    /// Visits each occurrence of a variable, flexible or rigid, with its node.
    pub fn for_each_variable(&self, ty: Ty, visit: &mut impl FnMut(Ty, Node)) {
        self.begin_walk();
        self.visit_variables(ty, visit);
    }

    /// Whether `node` is a flexible variable that nothing outside the group that just ended knows.
    pub fn is_generic(&self, node: Node) -> bool {
        matches!(node, Node::Var { level, .. } if level > self.level)
    }

    /// Keeps the variables of `ty` from being generalised with the group that just ended.
    pub fn lower(&self, ty: Ty) {
        self.for_each_variable(ty, &mut |variable, _| self.lower_variable(variable, self.level));
    }

    /// Copies `ty`, with each variable that is a key of `replacements` replaced.
    pub fn substitute(&mut self, ty: Ty, replacements: &FxHashMap<Ty, Ty>) -> Ty {
        self.begin_walk();
        self.substitute_within_budget(ty, replacements)
    }

    /// The types in Curry syntax, with the same name for the same variable in all.
    pub fn show<const N: usize>(&self, types: [Ty; N]) -> [String; N] {
        let mut exporter = Exporter::default();
        let types = types.map(|ty| exporter.export(self, ty));
        let names = exporter.names(self);
        let printer = Printer::distinguishing(&names, &types);
        types.each_ref().map(|ty| printer.ty(ty))
    }

    fn add(&mut self, node: Node) -> Ty {
        if self.nodes.len() > MAX_NODES {
            self.explode();
        }
        self.nodes.push(Cell::new(node));
        Ty(self.nodes.len() as u32 - 1)
    }

    fn begin_walk(&self) {
        self.budget.set(if self.has_exploded() { 0 } else { MAX_TYPE_SIZE });
    }

    /// Whether the walk may go on.
    fn spend(&self, nodes: usize) -> bool {
        let left = self.budget.get().checked_sub(nodes);
        self.budget.set(left.unwrap_or(0));
        if left.is_none() {
            self.explode();
        }
        left.is_some()
    }

    fn unify_within_budget(&self, left: Ty, right: Ty) -> Result<(), Clash> {
        let ((left, left_node), (right, right_node)) = (self.resolve(left), self.resolve(right));
        if left == right || !self.spend(1) {
            return Ok(());
        }
        match (left_node, right_node) {
            // A numeric variable must stay the representative, and else the older one does.
            (Node::Var { is_numeric: a, .. }, Node::Var { is_numeric: b, .. })
                if (!a, left) < (!b, right) =>
            {
                self.bind(right, left)
            }
            (Node::Var { .. }, _) => self.bind(left, right),
            (_, Node::Var { .. }) => self.bind(right, left),
            (Node::Con(a), Node::Con(b)) if a == b => Ok(()),
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                self.unify_within_budget(f, g)?;
                self.unify_within_budget(a, b)
            }
            (Node::Rigid { level: a, .. }, Node::Rigid { level: b, .. }) if a < b => {
                Err(Clash::Rigid(right))
            }
            (Node::Rigid { .. }, _) => Err(Clash::Rigid(left)),
            (_, Node::Rigid { .. }) => Err(Clash::Rigid(right)),
            _ => Err(Clash::Different),
        }
    }

    fn bind(&self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        let Node::Var { level, is_numeric } = self.node(variable) else { return Ok(()) };
        match self.node(ty) {
            _ if !is_numeric => {}
            Node::Var { .. } => {}
            Node::Con(name) if name == prelude!("Int") || name == prelude!("Float") => {}
            Node::Rigid { .. } => return Err(Clash::Rigid(ty)),
            _ => return Err(Clash::Different),
        }
        let mut outcome = Ok(());
        self.visit_variables(ty, &mut |inner, node| match node {
            _ if inner == variable => outcome = Err(Clash::Infinite),
            Node::Rigid { level: own, .. } if own > level => outcome = Err(Clash::Rigid(inner)),
            _ => self.lower_variable(inner, level),
        });
        // A walk that was cut short has not shown that the link makes no cycle.
        if outcome.is_ok() && !self.has_exploded() {
            self.nodes[variable.0 as usize].set(Node::Link(ty));
        }
        outcome
    }

    fn lower_variable(&self, variable: Ty, limit: u32) {
        let cell = &self.nodes[variable.0 as usize];
        if let Node::Var { level, is_numeric } = cell.get() {
            cell.set(Node::Var { level: level.min(limit), is_numeric });
        }
    }

    fn equal_within_budget(&self, left: Ty, right: Ty) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            ((left, _), (right, _)) if left == right => true,
            ((_, Node::Con(a)), (_, Node::Con(b))) => a == b,
            ((_, Node::Apply(f, a)), (_, Node::Apply(g, b))) => {
                self.spend(2) && self.equal_within_budget(f, g) && self.equal_within_budget(a, b)
            }
            _ => false,
        }
    }

    fn visit_variables(&self, ty: Ty, visit: &mut impl FnMut(Ty, Node)) {
        match self.resolve(ty) {
            (_, Node::Apply(head, argument)) if self.spend(2) => {
                self.visit_variables(head, visit);
                self.visit_variables(argument, visit);
            }
            (ty, node @ (Node::Var { .. } | Node::Rigid { .. })) => visit(ty, node),
            _ => {}
        }
    }

    fn substitute_within_budget(&mut self, ty: Ty, replacements: &FxHashMap<Ty, Ty>) -> Ty {
        match self.resolve(ty) {
            (_, Node::Apply(head, argument)) if self.spend(2) => {
                let head = self.substitute_within_budget(head, replacements);
                let argument = self.substitute_within_budget(argument, replacements);
                self.apply(head, argument)
            }
            (ty, _) => replacements.get(&ty).copied().unwrap_or(ty),
        }
    }
}

impl Exporter {
    pub fn export(&mut self, table: &Table, ty: Ty) -> Type {
        table.begin_walk();
        self.export_within_budget(table, ty)
    }

    /// A name for each variable met so far: that of its signature, or a letter that is free.
    pub fn names(&self, table: &Table) -> Vec<Symbol> {
        let given = |&variable: &Ty| match table.node(variable) {
            Node::Rigid { name, .. } if name.as_str() != "_" => Some(name),
            _ => None,
        };
        let mut taken = rustc_hash::FxHashSet::default();
        let names: Vec<_> =
            self.variables.iter().map(|v| given(v).filter(|&name| taken.insert(name))).collect();
        let mut free = (0..).map(variable_name).filter(|name| !taken.contains(name));
        names.into_iter().filter_map(|name| name.or_else(|| free.next())).collect()
    }

    fn export_within_budget(&mut self, table: &Table, ty: Ty) -> Type {
        let (ty, node) = table.resolve(ty);
        match node {
            Node::Con(name) => return Type::Con(name),
            Node::Var { is_numeric: true, .. } => return Type::Con(prelude!("Int")),
            _ => {}
        }
        if let Some((exported, size)) = self.done.get(&ty) {
            return if table.spend(*size) { exported.clone() } else { Type::Error };
        }
        let budget = table.budget.get();
        let exported = match node {
            Node::Apply(..) if !table.spend(2) => return Type::Error,
            Node::Apply(head, argument) => {
                let head = self.export_within_budget(table, head);
                Type::apply(head, [self.export_within_budget(table, argument)])
            }
            _ => {
                self.variables.push(ty);
                Type::Var(self.variables.len() as u32 - 1)
            }
        };
        self.done.insert(ty, (exported.clone(), budget - table.budget.get()));
        exported
    }
}

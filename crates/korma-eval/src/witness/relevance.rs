//! Whether evaluating a thunk can lead to a target. It can if its code calls a function that holds
//! one, if it was built inside a call that is one, or if it refers to another such thunk.
//!
//! This only spares work, so it may err either way.

use korma_flatcurry::{Program, QName, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::holes::Holes;
use super::targets::OpenTargets;
use crate::Place;
use crate::heap::{Env, Node, Ref};
use crate::link::{Callee, Code, CodeId, Linker, Liveness};
use crate::machine::Machine;

pub(super) struct Relevance {
    sites: FxHashSet<Place>,
    /// Those on the ways to the targets. No function of another module is taken to lead to one.
    modules: FxHashSet<Symbol>,
    /// Whether a function can call one that holds a target, as far as that is known.
    functions: FxHashMap<QName, bool>,
    codes: FxHashMap<CodeId, bool>,
    liveness: Liveness,
    seen: FxHashSet<Ref>,
}

/// A thunk that refers to more nodes than this counts as relevant.
const MOST_NODES: usize = 300;
const MOST_CALLS: usize = 24;

impl Relevance {
    pub fn new(operation: QName, targets: &OpenTargets) -> Relevance {
        let sites: FxHashSet<Place> = targets.iter().map(|target| target.site).collect();
        let ways = targets.iter().flat_map(|it| it.way.iter().take_while(|&&at| at != it.site));
        let modules = ways.chain(&sites).map(|place| place.function.module);
        let modules = modules.chain([operation.module]).collect();
        let functions = sites.iter().map(|site| (site.function, true)).collect();
        let (codes, liveness, seen) = Default::default();
        Relevance { sites, modules, functions, codes, liveness, seen }
    }

    /// The answer, and how many nodes it took.
    pub fn of_node(&mut self, machine: &Machine, holes: &Holes, node: Ref) -> (bool, u64) {
        let (heap, linker) = (&machine.heap, &machine.linker);
        let mut pending = vec![node];
        self.seen.clear();
        while let Some(at) = pending.pop() {
            if holes.is_hole(at) || !self.seen.insert(at) {
                continue;
            }
            let is_relevant = match heap.get(at) {
                Node::Thunk(code, env) => {
                    let variables = self.liveness.variables(linker, code, false);
                    pending.extend(variables.iter().map(|&slot| heap.variable(env, slot)));
                    self.of_closure(machine, code, env)
                }
                Node::Partial { code, env, start, len } => {
                    pending.extend(&heap.slots[start as usize..][..len.into()]);
                    self.of_closure(machine, code, env)
                }
                Node::Application(function, arguments) => {
                    pending.extend(heap.slots[arguments.range()].iter().chain([&function]));
                    false
                }
                Node::Data(_, fields) => {
                    pending.extend(&heap.slots[fields.range()]);
                    false
                }
                Node::Link(next) | Node::Matched(next) => {
                    pending.push(next);
                    false
                }
                node => matches!(node, Node::Action(..) | Node::Reference(_) | Node::Running),
            };
            if is_relevant || self.seen.len() > MOST_NODES {
                return (true, self.seen.len() as u64);
            }
        }
        (false, self.seen.len() as u64)
    }

    fn of_closure(&mut self, machine: &Machine, code: CodeId, env: Env) -> bool {
        let mut calls = machine.calls_to((code, env)).take(MOST_CALLS);
        self.of_code(&machine.linker, code) || calls.any(|it| self.is_site(&machine.linker, it))
    }

    fn is_site(&self, linker: &Linker, code: CodeId) -> bool {
        linker.place(code).is_some_and(|place| self.sites.contains(&place))
    }

    fn of_code(&mut self, linker: &Linker, code: CodeId) -> bool {
        if let Some(&known) = self.codes.get(&code) {
            return known;
        }
        let calls_relevant = match linker.codes[code as usize] {
            Code::Call(function, _) | Code::Partial { callee: Callee::Function(function), .. } => {
                self.of_function(linker.program, linker.function_name(function))
            }
            _ => false,
        };
        let is_relevant = calls_relevant
            || self.is_site(linker, code)
            || linker.children(code).into_iter().any(|child| self.of_code(linker, child));
        self.codes.insert(code, is_relevant);
        is_relevant
    }

    fn of_function(&mut self, program: &dyn Program, start: QName) -> bool {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(name) = pending.pop() {
            match self.functions.get(&name) {
                Some(true) => {
                    self.functions.insert(start, true);
                    return true;
                }
                None if self.modules.contains(&name.module) && seen.insert(name) => {
                    if let Some(function) = program.function(name) {
                        function.for_each_callee(|callee| pending.push(callee));
                    }
                }
                _ => {}
            }
        }
        self.functions.extend(seen.into_iter().map(|name| (name, false)));
        false
    }
}

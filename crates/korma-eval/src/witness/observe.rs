//! What is done with a result that holds functions or actions, since a failure may wait in them.
//! For a parser `number :: Parser Int`, the witness becomes `case number of Parser f -> f ""`.

use korma_base::prelude;
use korma_flatcurry::QName;

use super::forms::Form;
use super::holes::HoleId;
use super::run::Run;
use crate::Namespace;
use crate::heap::{ARGUMENT_ENV, Node, Ref};
use crate::machine::Machine;
use crate::typing::TypeId;

/// One step from a result to the next. `A` stands for a further argument.
#[derive(Clone, Debug)]
pub(super) enum Observation<A = HoleId> {
    Field {
        constructor: QName,
        arity: usize,
        position: usize,
    },
    /// Of a list, from 0.
    Element(u32),
    Apply(Vec<A>),
    /// Passes it to a function, with these arguments before and after it.
    Consume {
        form: Form,
        before: Vec<A>,
        after: Vec<A>,
    },
}

/// A part of a result that evaluation has left unfinished.
#[derive(Clone)]
pub(super) struct Latent {
    /// The fields that lead to it.
    path: Vec<Observation>,
    ty: TypeId,
    /// For an abstract type: an index into its consumers.
    consumer: Option<usize>,
}

const MOST_OBSERVATIONS: usize = 6;
const MOST_LATENT_PARTS: usize = 4;
const MOST_NODES_SEARCHED: usize = 40;

impl Run<'_, '_> {
    /// The unfinished parts of a result in normal form, outermost first.
    pub fn observable(&mut self, value: Ref) -> Vec<Latent> {
        let mut found = Vec::new();
        if self.call.observations.len() >= MOST_OBSERVATIONS || !self.holds_function(value) {
            return found;
        }
        let mut pending = vec![(value, self.call.progress.result, Vec::new())];
        let mut next = 0;
        while next < pending.len().min(MOST_NODES_SEARCHED) && found.len() < MOST_LATENT_PARTS {
            let (at, ty, path) = pending[next].clone();
            next += 1;
            match self.machine.heap.follow(at).1 {
                Node::Partial { .. } | Node::Action(..) => {
                    found.push(Latent { path, ty, consumer: None })
                }
                Node::Data(constructor, fields) if self.holds_function(at) => {
                    let constructor = self.machine.linker.constructor_name(constructor);
                    // A type of a module that is not imported is best left to its own operations.
                    let is_foreign =
                        self.forms.typing.scope.spell(constructor, Namespace::Value).is_none()
                            && !self.forms.consumers(ty).is_empty();
                    let Some(types) = self.forms.fields(ty, constructor).filter(|_| !is_foreign)
                    else {
                        let consumers = 0..self.forms.consumers(ty).len();
                        self.has_met_hidden_function |= consumers.is_empty();
                        found.extend(consumers.map(|n| Latent {
                            path: path.clone(),
                            ty,
                            consumer: Some(n),
                        }));
                        continue;
                    };
                    for (position, (slot, &ty)) in fields.range().zip(&types).enumerate() {
                        let field =
                            Observation::Field { constructor, arity: types.len(), position };
                        pending.push((
                            self.machine.heap.slots[slot],
                            ty,
                            [&path[..], &[field]].concat(),
                        ));
                    }
                }
                _ => {}
            }
        }
        found
    }

    pub fn observe(&mut self, mut value: Ref, index: u32) -> Option<()> {
        let Latent { mut path, ty, consumer } =
            self.observable(value).into_iter().nth(index as usize)?;
        let (mut parameters, mut result) = self.forms.typing.types.split(ty, usize::MAX);
        let consumer = consumer.map(|index| self.forms.consumers(ty)[index].clone());
        if let Some(consumer) = &consumer {
            (parameters, result) = (consumer.form.fields.clone(), consumer.result);
            parameters.remove(consumer.position);
        }
        parameters.iter().all(|&ty| self.forms.has_values(ty)).then_some(())?;
        let numbered = (self.call.arguments.len()..).zip(parameters);
        let mut before: Vec<HoleId> = numbered.map(|(n, ty)| self.add_root_hole(ty, n)).collect();
        match consumer {
            Some(consumer) => {
                let after = before.split_off(consumer.position);
                path.push(Observation::Consume { form: consumer.form, before, after });
            }
            None if before.is_empty() => {}
            None => path.push(Observation::Apply(before)),
        }
        for observation in path {
            value =
                observation.build(self.machine, value, &mut |_, &hole| self.holes.get(hole).node);
            self.call.observations.push(observation);
        }
        self.call.progress.result = result;
        self.aim_at_result(value);
        Some(())
    }

    /// Looks at the first few nodes only.
    fn holds_function(&self, value: Ref) -> bool {
        let heap = &self.machine.heap;
        let mut pending = smallvec::SmallVec::<[Ref; 16]>::from_slice(&[value]);
        for _ in 0..MOST_NODES_SEARCHED {
            match pending.pop().map(|at| heap.follow(at).1) {
                Some(Node::Partial { env: ARGUMENT_ENV, .. }) => {}
                Some(Node::Partial { .. } | Node::Action(..)) => return true,
                Some(Node::Data(_, fields)) => {
                    pending.extend(heap.slots[fields.range()].iter().rev().copied())
                }
                Some(_) => {}
                None => break,
            }
        }
        false
    }
}

impl<A> Observation<A> {
    pub fn arguments(&self) -> impl Iterator<Item = &A> {
        let (first, second): (&[A], &[A]) = match self {
            Observation::Field { .. } | Observation::Element(_) => (&[], &[]),
            Observation::Apply(arguments) => (arguments, &[]),
            Observation::Consume { before, after, .. } => (before, after),
        };
        first.iter().chain(second)
    }

    pub fn arguments_mut(&mut self) -> impl Iterator<Item = &mut A> {
        let (first, second): (&mut [A], &mut [A]) = match self {
            Observation::Field { .. } | Observation::Element(_) => (&mut [], &mut []),
            Observation::Apply(arguments) => (arguments, &mut []),
            Observation::Consume { before, after, .. } => (before, after),
        };
        first.iter_mut().chain(second)
    }

    pub fn try_map<B>(&self, mut map: impl FnMut(&A) -> Option<B>) -> Option<Observation<B>> {
        let mut map_all = |arguments: &[A]| arguments.iter().map(&mut map).collect::<Option<_>>();
        Some(match self {
            &Observation::Field { constructor, arity, position } => {
                Observation::Field { constructor, arity, position }
            }
            &Observation::Element(index) => Observation::Element(index),
            Observation::Apply(arguments) => Observation::Apply(map_all(arguments)?),
            Observation::Consume { form, before, after } => Observation::Consume {
                form: form.clone(),
                before: map_all(before)?,
                after: map_all(after)?,
            },
        })
    }

    /// The unevaluated observation of `value`.
    pub fn build(
        &self,
        machine: &mut Machine,
        value: Ref,
        node_of: &mut dyn FnMut(&mut Machine, &A) -> Ref,
    ) -> Ref {
        let mut nodes: Vec<Ref> =
            self.arguments().map(|argument| node_of(machine, argument)).collect();
        match self {
            &Observation::Field { constructor, arity, position } => {
                let selector = machine.linker.selector(constructor, arity, position);
                machine.call(selector, &[value], ARGUMENT_ENV)
            }
            &Observation::Element(index) => {
                let index = machine.heap.add(Node::Int(index.into()));
                machine.call(prelude!("!!"), &[value, index], ARGUMENT_ENV)
            }
            Observation::Apply(_) => machine.application(value, &nodes),
            Observation::Consume { form, before, .. } => {
                nodes.insert(before.len(), value);
                let function = machine.build(&form.term(Vec::new()), ARGUMENT_ENV);
                machine.application(function, &nodes)
            }
        }
    }
}

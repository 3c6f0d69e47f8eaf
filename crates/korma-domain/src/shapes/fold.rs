//! Folding keeps the shapes of recursive types finite.
//!
//! A folded shape is a regular tree grammar with one rule for each constructor, much as in Jones
//! and Ramsay's *Intensional Datatype Refinement*. `Add (Num 1) (Add (Num 2) (Num 3))` folds to
//! `Add` with the rules `Add {Num} {Num, Add}` and `Num 1..3`, which say that there is no `Twice`
//! at any depth.

use super::{Extent, Form, Head, ShapeId, Shapes};

impl Shapes {
    /// Folds each node of a recursive type, wherever it lies in the shape.
    pub fn fold(&mut self, id: ShapeId) -> ShapeId {
        if !self.traits(id).has_nodes_to_fold {
            return id;
        }
        if let Some(&known) = self.folded.get(&id) {
            return known;
        }
        let folded = self.map_forms(id, |shapes, form| match form {
            Form::Node(Head::Data { constructor, recursive: true, .. }, _) => {
                let mut rules = ShapeId::NEVER;
                shapes.add_to_rules(form, &mut rules);
                Form::Folded { constructors: vec![*constructor], rules }
            }
            _ => form.map_parts(|part| shapes.fold(part)),
        });
        self.folded.insert(id, folded);
        folded
    }

    /// Turns the shape's own folded form, if it has one, into nodes.
    pub fn unfold(&mut self, id: ShapeId) -> ShapeId {
        let shape = self.get(id);
        let is_folded = |form: &&Form| matches!(form, Form::Folded { .. });
        let Some(Form::Folded { constructors, rules }) = shape.forms.iter().find(is_folded) else {
            return id;
        };
        if let Some(&known) = self.unfolded.get(&id) {
            return known;
        }
        let all = self.get(*rules);
        let chosen = all.forms.iter().filter(|rule| {
            rule.constructor().is_some_and(|constructor| constructors.contains(&constructor))
        });
        let nodes = chosen.map(|rule| rule.map_parts(|part| self.close(part, *rules))).collect();
        let nodes = self.of_all(nodes);
        let others = self.of_all(shape.forms.iter().filter(|f| !is_folded(f)).cloned().collect());
        let failures = self.failing(shape.failures.iter().copied());
        let forms = self.join(nodes, others);
        let unfolded = self.join(failures, forms);
        self.unfolded.insert(id, unfolded);
        unfolded
    }

    /// Makes a part of some rules a shape in its own right.
    pub fn close(&mut self, id: ShapeId, rules: ShapeId) -> ShapeId {
        if !self.traits(id).open {
            return id;
        }
        self.map_forms(id, |shapes, form| match form {
            Form::Again(constructors) => Form::Folded { constructors: constructors.clone(), rules },
            _ => form.map_parts(|part| shapes.close(part, rules)),
        })
    }

    /// Moves the recursive nodes of a form into the rules, and returns what refers to them.
    fn add_to_rules(&mut self, form: &Form, rules: &mut ShapeId) -> Form {
        if let Form::Folded { constructors, rules: own } = form {
            *rules = self.join(*rules, *own);
            return Form::Again(constructors.clone());
        }
        let form = form.map_parts(|part| match part {
            ShapeId::ANY | ShapeId::NEVER => part,
            _ => self.map_forms(part, |shapes, form| shapes.add_to_rules(form, rules)),
        });
        let Form::Node(Head::Data { constructor, recursive: true, .. }, _) = form else {
            return form.map_extent(Extent::without_ghosts);
        };
        let rule = self.of(form);
        *rules = self.join(*rules, rule);
        Form::Again(vec![constructor])
    }
}

//! A generated program, with enough structure left to shrink it.

use std::fmt;

use super::grammar::closing;
use super::ty::Ty;

#[derive(Clone)]
pub struct Tree {
    pub kind: Kind,
    pub children: Vec<Tree>,
}

#[derive(Clone)]
pub enum Kind {
    Text(String),
    /// Its children stand side by side.
    Line,
    /// A line that is an expression.
    Expression {
        ty: Ty,
        is_annotated: bool,
    },
    /// Its children have this between them, and any of them may be left out.
    Block(&'static str),
}

impl Tree {
    pub fn text(text: impl Into<String>) -> Tree {
        Tree { kind: Kind::Text(text.into()), children: Vec::new() }
    }

    pub fn expression(ty: Ty, is_annotated: bool, children: Vec<Tree>) -> Tree {
        Tree { kind: Kind::Expression { ty, is_annotated }, children }
    }

    /// Makes the tree smaller for as long as `is_wanted` holds of it. `smallest` gives a small
    /// expression of a type.
    pub fn shrink(
        mut self,
        smallest: &dyn Fn(&Ty) -> Tree,
        is_wanted: &mut dyn FnMut(&str) -> bool,
    ) -> Tree {
        let mut length = self.to_string().len();
        let (mut position, mut length_before_round) = (0, length);
        loop {
            let Some(node) = self.nodes().get(position).copied() else {
                if length == length_before_round {
                    return self;
                }
                (position, length_before_round) = (0, length);
                continue;
            };
            let mut variants = node.variants(smallest).into_iter().map(|variant| {
                let whole = self.with_node(&mut position.clone(), &variant);
                (whole.to_string(), whole)
            });
            match variants.find(|(text, _)| text.len() < length && is_wanted(text)) {
                Some((text, whole)) => (length, self) = (text.len(), whole),
                None => position += 1,
            }
        }
    }

    /// What might stand in its place.
    fn variants(&self, smallest: &dyn Fn(&Ty) -> Tree) -> Vec<Tree> {
        match &self.kind {
            Kind::Text(_) | Kind::Line => Vec::new(),
            Kind::Block(_) => {
                let without = |position| {
                    let mut block = self.clone();
                    block.children.remove(position);
                    block
                };
                (0..self.children.len()).rev().map(without).collect()
            }
            Kind::Expression { ty, .. } => {
                let fits =
                    |it: &&Tree| matches!(&it.kind, Kind::Expression { ty: own, .. } if own == ty);
                let inner = self.nodes().into_iter().skip(1).filter(fits).cloned();
                let bare = Tree::expression(ty.clone(), false, self.children.clone());
                [smallest(ty)].into_iter().chain(inner).chain([bare]).collect()
            }
        }
    }

    /// Each before its children.
    fn nodes(&self) -> Vec<&Tree> {
        [self].into_iter().chain(self.children.iter().flat_map(Tree::nodes)).collect()
    }

    /// A copy with another node at a position among [`Tree::nodes`].
    fn with_node(&self, position: &mut usize, node: &Tree) -> Tree {
        let is_here = *position == 0;
        *position = position.wrapping_sub(1);
        if is_here {
            return node.clone();
        }
        let children = self.children.iter().map(|child| child.with_node(position, node));
        Tree { kind: self.kind.clone(), children: children.collect() }
    }
}

/// An expression is written so that it can stand as an argument.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.children.iter().map(Tree::to_string);
        match &self.kind {
            Kind::Text(text) => f.write_str(text),
            Kind::Line => f.write_str(&parts.collect::<String>()),
            Kind::Block(separator) => f.write_str(&parts.collect::<Vec<_>>().join(separator)),
            Kind::Expression { ty, is_annotated: true } => {
                write!(f, "({} :: {ty})", as_argument(parts.collect()))
            }
            Kind::Expression { .. } => f.write_str(&as_argument(parts.collect())),
        }
    }
}

fn as_argument(text: String) -> String {
    let is_word = !text.contains(' ') && !text.starts_with('-');
    if is_word || closing(&text) == Some(text.len() - 1) { text } else { format!("({text})") }
}

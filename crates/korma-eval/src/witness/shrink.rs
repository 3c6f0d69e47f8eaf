//! Makes a witness shorter, as QuickCheck does: a part is replaced by a smaller value of its type
//! as long as the call still fails at the same place.

use korma_base::prelude;
use korma_flatcurry::{Literal, Term};

use super::candidate::Candidate;
use super::forms::Forms;
use super::replay::Evidence;
use super::search::Search;
use crate::typing::TypeId;

const MOST_TRIES: u32 = 60;
const MOST_STEPS: u64 = 40_000;
/// A call of at most this [`size`] is left as it is.
const SMALL_ENOUGH: usize = 32;

/// The way to a part: which of the candidate's values, and then which children.
type Path = Vec<usize>;

impl Search<'_, '_> {
    pub fn shrink(&mut self, candidate: &mut Candidate, evidence: &mut Evidence) {
        let values = candidate.values();
        if values.iter().map(|(term, _)| size(term)).sum::<usize>() <= SMALL_ENOUGH {
            return;
        }
        let mut pending: Vec<(Path, TypeId)> =
            values.iter().enumerate().map(|(at, &(_, ty))| (vec![at], ty)).collect();
        let steps = evidence.steps * 2 + 100;
        let mut tries = u64::from(MOST_TRIES).min(MOST_STEPS / (evidence.steps + 1)).max(2);
        // The largest part comes first, so that few tries do much.
        while let Some(largest) = (0..pending.len())
            .rev()
            .max_by_key(|&at| part(candidate, &pending[at].0).map_or(0, |it| size(it)))
        {
            let (path, ty) = pending.remove(largest);
            let Some(present) = part(candidate, &path).cloned() else { continue };
            let mut has_shrunk = false;
            for smaller in smaller_values(self.forms, &present, ty) {
                let Some(left) = tries.checked_sub(1) else { return };
                tries = left;
                let mut trial = candidate.clone();
                part(&mut trial, &path).into_iter().for_each(|it| *it = smaller.clone());
                let is_accepted = self.query.accept.is_none_or(|accept| accept(&trial.arguments));
                let found = is_accepted.then(|| self.replay(&trial, steps)).flatten();
                if let Some(found) = found.filter(|it| it.failure.chain == evidence.failure.chain) {
                    (*candidate, *evidence, has_shrunk) = (trial, found, true);
                    break;
                }
            }
            if has_shrunk {
                pending.push((path, ty));
            } else {
                let children = self.forms.typed_children(&present, ty).into_iter();
                pending.extend(children.map(|(at, ty)| ([&path[..], &[at]].concat(), ty)));
            }
        }
    }
}

fn part<'c>(candidate: &'c mut Candidate, path: &[usize]) -> Option<&'c mut Term> {
    let (&first, rest) = path.split_first()?;
    let (root, _) = candidate.values().into_iter().nth(first)?;
    rest.iter().try_fold(root, |term, &at| term.children_mut()?.get_mut(at))
}

/// The most promising come first.
fn smaller_values(forms: &mut Forms, term: &Term, ty: TypeId) -> Vec<Term> {
    let mut values = Vec::new();
    match term {
        Term::Lit(_) | Term::Free(_) => {}
        // A text is a name or the input of a parser, and each of its characters was looked at.
        Term::List(items) if matches!(items.first(), Some(Term::Lit(Literal::Char(_)))) => {
            values.push(Term::List(Vec::new()));
        }
        Term::List(items) => {
            let without = |at| Term::List([&items[..at], &items[at + 1..]].concat());
            values.extend((0..items.len()).map(without));
        }
        _ => {
            let children = forms.typed_children(term, ty).into_iter();
            let alike = children.filter(|&(_, child)| child == ty);
            values.extend(alike.map(|(at, _)| term.children()[at].clone()));
            values.extend(forms.smallest(ty));
            if size(term) > SMALL_ENOUGH {
                values.extend(forms.constants(ty).iter().map(|form| form.term(Vec::new())));
            }
            values.sort_by_key(size);
        }
    }
    values.dedup();
    values.retain(|value| size(value) < size(term));
    values
}

/// About the length of its text.
fn size(term: &Term) -> usize {
    let own = match term {
        _ if term.is_dictionary() => return 0,
        Term::Lit(Literal::Char(_)) => 1,
        Term::Constructor(name, _) | Term::Partial(name, _) if *name != prelude!(":") => {
            name.name.as_str().len() + 2
        }
        _ => 3,
    };
    own + term.children().iter().map(size).sum::<usize>()
}

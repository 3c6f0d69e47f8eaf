//! Makes a witness shorter, as QuickCheck does: a part is replaced by a smaller value of its type
//! as long as the call still fails in the same way.

use korma_flatcurry::{Literal, Term};

use super::candidate::Candidate;
use super::forms::{Forms, strict};
use super::replay::{Evidence, Replay};
use crate::typing::TypeId;

const MOST_TRIES: u64 = 60;
const MOST_PROJECTIONS: usize = 6;
const MOST_STEPS: u64 = 40_000;
/// Without targets, values of at most this [`size`] together are left as they are.
const NOT_WORTH_SHRINKING: usize = 16;
/// A larger value may give way to a constant.
const SMALL_ENOUGH: usize = 32;
/// A longer text is a word or the input of a parser, and needs each of its characters.
const LONGEST_THINNED_TEXT: usize = 12;

/// The way to a part: which of the candidate's values, and then which children.
type Path = Vec<usize>;

struct Shrinker<'s, 'a, 'p> {
    replay: &'s mut Replay<'a, 'p>,
    candidate: &'s mut Candidate,
    evidence: &'s mut Evidence,
    tries: u64,
}

pub(super) fn shrink(replay: &mut Replay, candidate: &mut Candidate, evidence: &mut Evidence) {
    let tries = (MOST_STEPS / (evidence.steps + 1)).clamp(2, MOST_TRIES);
    let mut shrinker = Shrinker { replay, candidate, evidence, tries };
    let projected = shrinker.shorten_projection(1);
    shrinker.shrink_values();
    shrinker.shorten_projection(projected.min(MOST_PROJECTIONS));
    while let Some(input) = &shrinker.candidate.script.input
        && simpler_texts(input)
            .into_iter()
            .any(|text| shrinker.keeps(|it| it.script.input = Some(text)))
    {}
}

impl Shrinker<'_, '_, '_> {
    /// Tries the `count` shortest starts of the projection, the plain call first. They are not
    /// among the other tries. Gives the length that remains.
    fn shorten_projection(&mut self, count: usize) -> usize {
        let (projected, tries) = (self.candidate.projected, self.tries);
        self.tries = count as u64;
        (0..count.min(projected)).any(|kept| {
            self.keeps(|trial| {
                trial.observations.truncate(trial.observations.len() - projected + kept);
                trial.projected = kept;
            })
        });
        self.tries = tries;
        self.candidate.projected
    }

    fn shrink_values(&mut self) {
        let values = self.candidate.values();
        // The way to a target has detours, which leave parts that are not needed.
        let is_direct = self.replay.query.targets.is_empty();
        if is_direct
            && values.iter().map(|(term, _)| size(term)).sum::<usize>() <= NOT_WORTH_SHRINKING
        {
            return;
        }
        let mut pending: Vec<(Path, TypeId, usize)> =
            values.iter().enumerate().map(|(at, (term, ty))| (vec![at], *ty, size(term))).collect();
        // The largest part comes first, so that few tries do much.
        while self.tries > 0
            && let Some(largest) = (0..pending.len()).rev().max_by_key(|&at| pending[at].2)
        {
            let (path, ty, _) = pending.remove(largest);
            let Some(present) = part(self.candidate, &path).cloned() else { continue };
            let kept =
                smaller_values(self.replay.forms, &present, ty).into_iter().find(|smaller| {
                    self.keeps(|trial| {
                        part(trial, &path).into_iter().for_each(|it| it.clone_from(smaller))
                    })
                });
            match kept {
                Some(smaller) => pending.push((path, ty, size(&smaller))),
                None => {
                    for (at, ty) in self.replay.forms.typed_children(&present, ty) {
                        pending.push((
                            [&path[..], &[at]].concat(),
                            ty,
                            size(&present.children()[at]),
                        ));
                    }
                }
            }
        }
    }

    /// Makes a change if the call still fails in the same way.
    fn keeps(&mut self, change: impl FnOnce(&mut Candidate)) -> bool {
        let Some(tries) = self.tries.checked_sub(1) else { return false };
        self.tries = tries;
        let mut trial = self.candidate.clone();
        change(&mut trial);
        let is_accepted = self.replay.query.accept.is_none_or(|accept| accept(&trial.arguments));
        let found = is_accepted.then(|| self.replay.replay(&trial, self.evidence.steps * 2 + 100));
        let alike = found.flatten().filter(|it| it.failure.chain == self.evidence.failure.chain);
        alike.map(|found| (*self.candidate, *self.evidence) = (trial, found)).is_some()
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
    match (term, term.as_string()) {
        (Term::Lit(_) | Term::Free(_), _) => {}
        (_, Some(text)) => values.extend(simpler_texts(&text).iter().map(|it| Term::string(it))),
        (Term::List(items), _) => {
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

/// Each is shorter than `text`, or has a common character in place of an odd one.
fn simpler_texts(text: &str) -> Vec<String> {
    let changed =
        |at: usize, c: char, new: &str| [&text[..at], new, &text[at + c.len_utf8()..]].concat();
    let mut texts = Vec::from_iter((text.len() > 1).then(String::new));
    for (at, c) in text.char_indices().filter(|&(_, c)| is_odd(c)) {
        texts.push(changed(at, c, if c.is_whitespace() { " " } else { "a" }));
    }
    let thinned = text.char_indices().rev().filter(|_| text.len() <= LONGEST_THINNED_TEXT);
    texts.extend(thinned.map(|(at, c)| changed(at, c, "")));
    texts.dedup();
    texts
}

fn is_odd(c: char) -> bool {
    !matches!(c, ' '..='~' | '\n')
}

/// About the length of its text, but what is odd to read makes it large.
fn size(term: &Term) -> usize {
    let own = match term {
        _ if term.is_dictionary() => return 0,
        Term::Lit(Literal::Char(c)) if is_odd(*c) => SMALL_ENOUGH,
        Term::Partial(name, _) if *name == strict() => SMALL_ENOUGH,
        Term::Lit(Literal::Char(_)) => 1,
        Term::Constructor(name, _) | Term::Partial(name, _) => name.name.as_str().len() + 2,
        _ => 3,
    };
    own + term.children().iter().map(size).sum::<usize>()
}

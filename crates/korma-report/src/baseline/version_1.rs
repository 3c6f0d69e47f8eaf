//! Reads baselines of version 1, which know a warning by the first line of its code, and were
//! written when some faults were blamed on other steps of their chains.
//!
//! An entry that no warning matches as it is may stand for one that was reformatted or has moved.
//! One that still has its own warning stands only for faults that version 1 would have put there
//! too, so a new call is reported.

use std::collections::BTreeMap;

use super::source::without_blanks;
use super::{Claim, Mention, Topic};
use crate::tokens::tokens;

/// In characters.
const LONGEST_SOURCE: usize = 60;

/// An entry, with what is left of its count.
struct Remainder {
    /// Without blanks and comments.
    source: String,
    is_cut: bool,
    count: usize,
}

pub(super) fn source(code: &str) -> String {
    let words = code.lines().next().unwrap_or_default().split_whitespace();
    words
        .flat_map(|word| [' '].into_iter().chain(word.chars()))
        .skip(1)
        .take(LONGEST_SOURCE)
        .collect()
}

/// Marks more claims as known, by the entries' topics, sources and remaining counts.
pub(super) fn follow_moves<'a>(
    entries: impl Iterator<Item = (Topic<'a>, &'a str, usize)>,
    claims: &[Claim<'a>],
    known: &mut [bool],
) {
    let mut left: BTreeMap<Topic<'a>, Vec<Remainder>> = BTreeMap::new();
    for (topic, source, count) in entries {
        let is_cut = source.chars().count() >= LONGEST_SOURCE;
        let source = tokens(source, false).map(|(token, _)| without_blanks(token)).collect();
        left.entry(topic).or_default().push(Remainder { source, is_cut, count });
    }
    let mut find = |mention: &Mention<'a>, how: Use| {
        let entries = left.get_mut(&mention.topic()).into_iter().flatten();
        let entries = entries.filter(|it| it.count > 0 || how == Use::Consult);
        let fitting = entries.filter(|it| how == Use::TakeAny || it.starts(mention));
        let taken = usize::from(matches!(how, Use::Take | Use::TakeAny));
        fitting.max_by_key(|it| it.source.len()).map(|entry| entry.count -= taken).is_some()
    };
    for round in [Round::Reformatted, Round::Inherited, Round::Moved] {
        for (claim, known) in claims.iter().zip(&mut *known).filter(|(_, known)| !**known) {
            *known = match round {
                Round::Reformatted => find(&claim.own, Use::Take),
                Round::Inherited => {
                    claim.former.iter().any(|it| find(it, Use::Consult))
                        || claim.inherited.iter().any(|it| find(it, Use::Share))
                }
                Round::Moved => {
                    claim.moved.iter().any(|it| find(it, Use::Take))
                        || (claim.is_vague && find(&claim.own, Use::TakeAny))
                }
            };
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It is enough that the entry is there.
    Consult,
    /// It must have some count left, and keeps it.
    Share,
    Take,
    /// Whatever its source is.
    TakeAny,
}

/// The surest matches come first, so that they get their entries.
#[derive(Clone, Copy)]
enum Round {
    Reformatted,
    Inherited,
    Moved,
}

impl Remainder {
    /// Whether its source was a first line of this code, in some layout.
    fn starts(&self, mention: &Mention<'_>) -> bool {
        let mut rest = self.source.as_str();
        for (token, _) in tokens(mention.text, mention.is_literate) {
            let token = without_blanks(token);
            match rest.strip_prefix(&token) {
                Some("") => return true,
                Some(more) => rest = more,
                None => return self.is_cut && token.starts_with(rest),
            }
        }
        false
    }
}

//! Reads baselines of version 1, which know a warning by the first line of its code, and were
//! written when some faults were blamed on other steps of their chains.
//!
//! An entry that no warning matches as it is may stand for one that was reformatted or has moved.
//! An entry that still has its own warning stands for nothing else, so a new call is reported.

use std::collections::BTreeMap;

use super::source::{tokens, without_blanks};
use super::{Claim, Mention, Topic};

/// In characters.
const LONGEST_SOURCE: usize = 60;

/// An entry that no warning matches as it is.
struct Unclaimed {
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

/// Marks more claims as known, by the entries that are left: their topics, sources and counts.
pub(super) fn follow_moves<'a>(
    entries: impl Iterator<Item = (Topic<'a>, &'a str, usize)>,
    claims: &[Claim<'a>],
    known: &mut [bool],
) {
    let mut left: BTreeMap<Topic<'a>, Vec<Unclaimed>> = BTreeMap::new();
    for (topic, source, count) in entries {
        let is_cut = source.chars().count() >= LONGEST_SOURCE;
        let source = tokens(source, false).map(|(token, _)| without_blanks(token)).collect();
        left.entry(topic).or_default().push(Unclaimed { source, is_cut, count });
    }
    // Takes so many from the count of an entry that is accepted, if there is one.
    let mut take = |mention: &Mention<'a>, any_source: bool, taken: usize| {
        let entries = left.get_mut(&mention.topic()).into_iter().flatten();
        let fitting = entries.filter(|it| it.count > 0 && (any_source || it.starts(mention)));
        fitting.max_by_key(|it| it.source.len()).map(|entry| entry.count -= taken).is_some()
    };
    for round in [Round::Reformatted, Round::Inherited, Round::Moved] {
        for (claim, known) in claims.iter().zip(&mut *known).filter(|(_, known)| !**known) {
            *known = match round {
                Round::Reformatted => take(&claim.own, false, 1),
                Round::Inherited => claim.inherited.iter().any(|it| take(it, false, 0)),
                Round::Moved => {
                    claim.moved.iter().any(|it| take(it, false, 1))
                        || (claim.is_vague && take(&claim.own, true, 1))
                }
            };
        }
    }
}

/// The surest matches come first, so that they get their entries.
#[derive(Clone, Copy)]
enum Round {
    Reformatted,
    Inherited,
    Moved,
}

impl Unclaimed {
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

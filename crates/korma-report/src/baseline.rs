//! The warnings that a project has decided to live with for now. A warning is known by what it is
//! about and not by its line or its layout, so moving and reformatting code keeps it known.

mod source;
mod version_1;

use std::collections::BTreeMap;

use crate::codes;

/// The version that is written. Those from 1 up to it are read.
pub const VERSION: u64 = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Baseline {
    pub version: u64,
    pub entries: Vec<Entry>,
}

/// How often a warning may occur.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub module: Option<String>,
    pub operation: Option<String>,
    pub code: String,
    /// The start of the code that is warned of. Blanks in it do not count.
    pub source: String,
    pub count: usize,
}

/// A stretch of code that a warning stands at, or may have stood at.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub module: Option<&'a str>,
    pub operation: Option<&'a str>,
    pub code: &'a str,
    /// All that the file says there.
    pub text: &'a str,
    pub is_literate: bool,
}

/// One warning, or one call of a warning for many.
pub struct Claim<'a> {
    pub own: Mention<'a>,
    /// Where version 1 would have it as a part of a warning, which may still be there.
    pub former: Vec<Mention<'a>>,
    /// Where a warning that stood for this fault, and perhaps for others, may have been.
    pub inherited: Vec<Mention<'a>>,
    /// Where a warning for just this fault may have been.
    pub moved: Vec<Mention<'a>>,
    /// Whether it may be about any place in its operation.
    pub is_vague: bool,
}

/// The module, the operation and the family of the code.
type Topic<'a> = (Option<&'a str>, Option<&'a str>, &'a str);

impl Baseline {
    pub fn of<'a>(warnings: impl Iterator<Item = Mention<'a>>) -> Baseline {
        let mut entries = BTreeMap::new();
        for mention in warnings {
            let source = mention.source();
            let entry = entries.entry((mention.topic(), source::without_blanks(&source)));
            let entry = entry.or_insert_with(|| Entry {
                module: mention.module.map(str::to_owned),
                operation: mention.operation.map(str::to_owned),
                code: codes::family(mention.code).to_owned(),
                source,
                count: 0,
            });
            entry.count += 1;
        }
        Baseline { version: VERSION, entries: entries.into_values().collect() }
    }

    /// Whether [`Baseline::knows`] looks at more of a claim than its own place.
    pub fn follows_moves(&self) -> bool {
        self.version == 1
    }

    /// For each claim, whether it is known.
    pub fn knows<'a>(&'a self, claims: &[Claim<'a>]) -> Vec<bool> {
        let mut left: BTreeMap<_, usize> = BTreeMap::new();
        for entry in &self.entries {
            let count = left.entry(entry.key()).or_default();
            *count = count.saturating_add(entry.count);
        }
        let take = |claim: &Claim<'a>| {
            let source = match self.version {
                1 => version_1::source(claim.own.text),
                _ => claim.own.source(),
            };
            let key = (claim.own.topic(), source::without_blanks(&source));
            left.get_mut(&key).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
        };
        let mut known: Vec<bool> = claims.iter().map(take).collect();
        if self.follows_moves() {
            let entries = self.entries.iter().filter_map(|entry| {
                let ((topic, _), count) = left.remove_entry(&entry.key())?;
                Some((topic, entry.source.as_str(), count))
            });
            version_1::follow_moves(entries, claims, &mut known);
        }
        known
    }
}

impl<'a> Claim<'a> {
    /// One that has always stood where it does.
    pub fn at(own: Mention<'a>) -> Claim<'a> {
        Claim { own, former: Vec::new(), inherited: Vec::new(), moved: Vec::new(), is_vague: false }
    }
}

impl Entry {
    fn key(&self) -> (Topic<'_>, String) {
        let topic = (self.module.as_deref(), self.operation.as_deref(), codes::family(&self.code));
        (topic, source::without_blanks(&self.source))
    }
}

impl<'a> Mention<'a> {
    /// The same in every run, on every machine, for as long as a baseline would know the warning.
    pub fn fingerprint(&self) -> u64 {
        let (module, operation, family) = self.topic();
        let source = source::without_blanks(&self.source());
        let parts = [module.unwrap_or_default(), operation.unwrap_or_default(), family, &source];
        // FNV-1a, since the hashers of Rust may change between versions.
        let bytes = parts.into_iter().flat_map(|part| part.bytes().chain([0]));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }

    fn topic(&self) -> Topic<'a> {
        (self.module, self.operation, codes::family(self.code))
    }

    fn source(&self) -> String {
        source::opening(self.text, self.is_literate)
    }
}

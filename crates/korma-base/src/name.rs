//! Interned names. They hash and sort by their text, never by address or by order of creation,
//! so that results do not depend on how threads interleave.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// An interned string: copied and compared as one pointer, and never freed.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Entry);

/// A name with the module that defines it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QName {
    pub module: Symbol,
    pub name: Symbol,
}

/// The [`Symbol`] of a string literal, interned once for each place of use.
#[macro_export]
macro_rules! sym {
    ($text:expr) => {{
        static SYMBOL: ::std::sync::LazyLock<$crate::Symbol> =
            ::std::sync::LazyLock::new(|| $crate::Symbol::new($text));
        *SYMBOL
    }};
}

/// The [`QName`] of a Prelude entity, such as `prelude!(":")`.
#[macro_export]
macro_rules! prelude {
    ($text:expr) => {
        $crate::QName { module: $crate::sym!("Prelude"), name: $crate::sym!($text) }
    };
}

struct Entry {
    hash: u64,
    text: &'static str,
}

const SHARD_COUNT: usize = 32;

static SHARDS: LazyLock<[Mutex<FxHashMap<&'static str, Symbol>>; SHARD_COUNT]> =
    LazyLock::new(Default::default);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let hash = FxBuildHasher.hash_one(text);
        let shard = &SHARDS[(hash >> 32) as usize % SHARD_COUNT];
        let mut symbols = shard.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = symbols.get(text) {
            return symbol;
        }
        let text: &'static str = Box::leak(text.into());
        let symbol = Symbol(Box::leak(Box::new(Entry { hash, text })));
        symbols.insert(text, symbol);
        symbol
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    /// Whether the name is made of operator characters, as `++` and `:` are.
    pub fn is_operator(self) -> bool {
        self.as_str().starts_with(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '(' | '['))
    }

    /// The name as it is written in front of arguments: an operator gets parentheses.
    pub fn in_prefix_form(self) -> String {
        if self.is_operator() { format!("({self})") } else { self.to_string() }
    }
}

impl QName {
    #[inline]
    pub fn new(module: Symbol, name: Symbol) -> QName {
        QName { module, name }
    }

    /// The type and the constructor of tuples with `width` components; `()` for none.
    pub fn tuple(width: usize) -> QName {
        match width {
            0 => prelude!("()"),
            2 => prelude!("(,)"),
            3 => prelude!("(,,)"),
            _ => QName::new(sym!("Prelude"), Symbol::new(&format!("({})", ",".repeat(width - 1)))),
        }
    }

    /// The inverse of [`QName::tuple`].
    pub fn tuple_width(self) -> Option<usize> {
        let commas = self.name.as_str().strip_prefix('(')?.strip_suffix(')')?;
        let width = if commas.is_empty() { 0 } else { commas.len() + 1 };
        commas.bytes().all(|byte| byte == b',').then_some(width)
    }

    /// Whether this names the function that builds the dictionary of an instance.
    pub fn is_instance(self) -> bool {
        self.name.as_str().starts_with("_inst#")
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Symbol {
    #[inline]
    fn cmp(&self, other: &Symbol) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Symbol {
    #[inline]
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.module, self.name)
    }
}

impl fmt::Debug for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_sort_by_text_not_by_creation() {
        let (late, early) = (Symbol::new("zebra"), Symbol::new("aardvark"));
        assert!(early < late);
        assert_eq!(late, sym!("zebra"));
    }

    #[test]
    fn tuple_names_round_trip() {
        for width in [0, 2, 3, 15] {
            assert_eq!(QName::tuple(width).tuple_width(), Some(width));
        }
        assert_eq!(prelude!("(->)").tuple_width(), None);
    }
}

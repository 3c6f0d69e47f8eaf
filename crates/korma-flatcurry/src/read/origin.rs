//! What the front end's names say of a function's source.
//!
//! | Name | Was |
//! |---|---|
//! | `f.go.12` | `go`, local to `f` |
//! | `f._#lambda3`, `f._#selFP2#ys` | a lambda, and the selector of `ys` in a lazy pattern |
//! | `_impl#show#Prelude.Show#M.T#`, `_def#show#Prelude.Show` | an instance's and a default method |
//! | `_inst#…`, `_super#…` | dictionaries |

use korma_base::Symbol;

use crate::{Body, Origin, SourceMap};

pub fn guess(name: Symbol, body: &Body) -> Origin {
    let text = name.as_str();
    let Body::Rule { expr, .. } = body else { return Origin::External };
    match lifted_from(text) {
        Some((_, own)) if own.starts_with("_#sel") || own == "_#lambda" => Origin::Generated,
        Some(_) => Origin::Local,
        None if text.starts_with("_inst#") || text.starts_with("_super#") => Origin::Generated,
        None => match method(text) {
            Some((_, instance)) if instance.starts_with("Prelude.Data#") => Origin::Generated,
            Some(_) if calls_default(expr) => Origin::Generated,
            Some(_) => Origin::Method,
            None => Origin::TopLevel,
        },
    }
}

/// The name in the source, if there was one.
pub fn written_name(name: Symbol) -> Option<Symbol> {
    let text = name.as_str();
    let written = match lifted_from(text) {
        Some((_, own)) => own,
        None => method(text).map_or(text, |(method, _)| method),
    };
    if written.len() == text.len() && !text.starts_with('_') {
        return Some(name);
    }
    (!(written.starts_with('_') && written.contains('#'))).then(|| Symbol::new(written))
}

/// `class Show` or `instance Show Maybe`.
pub fn container(name: Symbol) -> Option<Symbol> {
    let text = name.as_str();
    let head = text.strip_prefix("_inst#").or_else(|| Some(method(text)?.1))?;
    if lifted_from(text).is_some() {
        return None;
    }
    let keyword = if text.starts_with("_def#") { "class" } else { "instance" };
    let names = head.split('#').filter(|part| !part.bytes().all(|byte| byte.is_ascii_digit()));
    let words: Vec<_> = names.filter_map(|name| name.rsplit('.').next()).collect();
    Some(Symbol::new(&format!("{keyword} {}", words.join(" "))))
}

/// Gives each lifted function the outermost function whose name its own starts with.
pub fn find_owners(map: &mut SourceMap) {
    let names: rustc_hash::FxHashMap<&str, Symbol> =
        map.functions.keys().map(|name| (name.as_str(), *name)).collect();
    for (name, source) in &mut map.functions {
        let mut text = name.as_str();
        while let Some((outer, _)) = lifted_from(text) {
            source.owner = names.get(outer).copied().or(source.owner);
            text = outer;
        }
    }
}

/// The name of the function around a lifted one, and the lifted one's own.
fn lifted_from(name: &str) -> Option<(&str, &str)> {
    let (front, last) = name.rsplit_once('.')?;
    if last.starts_with("_#") {
        return Some((front, last));
    }
    if last.is_empty() || !last.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // The own name may be an operator that has dots in it.
    let word_end = front.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'');
    let dot = match front[word_end.len()..].find('.') {
        Some(offset) => word_end.len() + offset,
        None => front.rfind('.')?,
    };
    Some((&front[..dot], &front[dot + 1..]))
}

/// A method's name, and its class with the instance's types.
fn method(name: &str) -> Option<(&str, &str)> {
    let rest = name.strip_prefix("_impl#").or_else(|| name.strip_prefix("_def#"))?;
    // The method may be an operator that has `#` in it; the class starts with a module's name.
    let class = |&(at, _): &(usize, &str)| rest[at + 1..].starts_with(char::is_alphabetic);
    let (at, _) = rest.match_indices('#').find(class)?;
    Some((&rest[..at], &rest[at + 1..]))
}

fn calls_default(expr: &crate::Expr) -> bool {
    matches!(expr, crate::Expr::Comb(call) if call.name.name.as_str().starts_with("_def#"))
}

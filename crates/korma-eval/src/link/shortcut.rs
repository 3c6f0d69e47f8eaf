//! What a search runs in place of parsers, and of some functions of the library. A witness is
//! replayed on the real ones, so these need only be nearly the same.

use korma_base::{QName, prelude, sym};
use korma_flatcurry::{
    Comb, CombKind, Expr, Function, Literal, Origin, SiteId, Type, Var, is_library,
};

use super::builtin::call;

/// The name of [`Builtin::Reads`](super::Builtin::Reads).
pub(super) fn reads() -> QName {
    prelude!("<reads>")
}

/// And that of [`Builtin::Parses`](super::Builtin::Parses).
pub(super) fn parses() -> QName {
    prelude!("<parses>")
}

/// What a function reads, if its name and its type say that it is a parser: `Version` for
/// `readVersion :: String -> Maybe Version`.
pub(crate) fn parsed_subject(function: &Function) -> Option<&'static str> {
    let QName { module, name } = function.name;
    let subject =
        ["read", "parse", "decode"].iter().find_map(|it| name.as_str().strip_prefix(it))?;
    let string = Type::cons(prelude!("[]"), [Type::cons(prelude!("Char"), [])]);
    let (parameters, Type::Cons(result, _)) = function.ty.split_arrows() else { return None };
    let is_parser = function.origin == Origin::TopLevel
        && !is_library(module)
        && parameters == [&string]
        && *result != prelude!("IO");
    is_parser.then_some(subject)
}

/// The function of the Prelude that puts together what this one takes apart.
pub(crate) fn joiner(name: QName) -> Option<QName> {
    let pairs =
        [(prelude!("words"), prelude!("unwords")), (prelude!("lines"), prelude!("unlines"))];
    pairs.into_iter().find(|pair| pair.0 == name).map(|pair| pair.1)
}

pub(super) fn of(function: &Function, parameters: &[Var], body: &Expr) -> Option<Expr> {
    let name = function.name;
    let after = |text: Var, action| {
        let forget = partial(prelude!("const"), 1, vec![action]);
        call(prelude!("$!!"), [forget, Expr::Var(text)])
    };
    let is_parser = joiner(name).is_some() || parsed_subject(function).is_some();
    let line_end = Expr::Lit(Literal::Char('\n'));
    Some(match *parameters {
        // Writing a character takes a hundred steps, and evaluating it often takes one.
        [text] if name == prelude!("putStr") => after(text, call(prelude!("putChar"), [line_end])),
        [handle, text] if name == QName::new(sym!("System.IO"), sym!("hPutStr")) => {
            let put = QName::new(name.module, sym!("hPutChar"));
            after(text, call(put, [Expr::Var(handle), line_end]))
        }
        [dictionary] if name == prelude!("reads") => {
            partial(reads(), 1, vec![body.clone(), Expr::Var(dictionary)])
        }
        // Reversing an open string would close it, so one like "a.txt" is tried first.
        [equality, suffix, list] if name == QName::new(sym!("Data.List"), sym!("isSuffixOf")) => {
            let is_prefix = QName::new(name.module, sym!("isPrefixOf"));
            let starts =
                |a: &Expr, b: &Expr| call(is_prefix, [Expr::Var(equality), a.clone(), b.clone()]);
            let suffix = Expr::Var(suffix);
            let rest = call(prelude!("drop"), [Expr::Lit(Literal::int(1)), Expr::Var(list)]);
            let is_rest = call(prelude!("&&"), [starts(&suffix, &rest), starts(&rest, &suffix)]);
            call(prelude!("||"), [is_rest, body.clone()])
        }
        [] if is_parser => partial(parses(), 1, vec![body.clone()]),
        [text] if is_parser => {
            call(parses(), [partial(prelude!("const"), 1, vec![body.clone()]), Expr::Var(text)])
        }
        _ => return None,
    })
}

/// Whether its last two parameters are lists that it compares.
pub(super) fn compares_lists(name: QName) -> bool {
    tests_equality(name) || name.name.as_str() == "isPrefixOf"
}

/// Whether it is `==` on lists.
pub(super) fn tests_equality(name: QName) -> bool {
    name == prelude!("eqString") || name.name.as_str().starts_with("_impl#==#Prelude.Eq#[]")
}

fn partial(name: QName, missing: u32, arguments: Vec<Expr>) -> Expr {
    Expr::Comb(Comb { kind: CombKind::PartialCall(missing), name, arguments, site: SiteId::NONE })
}

//! What a search runs in place of some functions of the library. A witness is replayed on the real
//! ones, so these need only be nearly the same.

use korma_base::{QName, prelude, sym};
use korma_flatcurry::{Comb, CombKind, Expr, Literal, SiteId, Var};

use super::builtin::call;

/// The name of [`Builtin::Reads`](super::Builtin::Reads).
pub(super) fn reads() -> QName {
    prelude!("<reads>")
}

pub(super) fn of(name: QName, parameters: &[Var], body: &Expr) -> Option<Expr> {
    let after = |text: Var, action| {
        let forget = partial(prelude!("const"), 1, vec![action]);
        call(prelude!("$!!"), [forget, Expr::Var(text)])
    };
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

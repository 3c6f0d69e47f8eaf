use crate::fixture::check;

/// The message, then each label as `source text: remark`, then the help.
fn explain(source: &str) -> Vec<String> {
    let diagnostic = check(source).diagnostics.remove(0);
    let labels = diagnostic.labels.iter();
    let labels = labels.map(|label| format!("{}: {}", &source[label.span.range()], label.message));
    [diagnostic.message.clone()].into_iter().chain(labels).chain(diagnostic.help.clone()).collect()
}

#[test]
fn a_mismatch_shows_where_each_type_comes_from() {
    assert_eq!(
        explain("f :: Int -> Bool\nf _ = \"yes\" -- error: type-mismatch"),
        [
            "expected `Bool`, found `String`",
            "\"yes\": this has type `String`",
            "Int -> Bool: the signature asks for `Bool`"
        ]
    );
    assert_eq!(
        explain("f b = if b then 'y' else False -- error: type-mismatch")[2],
        "'y': the `then` branch has type `Char`"
    );
    assert_eq!(
        explain("f = ord True -- error: type-mismatch")[2],
        "ord: this takes an argument of type `Char`"
    );
}

#[test]
fn counts_arguments() {
    assert_eq!(
        explain("f = not True False -- error: type-mismatch")[0],
        "`not` has 2 arguments, but its type `Bool -> Bool` takes only 1"
    );
    assert_eq!(
        explain("f :: Bool\nf = elem 'a' -- error: type-mismatch").last().unwrap(),
        "this is a function: an argument may be missing"
    );
}

#[test]
fn names_the_missing_constraint() {
    assert_eq!(
        explain("f :: t -> String -- error: signature-too-general\nf x = show [x]"),
        [
            "the signature of `f` lacks the constraint `Show t`",
            "show: this use of `show` needs `Show t`",
            "add `Show t` to its context, before `=>`"
        ]
    );
}

#[test]
fn tells_apart_types_of_one_name() {
    let source =
        "import Prelude hiding (Bool)\ndata Bool = Yes\nf = not Yes -- error: type-mismatch";
    assert_eq!(explain(source)[0], "expected `Prelude.Bool`, found `Main.Bool`");
}

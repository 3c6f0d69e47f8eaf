use crate::fixture::only_error;

const LIB: &str = "\n=== Lib\ndata Tree = Leaf\nsort = 1";

#[track_caller]
fn check_help(program: &str, expected: &str) {
    assert_eq!(only_error(&format!("{program}{LIB}")).help.as_deref(), Some(expected));
}

#[test]
fn a_near_name_of_the_right_kind_is_suggested() {
    check_help("f = lenght", "did you mean `length`?");
    check_help("f count = conut", "did you mean `count`?");
    check_help("f = Prelude.lenght", "did you mean `Prelude.length`?");
    check_help("data T = T Strnig", "did you mean `String`?");
    check_help("data T = T int", "did you mean `Int`?");
    check_help("data T = T t", "add `t` to the parameters of `T`");
    check_help("import Lib (srot)", "did you mean `sort`?");
    check_help("instance Show () where shwo _ = []", "did you mean `show`?");
    check_help("double :: Int\nduoble = 1", "did you mean `duoble`?");
}

#[test]
fn the_import_that_would_supply_a_name_is_suggested() {
    check_help("f = sort", "add `import Lib`");
    check_help("f = L.sort", "add `import qualified Lib as L`");
    check_help("import qualified Lib as L\nf = sort", "write `L.sort`");
    check_help("import Lib ()\nf = sort", "add `sort` to the import of `Lib`");
    check_help("import Lib (Tree)\nf = Leaf", "add `Tree(Leaf)` to the import of `Lib`");
    check_help("import Lib hiding (sort)\nf = sort", "do not hide `sort` in the import of `Lib`");
}

#[test]
fn an_ambiguity_lists_the_meanings_and_how_to_write_them() {
    let error = only_error("import Lib as L\nf = id\n=== Lib\nid = 1");
    assert_eq!(error.message, "`id` is ambiguous: it could be `Lib.id` or `Prelude.id`");
    assert!(error.help.unwrap().starts_with("write `L.id` or `Prelude.id`"));
}

#[test]
fn a_duplicate_shows_both_places() {
    let program = "data A = X\ndata B = X";
    let starts: Vec<_> = only_error(program).labels.iter().map(|it| it.span.start).collect();
    assert_eq!(starts, [9, 20]);
}

#[test]
fn a_type_used_as_a_value_is_named_as_such() {
    assert_eq!(only_error("f = Maybe").notes, ["`Maybe` is the name of a type"]);
}

use crate::{check, check_tree};

#[test]
fn indentation_opens_continues_and_closes_blocks() {
    check_tree(
        "f = do\n  a\n    b\n  let c = 1\n      d = 2\n  e\n >> g\nh = 1",
        "f = <do {(a b); let {c = 1; d = 2}; e} >> g>; h = 1",
    );
}

#[test]
fn a_module_may_be_indented_or_in_braces() {
    check_tree("module M where\n  f = 1\n  g = 2", "f = 1; g = 2");
    check_tree("module M where { import A;\nf = a\nb ; g = do c; d }", "f = (a b); g = do {c; d}");
    check_tree("f = 1; g = 2", "f = 1; g = 2");
    check_tree("import A;", "");
    check_tree("", "");
}

#[test]
fn braces_switch_layout_off() {
    check_tree("data R = R {\na :: T\n}\nf = do {\na;\nb }", "data R = R{a} T; f = do {a; b}");
    check_tree(
        "f = R { a = do b, c = case d of e -> e }",
        "f = R{a = do {b}, c = case d {e -> e}}",
    );
}

#[test]
fn a_block_that_is_not_indented_is_empty() {
    check_tree(
        "f = a where\ng = let in b\n where\n  h = c where\n  i = d",
        "f = a; g = (let {} in b) where {h = c; i = d}",
    );
}

#[test]
fn closing_tokens_end_blocks() {
    check_tree("f = (do a, [case b of c -> do d .. e])", "f = (do {a}, [case b {c -> do {d}}..e])");
    check_tree(
        "f = if do a then do b else case do c of d -> e",
        "f = (if do {a} do {b} case do {c} {d -> e})",
    );
    check_tree("f = do if a then do b else c", "f = do {(if a do {b} c)}");
}

#[test]
fn in_ends_only_the_nearest_let() {
    check_tree("f = let a = let b = 1 in b in a", "f = (let {a = (let {b = 1} in b)} in a)");
    check_tree(
        "f = let a = let b = 1\n         in b\n in a",
        "f = (let {a = (let {b = 1} in b)} in a)",
    );
    check_tree(
        "f = let a = let { b = 1 } in do b in a",
        "f = (let {a = (let {b = 1} in do {b})} in a)",
    );
}

#[test]
fn a_comma_between_names_does_not_end_a_block() {
    check_tree("f = [a | let a, b free, let c = 1, d]", "f = [a | let {a b free}, let {c = 1}, d]");
}

#[test]
fn a_guard_belongs_to_the_nearest_guarded_item() {
    check_tree("f | a = case b of c -> d | e = g", "f | a = case b {c -> d} | e = g");
    check_tree("f | a = case b of c | d -> e | g -> h", "f | a = case b {c | d -> e | g -> h}");
}

#[test]
fn any_token_that_is_an_error_inside_a_block_ends_it() {
    check_tree("f = case a of b | do c -> d", "f = case a {b | do {c} -> d}");
    check_tree("f | case a of b | c -> d = e", "f | case a {b | c -> d} = e");
    check_tree("f = do do a :: T + b", "f = do {<do {(a :: T)} + b>}");
}

#[test]
fn where_belongs_to_the_nearest_item_that_can_have_one() {
    check_tree("f = do a\n         where a = 1", "f = do {a} where {a = 1}");
    check_tree("f = case a of\n  b -> c\n  where c = 1", "f = case a {b -> c where {c = 1}}");
    check_tree("f = case a of\n  b -> c\n where c = 1", "f = case a {b -> c} where {c = 1}");
    check_tree("f = a\nwhere a = 1", "f = a where {a = 1}");
}

#[test]
fn a_where_in_the_column_of_a_block_may_count_as_having_no_width() {
    let tree = "f = do {a} where {a = 1; b = 2}";
    check_tree("f = do\n  a\n  where a = 1\n        b = 2", tree);
    check_tree("f = do\n  a\n  where a = 1\n   b = 2", tree);
}

#[test]
fn columns_count_characters_and_tab_stops() {
    check_tree("f = do\ta\n        b\n  \tc", "f = do {a; b; c}");
    check_tree("f 'é' = do a\n           b\n{- ü -}    c", "(f '\\233') = do {a; b; c}");
    check_tree("f = do\r\n  a\r\n  b\r\n", "f = do {a; b}");
}

#[test]
fn misaligned_lines_are_explained() {
    check(
        "f = case a of\n  b -> c\n   d §-> e",
        &["layout: this line starts in column 4, but the alternatives before it start in column 3"],
    );
    check("f = do\n    a\n   §b", &["move it to column 5"]);
    check("f = do\n    a <- b\n   §c", &["move it to column 5"]);
    check("f = do\n  a\n  let b = 1\n   §c", &["new statement, move it to column 3"]);
    check("f = a\n  g x §= 1", &["put `where` before it"]);
    check("f = a\n §data T", &["move it to column 1"]);
    check(
        " f = 1\n§g = 2\nh = 3",
        &["layout: this declaration starts in column 1, but the first one in column 2"],
    );
}

#[test]
fn lines_that_are_not_indented_enough_are_explained() {
    check(
        "f = do\n  if a\n  §then b else c",
        &["layout: the statement before this line is not finished: expected `then`"],
    );
    check("f = a +\n§g = 1", &["not finished: expected an expression"]);
    check("f = do\n  g (a\n  §b)", &["layout: the statement before"]);
    check("f = do\n§g = 1", &["the block before this line is empty"]);
    check("f x\n§| x = 1", &["not finished: expected `=`"]);
    check("data T = A\n§| B", &["indented as a new declaration, but starts with `|`"]);
}

#[test]
fn there_are_no_empty_items() {
    check("f = do { a; §}", &["must stand between two items"]);
    check("f = 1;\n§g = 2", &["must stand between two items"]);
    check("f = 1;§;g = 2", &["must stand between two items"]);
}

use korma_syntax::ast::{DeclKind, Export, Members, Selection};
use korma_syntax::parse_expression;

use crate::{check_tree, module, show};

#[track_caller]
fn check_expr(text: &str, expected: &str) {
    assert_eq!(parse_expression(text).map(|expr| show::expr(&expr)), Ok(expected.to_owned()));
}

#[test]
fn operator_chains_stay_flat() {
    check_expr("a + f b c * - d `M.op` e : g", "<a + (f b c) * (neg d) M/op e : g>");
    check_expr("(a + b) * c", "<<a + b> * c>");
    check_expr("(f a) b", "((f a) b)");
}

#[test]
fn the_last_operand_reaches_to_the_right() {
    check_expr("m >>= \\x ~y -> x + y :: T", "<m >>= (\\x ~y -> (<x + y> :: T))>");
    check_expr("1 + if a then b else c + d", "<1 + (if a b <c + d>)>");
    check_expr("do { a } + case b of { _ -> c } + d", "<do {a} + case b {_ -> c} + d>");
}

#[test]
fn parentheses_hold_sections_operators_and_tuples() {
    check_expr(
        "[(a + b -), (`f` a * b), (- a), (-)]",
        "[(left <a + b> -), (right f <a * b>), (neg a), -]",
    );
    check_expr("[(), (,,), (:), (M.+), (a, b :: T)]", "[(), (,,), :, M/+, (a, (b :: T))]");
}

#[test]
fn brackets_hold_lists_ranges_and_comprehensions() {
    check_expr("([], [a ..], [1,3..b], [a..b])", "([], [a..], [1, 3..b], [a..b])");
    check_expr("[x | (x, _) <- l, let y = x, p y]", "[x | (x, _) <- l, let {y = x}, (p y)]");
}

#[test]
fn braces_bind_tighter_than_application() {
    check_expr(
        "f C {} r { a = 1 } { M.b = 2, c = 3 }",
        "(f C{} (update r{a = 1}{M.b = 2, c = 3}))",
    );
}

#[test]
fn a_dot_after_any_name_qualifies() {
    check_expr("f.g A.B.c (f . g) (A..) (A.B.<.>)", "(f/g A.B/c <f . g> A/. A.B/<.>)");
    check_expr("as.b", "<as . b>");
    check_expr("M.if a then b else c", "<M . (if a b c)>");
}

#[test]
fn names_may_be_in_any_script() {
    check_expr("größe doé λ' Ä.ö hiding", "(größe doé λ' Ä/ö hiding)");
}

#[test]
fn numbers_have_four_bases_and_any_size() {
    check_expr(
        "[0b101, 0o17, 0xFf, 007, 18446744073709551616]",
        "[5, 15, 255, 7, 18446744073709551616]",
    );
    check_expr("f 1.5 2e3 1.0E-2 0x 1e", "(f 1.5 2000.0 1.0e-2 0 x 1 e)");
}

#[test]
fn escapes_are_decoded() {
    check_expr(r#""\SOH\SO\&H\^A\65\x41\o101\DEL\t\"é""#, r#""\u{1}\u{e}H\u{1}AAA\u{7f}\t\"é""#);
    check_expr("\"a\\  \n  \\b -- c\"", "\"ab -- c\"");
    check_expr(r#"['\'', ''', '"', '\1114111']"#, r#"['\'', '\'', '"', '\1114111']"#);
}

#[test]
fn two_dashes_start_a_comment_unless_they_continue_an_operator() {
    check_expr("a +-- b --> c\n {- d {- e -} -} f {-# INLINE g #-}", "<a +-- (b f)>");
}

#[test]
fn an_expression_stands_alone() {
    for text in ["", "a; b", "a = b", "x@y"] {
        assert!(parse_expression(text).is_err(), "{text}");
    }
}

#[test]
fn rules_have_prefix_infix_and_curried_heads() {
    check_tree("(+++) a b = a\nx:xs +++ _ = x", "(+++ a b) = a; <x : xs +++ _> = x");
    check_tree("((f `o` g) x) y z = x", "<f o g> x y z = x");
}

#[test]
fn patterns_have_all_their_forms() {
    check_tree(
        "f a@(B _ (-1)) ~[c, 'd'] (-2.5, \"e\") M.R { g = h:i } (xs ++ [x]) = 1",
        "(f a@(B _ -1) ~[c, 'd'] (-2.5, \"e\") M.R{g = <h : i>} <xs ++ [x]>) = 1",
    );
}

#[test]
fn a_guard_of_an_alternative_stops_at_the_arrow() {
    check_expr(
        "fcase a of b | let c = d in c -> e :: F -> G",
        "fcase a {b | (let {c = d} in c) -> (e :: (F -> G))}",
    );
}

#[test]
fn local_blocks_have_five_kinds_of_declarations() {
    check_tree(
        "f = x where { x, y free; infixr 3 `g`, -; (a, b) = x; g, (-) :: T; g external }",
        "f = x where {x y free; Right Some(3) g -; (a, b) = x; g - :: T; g external}",
    );
}

#[test]
fn types_have_contexts_and_built_in_constructors() {
    check_tree(
        "f :: (Eq a, M.C (m a) b) => a -> [m a] -> (_, ())",
        "f :: Eq[a] => M.C[(m a), b] => (a -> ([(m a)] -> (_, ())))",
    );
    check_tree("f :: () => T [] (->) (,)", "f :: (T [] (->) (,))");
}

#[test]
fn constructors_are_prefix_infix_or_records() {
    check_tree(
        "data T a _ = A | B a [a] | T a :+ a | (:-) a a | a `C` a | R { x, y :: a } deriving (Eq, M.Ord)",
        "data T a _ = A | B a [a] | infix :+ (T a) a | infix :- a a | infix C a a | R{x y} a a +Eq +M.Ord",
    );
    check_tree("newtype N = N { n :: Int } deriving Eq", "newtype N = N{n} Int +Eq");
    check_tree(
        "data E\nexternal data F a\ntype G = E\ndefault (E, G)",
        "data E = ; external F a; type G = E; default E G",
    );
}

#[test]
fn classes_and_instances_take_any_number_of_parameters() {
    check_tree(
        "class Eq a => C a b | a -> b, b -> a where\n  m :: a\n  m = m\nclass D\ninstance C [a] T where",
        "class Eq[a] => C a b | a -> b | b -> a {m :: a; m = m}; class D {}; instance C[[a], T] {}",
    );
}

#[test]
fn a_header_lists_items_and_modules() {
    let module = module("module A.B\n( f, (M.+), T(..), U(C, (:+)), V(), module X.Y\n) where");
    assert_eq!(module.name.map(|it| it.name.as_str()), Some("A.B"));
    let exports = module.exports.iter().flatten().map(|export| match export {
        Export::Module(module) => module.name.to_string(),
        Export::Item(item) => match &item.members {
            Members::None => item.name.to_string(),
            Members::All => format!("{}*", item.name),
            Members::Listed(members) => format!("{}{}", item.name, members.len()),
        },
    });
    assert_eq!(exports.collect::<Vec<_>>(), ["f", "M.+", "T*", "U2", "V0", "X.Y"]);
}

#[test]
fn the_words_of_an_import_are_names_elsewhere() {
    let module =
        module("import qualified A.B as as hiding (hiding, as)\nimport C ()\nqualified = 1");
    let [first, second] = module.imports.as_slice() else { panic!("{:?}", module.imports) };
    assert!(first.is_qualified && first.alias.is_some_and(|alias| alias.name.as_str() == "as"));
    assert!(matches!(&first.selection, Selection::Hiding(items) if items.len() == 2));
    assert_eq!((second.is_qualified, &second.selection), (false, &Selection::Only(Vec::new())));
}

#[test]
fn spans_end_at_the_last_token() {
    let text = "f x = y  -- a\n  where (y) = do a\n                 b  -- c\n\ng = 1";
    let module = module(text);
    let DeclKind::Equation(f) = &module.decls[0].kind else { panic!("{:?}", module.decls) };
    assert_eq!(&text[f.head.span.range()], "f x");
    assert_eq!(&text[f.rhs.decls[0].span.range()], "(y) = do a\n                 b");
    assert_eq!(module.decls[0].span.end, f.rhs.decls[0].span.end);
}

use korma_syntax::{Options, codes, parse};

use crate::check;

#[test]
fn errors_say_what_was_expected() {
    check("f = §)", &["closes no bracket"]);
    check("f = (a + §, b)", &["expected an expression, found `,`"]);
    check("f :: a -> §1", &["expected a type, found `1`"]);
    check("f = if a §else b", &["expected `then`, found the keyword `else`"]);
    check("f = [a §= b]", &["expected `,` or `]`, found `=`"]);
    check("f = \\ §-> a", &["expected a pattern, found `->`"]);
    check("f = let a = 1§", &["expected `in`, found the end of the file"]);
    check("module M\n§import A", &["expected `where`, found the keyword `import`"]);
}

#[test]
fn common_slips_get_a_hint() {
    check("f = if a §= b then c else d", &["write `==`"]);
    check("f = case a of b §= c", &["an alternative has `->`"]);
    check("f = do\n  a §= 1\n  b", &["a definition needs `let`"]);
    check("f = when a §do b", &["a `$` before it"]);
    check("f = a §<- b", &["only in a `do` block"]);
    check("f §type = 1", &["a keyword cannot be a name"]);
    check("f = [1, 2, §]", &["nothing follows the last `,`"]);
    check("f n = [§n..]", &["is a qualified operator"]);
    check("f n = [g n..§]", &["is a qualified operator"]);
    check("f = 1\n§#ifdef A", &["need `{-# LANGUAGE CPP #-}`"]);
}

#[test]
fn unclosed_things_point_at_their_opening() {
    let text = "f = g (a + [b]\n\nh = 1";
    let (_, errors) = parse(text, &Options::default());
    assert_eq!(errors[0].message, "the `(` on line 1 is not closed");
    assert_eq!(errors[0].labels[0].span.start, 6);
    check("f = [(a§]", &["unclosed: the `(` on line 1"]);
    check("f = R { a = 1\n§g = 2", &["unclosed: the `{` on line 1"]);
    check("module M where { f = 1§", &["unclosed"]);
    check("f = §\"a\ng = 1", &["unclosed: this string"]);
    check("f = 1 §{- a {- b -}", &["unclosed: this comment"]);
    check("§{-# OPTIONS_FRONTEND -Wall", &["unclosed: this pragma"]);
}

#[test]
fn bad_tokens_are_named() {
    check("f = \"a§\\qb\"", &["unknown escape"]);
    check("f = '§\\1114112'", &["beyond the last character"]);
    check("f = '§\\xD800'", &["surrogate"]);
    check("f = \"a\\ §b\"", &["to end the gap"]);
    check("f = §'ab'", &["exactly one character"]);
    check("f :: a §→ a", &["(U+2192) cannot stand here; write `->`"]);
    check("f = §\x1b", &["the character (U+001B)"]);
}

#[test]
fn patterns_and_expressions_are_told_apart() {
    check("f §(a +) = 1", &["expected a pattern, found an operator section"]);
    check("f = 1\n(§\\a -> a)\n  b", &["expected a pattern, found a lambda"]);
    check("f (-§a) = 1", &["only a number can follow"]);
    check("f (§1 a) = 1", &["only a constructor or a function"]);
    check("f §1@a = 1", &["a variable before `@`"]);
    check("f a = a§@b", &["`@` can only stand in a pattern"]);
    check("f = do { §~a; ~b <- c; d }", &["`~` can only stand in a pattern"]);
    check("f = (g a) {§}", &["needs a field"]);
    check("f = [1, 2, 3 §.. 9]", &["at most two elements"]);
    check("f = do a <- b\n§g = 1", &["ends with a binding"]);
}

#[test]
fn declarations_stand_where_they_belong() {
    check("§(a, b) = c", &["name of a function"]);
    check("§M.f a = c", &["name of a function"]);
    check("(§f) a = c", &["a function with its first arguments"]);
    check("§a free", &["free variables can be declared only"]);
    check("§f a :: T", &["only unqualified names"]);
    check("class C a where §m external", &["cannot be `external`"]);
    check("class C §[a]", &["a type variable"]);
    check("f :: §[a] => a", &["expected a class"]);
    check("data T = §[a]", &["a new constructor"]);
    check("infixl §10 +", &["from 0 to 9"]);
    check("import A (§B.c)", &["cannot be qualified"]);
    check("f = 1\n§import A\nimport B", &["imports must come before"]);
    check("f = 1\n§{-# LANGUAGE CPP #-}", &["at the start of the file"]);
    check("import A\n§module M where", &["must come first"]);
}

#[test]
fn haskell_is_named_as_such() {
    for (text, feature) in [
        ("f = \\§case a -> b", "`\\case`"),
        ("f = if §| a -> b", "multi-way `if`"),
        ("f a | b§, c = d", "commas in guards"),
        ("f = case a of b | c§, d -> e", "commas in guards"),
        ("f a | Just b §<- a = b", "pattern guards"),
        ("f R {§..} = a", "record wildcards"),
        ("f R {a§} = a", "field puns"),
        ("f = (,§a)", "tuple sections"),
        ("f (g §-> a) = a", "view patterns"),
        ("f §(!a) = a", "bang patterns"),
        ("f (§a :: T) = a", "type annotations in patterns"),
        ("f = g §@T", "type applications"),
        ("f :: forall a b §. a", "`forall`"),
        ("data T = C { x :: §!Int }", "strict fields"),
        ("data T §where", "GADT syntax"),
        ("data Eq a §=> T a = C", "contexts on data types"),
        ("data T §(a :: K) = C", "kind signatures"),
        ("type family F a §where", "type families"),
        ("§deriving instance Eq T", "standalone `deriving`"),
        ("foreign §import ccall f :: T", "`foreign import`"),
        ("import A §qualified", "`qualified` after"),
        ("instance C T where §m :: T", "type signatures in instances"),
        ("class C a where §infix 4 +", "fixity declarations in classes"),
    ] {
        check(text, &[&format!("haskell-syntax: unlike Haskell, Curry has no {feature}")]);
    }
}

#[test]
fn each_code_has_a_page_whose_examples_show_it() {
    for code in codes::ALL {
        let mut pages = codes::PAGES.split("## ");
        let page = pages.find(|page| page.starts_with(&format!("{code}\n"))).expect(code);
        let examples = page.split("```").filter_map(|block| block.strip_prefix("curry\n"));
        let found: Vec<Vec<_>> = examples
            .map(|text| parse(text, &Options::default()).1.iter().map(|it| it.code).collect())
            .collect();
        assert!(found == [vec![*code], vec![]] || page.contains("```text"), "{code}: {found:?}");
    }
}

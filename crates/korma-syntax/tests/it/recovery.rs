use korma_syntax::ast::Selection;
use korma_syntax::{Options, comments, parse, parse_header};

use crate::show;

/// Expects one error, and the given declarations.
#[track_caller]
fn check_guess(text: &str, expected: &str) {
    let (module, errors) = parse(text, &Options::default());
    assert_eq!(errors.len(), 1, "{errors:?}");
    assert_eq!(show::decls(&module.decls), expected);
    assert!(!module.is_incomplete);
}

#[test]
fn a_mistake_costs_only_its_declaration() {
    check_guess("a = 1\nf x = (x\nb = 2", "a = 1; broken(||f); b = 2");
    check_guess("f = R { x = 1\nb = R { x = 2 }", "broken(||f); b = R{x = 2}");
    check_guess("f = \"x\nb = 2", "broken(||f); b = 2");
    check_guess("module M where { f = ; b = 2 }", "broken(||f); b = 2");
    crate::check("f = §=\ng = 1\nh = §,", &["found `=`", "found `,`"]);
    crate::check("f = §; a -> b", &["found `;`"]);
}

#[test]
fn a_broken_declaration_keeps_its_names() {
    check_guess("f, (+) :: ->", "broken(||f + ::)");
    check_guess("(a:b) +++ c = if", "broken(||+++)");
    check_guess("a `op` c | = 1", "broken(||op)");
    check_guess("f x x + 1", "broken(||f)");
    check_guess("data T a = A 1 | a :+ a | R { x, y :: a, z :: a }", "broken(T|A :+ R|x y z)");
    check_guess("type T = ->", "broken(T||)");
    check_guess("class Eq a => C a where\n m, n :: a\n m = if\n (+) :: a", "broken(C||m n +)");
    check_guess(
        "instance C T where\n m = if\n a + b = c where d = 1",
        "instance C[T] {broken(||m +)}",
    );
}

#[test]
fn a_broken_header_or_import_keeps_its_module() {
    let (module, errors) =
        parse("module M (a b) where\nimport qualified A as B (c d)\nf = 1", &Options::default());
    assert_eq!(errors.len(), 2);
    assert_eq!((module.name.map(|it| it.name.as_str()), &module.exports), (Some("M"), &None));
    let import = &module.imports[0];
    assert!(
        import.is_qualified && import.alias.is_some() && import.selection == Selection::Unknown
    );
    assert_eq!(show::decls(&module.decls), "f = 1");
}

#[test]
fn hidden_text_makes_a_module_incomplete() {
    for text in
        ["f = 1 {- a\ng = 2", "= 1", "f = 1\nimport A", "f = R {\ng = 1\nh = 2 }", "instance"]
    {
        assert!(parse(text, &Options::default()).0.is_incomplete, "{text}");
    }
}

#[test]
fn damaged_programs_give_a_tree_and_spans_within_the_text() {
    const PROGRAM: &str = "{-# LANGUAGE CPP #-}\n{-# OPTIONS_FRONTEND -Wall -D A=1 #-}\n\
        module M ( f , T (..) ) where\nimport qualified A as B hiding ( c )\n#if A > 0\n\
        data T a = C { x :: a } | a :+ a deriving Eq\n#endif\nclass Eq a => K a where\n  m :: a -> [ a ]\n\
        instance K T where { m _ = [ ] }\nf y@( C { x = ~z } ) | z = do\n    let é = \"\\n\" ; b free\n\
        \x20   c <- case 'c' of d | e -> [ 1 .. 2.5 ]\n    if a then \\ v -> ( `g` v ) else - 1\n  where g = M.h {- i -}\n";
    crate::module(PROGRAM);
    let words: Vec<_> = PROGRAM.split_inclusive([' ', '\n']).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut damaged = words.clone();
        for _ in 0..random.usize(1..5) {
            let (place, word) = (random.usize(..damaged.len()), words[random.usize(..words.len())]);
            damaged[place] = word.get(..random.usize(..word.len() * 2)).unwrap_or(word);
        }
        let text = damaged.concat();
        let options = Options { literate: random.u8(..) < 8, ..Options::default() };
        let (module, errors) = parse(&text, &options);
        let labels = errors.iter().flat_map(|error| &error.labels).map(|label| label.span);
        let spans = errors.iter().map(|error| error.span).chain(labels);
        let spans = spans.chain(module.decls.iter().map(|decl| decl.span));
        for span in spans.chain(comments(&text, &options).iter().map(|comment| comment.span)) {
            assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}");
        }
        assert!(!errors.is_empty() || !module.is_incomplete, "{text:?}");
        if errors.is_empty() {
            let imports: Vec<_> = module.imports.iter().map(|import| import.module).collect();
            assert_eq!(parse_header(&text, &options).imports, imports);
        }
    }
}

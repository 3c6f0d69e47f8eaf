use korma_resolve::{OutlineItem, Target, declaration_span, outline};

use crate::fixture::main_of;

/// `‸` is the cursor. Asserts what stands there and, if it is declared in `Main`, at which offset.
#[track_caller]
fn check_cursor(marked: &str, expected: &str) {
    let resolved = main_of(&marked.replace('‸', ""));
    let found = resolved.occurrence_at(marked.find('‸').unwrap() as u32).map(|occurrence| {
        let name = match occurrence.target {
            Target::Local(_) => "local".to_owned(),
            Target::Value(name) => format!("value {name}"),
            Target::Type(name) => format!("type {name}"),
        };
        let declared = declaration_span(&resolved.module, occurrence.target);
        declared.map_or(name.clone(), |span| format!("{name} at {}", span.start))
    });
    assert_eq!(found.as_deref().unwrap_or("nothing"), expected);
}

#[test]
fn uses_lead_to_declarations() {
    check_cursor("f x = \\x -> ‸x", "local at 7");
    check_cursor("f x = [y | y <- g x‸] where g = f", "local at 2");
    check_cursor("f = 1\ng = case 1 of _ | True -> (‸f, 1)", "value Main.f at 0");
    check_cursor("data T = A { a :: Int }\nf (A { ‸a = _ }) = 1", "value Main.a at 13");
    check_cursor("data T = T\nf :: [‸T]\nf = [T]", "type Main.T at 5");
    check_cursor("class C a where m :: a\ninstance C () where ‸m = ()", "value Main.m at 16");
    check_cursor("data T = T deriving ‸Eq", "type Prelude.Eq");
}

#[test]
fn a_name_that_starts_at_the_cursor_wins_over_one_that_ends_there() {
    check_cursor("f x = x‸+x", "value Prelude.+");
}

#[test]
fn names_outside_the_tree_are_found() {
    check_cursor("‸f :: Int\nf = 1", "value Main.f at 9");
    check_cursor("f 0 = 1\n‸f 1 = 1", "value Main.f at 0");
    check_cursor("import Prelude (Maybe (‸Just))", "value Prelude.Just");
    check_cursor("module Main (‸f) where\nf = 1", "value Main.f at 22");
}

#[test]
fn syntax_is_no_name() {
    check_cursor("f = (1, ‸ 2)", "nothing");
    check_cursor("f :: Int ‸-> Int\nf = f", "nothing");
}

#[test]
fn the_outline_is_in_source_order() {
    fn show(items: &[OutlineItem]) -> String {
        let item = |item: &OutlineItem| match show(&item.children).as_str() {
            "" => format!("{:?} {}", item.kind, item.name),
            children => format!("{:?} {} {{{children}}}", item.kind, item.name),
        };
        items.iter().map(item).collect::<Vec<_>>().join(", ")
    }
    let program = "f = g\ndata T a = A { x :: a }\ng = 1\ntype S = Int\nclass C a where m :: a
instance C (T a) where m = m\ninstance C (a, b)\ninstance C [a]";
    assert_eq!(
        show(&outline(&main_of(program).module)),
        "Function f, Type T {Constructor A {Field x}}, Function g, Synonym S, Class C {Method m}, \
         Instance C (T a) {Method m}, Instance C (a, b), Instance C [a]"
    );
}

use crate::fixture::{check, compiled};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn a_type_that_doubles_in_each_step_is_refused() {
    let lets = lines(60, |n| format!("      x{} = (x{n}, x{n})", n + 1));
    check(&format!("f x0 = x60 -- error: type-too-large\n  where\n{lets}"));
}

#[test]
fn a_synonym_that_doubles_in_each_step_is_refused_once() {
    let synonym = |n| {
        let mark = if n == 12 { " -- error: type-too-large" } else { "" };
        format!("type T{} = (T{n}, T{n}){mark}", n + 1)
    };
    check(&format!("type T0 = Int\n{}f :: T60 -> T60\nf x = x", lines(60, synonym)));
}

#[test]
fn instances_that_double_in_each_step_are_refused() {
    let nested = format!("{}'c'{}", "[".repeat(40), "]".repeat(40));
    check(&format!(
        "class A a where {{ a :: a -> Bool }}\nclass B a\ninstance A Char\ninstance B Char
instance (A a, B a) => A [a]\ninstance (A a, B a) => B [a]\nf = a {nested} -- error: type-too-large"
    ));
}

#[test]
fn thousands_of_mutually_recursive_functions_are_ordinary() {
    let source =
        lines(5000, |n| format!("f{n} x = if x == 0 then x else f{} (x - 1)", (n + 1) % 5000));
    assert_eq!(compiled(&check(&source)).len(), 5000);
}

use crate::fixture::check;

#[test]
fn case_modes() {
    check(
        "{-# OPTIONS_FRONTEND --case-mode=haskell #-}
data t = A           -- error: wrong-case
data U = b           -- error: wrong-case
F :: Int -> Int
F x = x              -- error: wrong-case
g Y = Y              -- error: wrong-case
h :: Innt            -- error: unknown-type
h = 1
",
    );
    check(
        "{-# OPTIONS_FRONTEND --case-mode=prolog #-}
data list A = nil | cons A (list A)
f (cons X _) = X
g y = y              -- error: wrong-case
",
    );
    check(
        "{-# OPTIONS_FRONTEND --case-mode=goedel #-}
F x = x
g x = x              -- error: wrong-case
",
    );
}

#[test]
fn extensions_can_be_switched_off() {
    check(
        "{-# LANGUAGE NoAnonFreeVars, NoFunctionalPatterns #-}
f = (_, _)           -- error: missing-extension
g (id x) (id _) = x  -- error: missing-extension
",
    );
}

#[test]
fn werror_makes_errors_of_the_warnings_that_are_on() {
    let body = "
import Prelude
import Prelude                   -- error: denied-warning
f = 1                            -- error: denied-warning
g :: a -> a -> a
g x y = x                        -- error: denied-warning
h :: a -> a
h f = f                          -- error: denied-warning
i :: a -> a -> Int
i x x = 1
data T a _ b = T b               -- error: denied-warning
";
    check(&format!("{{-# OPTIONS_FRONTEND -Werror #-}}{body}"));
    let unmarked = body.replace("-- error: denied-warning", "");
    check(&unmarked);
    let flags =
        "-Wno-multiple-imports -Wno-missing-signatures -Wno-unused-bindings -Wno-name-shadowing";
    check(&format!("{{-# OPTIONS_FRONTEND -Werror {flags} #-}}{unmarked}"));
}

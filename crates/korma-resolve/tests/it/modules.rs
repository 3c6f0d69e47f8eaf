use korma_base::{QName, Symbol};

use crate::fixture::{check, load, main_of};
use crate::render::check_rule;

const LIB: &str = "
=== Lib
data T = A | B { field :: Int }
data Same = Same
type Alias = T
class C a where method :: a
one = 1
two = 2
";

/// Asserts which of the values of `Lib` an import brings into scope.
#[track_caller]
fn check_visible(import: &str, expected: &str) {
    let names = ["A", "B", "field", "Same", "method", "one", "two", "Lib.one", "L.one"];
    let is_visible =
        |name: &&str| main_of(&format!("{import}\nit = {name}{LIB}")).diagnostics.is_empty();
    assert_eq!(names.into_iter().filter(is_visible).collect::<Vec<_>>().join(" "), expected);
}

/// Asserts what an export list exports, of the same names and three types.
#[track_caller]
fn check_exported(header: &str, expected: &str) {
    let resolved = main_of(&format!("{header}\nown = 1{LIB}"));
    assert_eq!(resolved.diagnostics, []);
    let names = ["T", "A", "B", "field", "Alias", "C", "method", "one", "own", "map"];
    let exported = names.into_iter().filter(|name| resolved.exports.contains(Symbol::new(name)));
    assert_eq!(exported.collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn imports_select_names() {
    check_visible("import Lib", "A B field Same method one two Lib.one");
    check_visible("import Lib as L (one, T (A))", "A one L.one");
    check_visible("import qualified Lib", "Lib.one");
    check_visible("import qualified Lib as L\nimport Lib (two)", "two L.one");
    check_visible("import Lib (T (..), C (..), Same)", "A B field method");
    check_visible("import Lib (field, method)", "field method");
    check_visible("import Lib ()", "");
    check_visible("import Lib hiding (one, A, Same, C (..))", "B field two");
    check_visible("import Lib hiding (T, C (), one)", "A B field Same method two");
}

#[test]
fn exports_select_names() {
    check_exported("import Lib", "own");
    check_exported("module Main () where", "");
    check_exported(
        "module Main (T, C (..), Alias, L.one) where\nimport Lib as L",
        "T Alias C method one",
    );
    check_exported(
        "module Main (T (..)) where\nimport Lib (T (A))\nimport Lib (field)",
        "T A field",
    );
    check_exported("module Main (module Main, module Prelude) where", "own map");
    check_exported("module Main (module L) where\nimport Lib as L (T (B), one)", "T B one");
    check_exported("module Main (module Lib) where\nimport Lib (field)", "T field");
    check_exported("module Main (module Lib) where\nimport qualified Lib", "");
}

#[test]
fn only_own_exports_are_public() {
    let module = main_of("module Main (T (A), f, map) where\ndata T = A | B\nf = 1\ng = 2").module;
    let mut values: Vec<_> = module.exported_values.iter().map(|name| name.as_str()).collect();
    values.sort_unstable();
    assert_eq!(values, ["A", "f"]);
    assert_eq!(Vec::from_iter(&module.exported_types), [&Symbol::new("T")]);
}

#[test]
fn editing_a_body_leaves_the_exports_equal() {
    let before = main_of("infixl 3 %\nx % _ = x\ndata T = A | B").exports;
    assert_eq!(before, main_of("data T = A | B\n\ninfixl 3 %\n_ % y = let z = y in z").exports);
    assert_ne!(before, main_of("infixl 4 %\nx % _ = x\ndata T = A | B").exports);
}

#[test]
fn a_re_exported_name_keeps_its_origin_and_is_not_ambiguous() {
    let facade = "\n=== Facade\nmodule Facade (module Lib) where\nimport Lib";
    check_rule(
        &format!("import Facade\nimport Lib\nit = Facade.one one{facade}{LIB}"),
        "= (Lib.one Lib.one)",
    );
}

#[test]
fn a_name_from_two_modules_is_ambiguous_only_where_it_is_used() {
    check(
        "
import Lib
a = id           -- error: ambiguous-name
b = (id, Lib.id, Prelude.id, not)
c id = id
d :: Maybe       -- error: ambiguous-name
d = d
not = 1
=== Lib
data Maybe = M
id = 1
not = 2
map = 3
",
    );
}

#[test]
fn the_prelude_is_imported_unless_something_is_said_of_it() {
    assert_eq!(
        main_of(&format!("import Lib\nimport Lib (){LIB}")).module.imports,
        ["Prelude", "Lib"].map(Symbol::new)
    );
    check("import qualified Prelude\nf = Prelude.id id  -- error: unknown-name");
    check(
        "{-# LANGUAGE NoImplicitPrelude #-}
f :: [(a, ())] -> [] ((->) a a)
f ((_, ()) : _) = id : []      -- error: unknown-name
",
    );
}

#[test]
fn wrong_import_entries_are_reported_once() {
    check(&format!(
        "
import Lib (three)           -- error: invalid-import
import Lib (A)               -- error: invalid-import
import Lib (T (Z))           -- error: invalid-import
import Lib (C (one))         -- error: invalid-import
import Lib (Alias (..))      -- error: invalid-import
import Lib (U (..))          -- error: invalid-import
import Lib hiding (four)     -- error: invalid-import
it = [three, A, Z, one, V]{LIB}"
    ));
}

#[test]
fn wrong_export_entries_are_reported_once() {
    check(
        "
import Lib
it = [absent, B, Z, Y]
=== Lib
module Lib
  ( absent           -- error: unknown-name
  , B                -- error: invalid-export
  , field            -- error: invalid-export
  , T (Z)            -- error: invalid-export
  , Alias (..)       -- error: invalid-export
  , U (Y)            -- error: unknown-type
  , module Other     -- error: invalid-export
  ) where
data T = A | B { field :: Int }
type Alias = T
",
    );
}

#[test]
fn two_entities_cannot_be_exported_under_one_name() {
    check("module Main (id, Prelude.id) where  -- error: conflicting-exports\nid = 1");
    check("module Main (id, Main.id, module Main) where\nid = 1");
    check("module Main (id) where  -- error: ambiguous-name\nimport Lib\n=== Lib\nid = 1");
}

#[test]
fn an_entity_is_spelt_as_the_module_could_write_it() {
    let program =
        format!("import Lib as L hiding (two)\nimport Other\nA = 1{LIB}=== Other\none = 1");
    let (world, scope) = (load(&program), main_of(&program).scope);
    let spell = |module, name, is_type| {
        scope.spell(QName::new(Symbol::new(module), Symbol::new(name)), is_type, &world)
    };
    assert_eq!(spell("Main", "A", false).as_deref(), Some("A"));
    assert_eq!(spell("Lib", "A", false).as_deref(), Some("L.A"));
    assert_eq!(spell("Lib", "T", true).as_deref(), Some("T"));
    assert_eq!(spell("Other", "one", false).as_deref(), Some("Other.one"));
    assert_eq!(spell("Prelude", ":", false).as_deref(), Some(":"));
    assert_eq!(spell("Lib", "two", false), None);
}

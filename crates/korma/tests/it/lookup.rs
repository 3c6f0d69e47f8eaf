//! Which modules a path stands for, and where their imports are found.

use std::fmt::Write;
use std::fs;

use korma::Verdict;

use crate::support::sandbox::{Run, Sandbox};
use crate::support::{check, check_with, operation, options, paper_options, with_session};

fn module_paths(run: &Run) -> Vec<String> {
    let modules = run.json()["modules"].as_array().unwrap().clone();
    modules.iter().map(|module| module["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_source_root_follows_from_the_module_s_name() {
    let sandbox = Sandbox::new(
        "-- file: src/Data/Queue.curry\nmodule Data.Queue where\nimport Util\nq = u\n-- file: src/Util.lcurry\n> u = 'u'\n",
    );
    sandbox.run(&["src/Data/Queue.curry"]).expect(0, &["1 module"]);
    Run::of(sandbox.command(&["Queue.curry"]).current_dir(sandbox.path("src/Data"))).expect(0, &[]);
}

#[test]
fn imports_are_looked_for_in_the_documented_order() {
    let places = ["src", "given", ".cpm/packages/dep-1.0.0/src", "path"];
    let sandbox = Sandbox::new(
        r#"-- file: package.json
{ "name": "app", "dependencies": { "dep": "1.0.0" } }
-- file: .cpm/packages/dep-1.0.0/package.json
{ "name": "dep" }
-- file: src/Main.curry
import Data.Char
"#,
    );
    let file = |place| format!("{place}/Data/Char.curry");
    for place in places {
        sandbox.write(file(place), format!("module Data.Char where\nisAscii _ = {place:?}"));
    }
    let eval = || {
        let arguments = ["eval", "-i", "given", "src/Main.curry", "isAscii 'a'"];
        Run::of(sandbox.command(&arguments).env("CURRYPATH", "nowhere:path"))
    };
    for place in places {
        eval().expect(0, &[&format!("{place:?}")]);
        fs::remove_file(sandbox.path(file(place))).unwrap();
    }
    eval().expect(0, &["True"]);
}

#[test]
fn two_roots_may_have_different_modules_of_one_name() {
    check(
        "
-- file: a/Util.curry
items = \"a\"
-- file: a/Main.curry
import Util
main = head items
-- file: b/Util.curry
items = \"\"
-- file: b/Main.curry
import Util
main = head items -- expect: fails
",
    );
}

#[test]
fn a_module_that_is_replaced_is_replaced_for_all_its_importers() {
    let mut options = options();
    options.import_folders = vec!["vendor".into()];
    let program = "
-- file: vendor/Items.curry
items = \"v\"
-- file: vendor/First.curry
import Items
first = head items
-- file: app/Items.curry
items = \"\"
-- file: app/Main.curry
import First
main = first
-- file: plain/Main.curry
import First
main = first
";
    let report =
        with_session(options, program, |it| it.check(&["app/Main.curry", "plain"]).unwrap());
    let verdicts = report.modules.iter().map(|module| module.operation("main").unwrap().verdict);
    assert_eq!(verdicts.collect::<Vec<_>>(), [Verdict::Failing, Verdict::Total]);
}

#[test]
fn of_an_import_only_errors_are_reported_and_its_failures_stand_at_the_call() {
    Sandbox::new(
        "import Lib\nmain = broken\n-- file: Lib.curry\nbroken = head \"\"\nwrong = nothing\n",
    )
    .run(&["--format", "short", "Main.curry"])
    .expect(1, &["Main.curry:2:8: warning[fails]", "Lib.curry:2:9: error", "1 error, 1 warning"]);
}

#[test]
fn a_missing_import_says_what_was_looked_for_and_where() {
    let report = check(
        r#"
import Data.Heap -- expect: missing-module "`Data/Heap.curry` or `Data/Heap.lcurry` in `.` or the built-in library"
import List      -- expect: missing-module
lost = insert 1 empty
kept = 'k'
"#,
    );
    assert_eq!(report.diagnostics[1].help.as_deref(), Some("did you mean `Data.List`?"));
    assert_eq!(operation(&report, "kept").verdict, Verdict::Total);
}

#[test]
fn the_kinds_that_a_missing_module_would_settle_are_not_guessed() {
    check(
        "
import Nowhere (State, Wrap)    -- expect: missing-module
type Counter = State Int
data Box f = Box (Wrap f)
data Known a = Known (Wrap Int) a
tick :: Counter ()
tick = tick
box :: Box Maybe
box = box
known :: Known Maybe            -- expect: kind-mismatch
known = known
",
    );
}

#[test]
fn a_broken_import_makes_no_name_ambiguous() {
    check(
        "
-- file: A.curry
a = 'a'
b = 'a'
-- file: B.curry
a = 'b'
-- file: C.curry
c = 'c'
-- file: D.curry
c = 'd'
-- file: Main.curry
import A hiding (a) )   -- expect: syntax-error
import B
import C
import D
x = [a, b]
y = c                   -- expect: ambiguous-name
",
    );
}

#[test]
fn a_cycle_is_one_error_and_the_rest_is_checked() {
    check(
        r#"
-- file: A.curry
module A where -- expect: import-cycle "`A` -> `B` -> `C` -> `A`"
import B
a = b
-- file: B.curry
module B where
import C
b = c
-- file: C.curry
module C where
import A
c = head "" -- expect: fails
"#,
    );
}

#[test]
fn a_file_must_hold_the_module_that_is_imported() {
    check(
        "import Data.Queue -- expect: misnamed-module\n-- file: Data/Queue.curry\nmodule Queue where\n",
    );
}

#[test]
fn a_module_cannot_import_another_of_its_own_name() {
    check(
        "
-- file: Copy.curry
module Util where -- expect: misnamed-module
import User
-- file: User.curry
import Util
-- file: Util.curry
module Util where
",
    );
}

#[test]
fn a_long_chain_of_imports_is_checked() {
    const LENGTH: usize = 1000;
    let mut program = "-- file: M0.curry\nf0 :: Int\nf0 = head [] -- expect: may-fail\n".to_owned();
    for n in 1..LENGTH {
        _ = writeln!(program, "-- file: M{n}.curry\nimport M{0}\nf{n} = f{0}", n - 1);
    }
    let report = check_with(paper_options(), &program);
    assert!(report.diagnostics[0].notes[0].starts_with("999 operations inherit"));
}

#[test]
fn a_path_may_be_the_name_of_a_module() {
    let sandbox = Sandbox::new("-- file: Data/Queue.curry\nmodule Data.Queue where\n");
    let run =
        sandbox.run(&["check", "--format", "json", "Data.Queue", "Data.Maybe", "Data/Queue.curry"]);
    assert_eq!(module_paths(&run), ["Data/Queue.curry", "<library>/Data/Maybe.curry"]);
}

#[test]
fn paths_that_give_nothing_to_check_say_why() {
    let sandbox = Sandbox::new("-- file: empty/notes.txt\nnotes\n");
    sandbox.run(&["Gone.curry"]).expect(2, &["cannot find `Gone.curry`"]);
    sandbox.run(&["Data.Gone"]).expect(2, &["no module in `.` or the built-in library"]);
    sandbox.run(&["empty"]).expect(2, &["nothing to check"]);
    sandbox.run(&["empty/notes.txt"]).expect(2, &["is not a .curry, .lcurry or .fcy file"]);
    sandbox.run(&["--lib", "empty", "Prelude"]).expect(2, &["it has no Prelude"]);
}

#[test]
fn a_division_has_its_witness_in_a_library_that_forces_the_operands() {
    let prelude = korma_stdlib::source("Prelude").unwrap();
    let prelude = prelude.replace("  div = divInt\n", "  div x y = (divInt $# x) $# y\n");
    assert!(prelude.contains("(divInt $# x)"));
    let main = r#"module Main (code) where
digit :: Int -> Char
digit n = "0123456789" !! n
digits :: Int -> Int -> String
digits base n | n < base = [digit n]
              | otherwise = digits base (n `div` base) ++ [digit (n - 1)]
code :: Int -> [a] -> String
code base xs = digits base (length xs)"#;
    let sandbox = Sandbox::new(&format!("{main}\n-- file: lib/Prelude.curry\n{prelude}"));
    let shown = "needs `base /= 0`; fails for `code 0 []`";
    sandbox.run(&["--lib", "lib", "--format", "short", "Main.curry"]).expect(1, &[shown]);
}

#[test]
fn another_library_replaces_the_built_in_one_and_may_hold_the_paths() {
    let sandbox = Sandbox::new(
        "{-# LANGUAGE NoDataDeriving #-}\nmain = own\n-- file: lib/Prelude.curry\n\
         {-# LANGUAGE NoDataDeriving #-}\nmodule Prelude where\ndata Own = Own\nown = Own\n",
    );
    sandbox.run(&["--lib", "lib", "Main.curry", "lib"]).expect(0, &["2 modules"]);
    sandbox.run(&["Main.curry"]).expect(1, &["`own`"]);
}

#[test]
fn compiled_modules_are_checked_with_the_fcy_files_beside_them() {
    let sandbox = Sandbox::new("import Lib\nmain = top \"\"\n-- file: Lib.curry\ntop (x:_) = x\n");
    sandbox.run(&["compile", "-o", "out"]).expect(0, &[]);
    assert_eq!(module_paths(&sandbox.run(&["--format", "json", "."])), ["Lib.curry", "Main.curry"]);
    sandbox
        .run(&["--format", "short", "out"])
        .expect(1, &["out/Main.fcy:1:", "fails for `main`", "2 modules"]);

    let whole = sandbox.read("out/Lib.fcy");
    sandbox.write("out/Lib.fcy", whole.replace("\"top\"", "\"other\""));
    sandbox.run(&["out/Main.fcy"]).expect(1, &["ill-formed-flatcurry", "1 error"]);
    sandbox.write("out/Lib.fcy", &whole[..whole.len() / 2]);
    sandbox.run(&["--format", "short", "out/Main.fcy"]).expect(1, &["out/Lib.fcy:1:", "1 error"]);
}

#[cfg(unix)]
#[test]
fn odd_folders_neither_hang_nor_hide_the_other_modules() {
    use std::os::unix::fs::symlink;

    let sandbox =
        Sandbox::new("-- file: src/Good.curry\ngood = 'g'\n-- file: src/.curry/Junk.curry\n(((\n");
    symlink("..", sandbox.path("src/loop")).unwrap();
    symlink("nowhere", sandbox.path("src/Dangling.curry")).unwrap();
    fs::create_dir(sandbox.path("src/Folder.curry")).unwrap();
    assert!(
        std::process::Command::new("mkfifo")
            .arg(sandbox.path("src/Pipe.curry"))
            .status()
            .unwrap()
            .success()
    );

    let run = sandbox
        .run(&["check", "--format", "json"])
        .expect(1, &["no such file", "not a regular file"]);
    assert_eq!(module_paths(&run), ["src/Dangling.curry", "src/Good.curry", "src/Pipe.curry"]);
    sandbox.run(&["src/Pipe.curry"]).expect(2, &["not a regular file"]);
}

#[test]
fn a_missing_module_may_have_had_instances_but_not_for_the_importer_s_types() {
    check(
        "import Middle
data Own = Own
data Wrapped = Wrapped (Int -> Int) deriving Show
imported = show not
own = Own == Own  -- expect: missing-instance
bare :: a -> Bool  -- expect: signature-too-general
bare x = x == x
-- file: Middle.curry
module Middle () where
import Gone ()  -- expect: missing-module
",
    );
}

#[test]
fn a_broken_head_or_fixity_gets_one_error_in_its_module_and_none_in_importers() {
    let cons = "(+++) :: Int -> [Int] -> [Int]\nx +++ y = x : y";
    let shape = "  area, size :: a -> Int";
    for (broken, rest, user) in [
        ("class Shape a", shape, "f x = area x + size x"),
        ("class Shape a wher", shape, "f x = area x"),
        ("clas Shape a where", shape, "f :: Shape a => a -> Int\nf = area"),
        ("class Eq a -> Shape a where", shape, "instance Shape Int where area = id"),
        ("class (Eq a, Gone a) => Shape a where", shape, "f :: Shape a => a -> Bool\nf x = x == x"),
        ("data Color Red | Green", "", "f = [Red, Green]"),
        ("data Color == Red | Green", "", "f = Red"),
        ("dta Color = Red | Green", "", "f :: Color\nf = Green"),
        ("data Pair = Pair { left :: Int, right : Int }", "", "f p = left p + right p"),
        ("infixr 12 +++", cons, "f = 1 +++ 2 +++ []"),
        ("infixr 5 (+++)", cons, "f = 1 + 1 +++ []"),
        ("infixr 5 :+ :*", "data L = N | Int :+ L", "f (_ :+ _ :+ N) = 1 :+ 2 :+ N"),
        ("instance Show (T where", "  show _ = []\ndata T = T", "f = show T"),
        ("instance Shwo T where", "  show _ = []\ndata T = T", "f = show T"),
        ("instance Show U where", "  show _ = []\ndata T = T", "f = show T"),
    ] {
        let program = format!("import Lib\n{user}\n-- file: Lib.curry\n{broken}\n{rest}\n");
        for program in [program, format!("{broken}\n{rest}\n{user}\n")] {
            let compiled = with_session(options(), &program, |it| it.compile(&["."]).unwrap());
            assert_eq!(compiled.diagnostics.len(), 1, "{program}\n{:#?}", compiled.diagnostics);
        }
    }
}

//! CPM packages.

use std::fs;
use std::time::{Duration, SystemTime};

use crate::support::sandbox::{Run, Sandbox};

const APP: &str = r#"-- file: package.json
{ "name": "app", "version": "1.2.3",
  "dependencies": { "base": ">= 3.0.0", "queue": ">= 1.0.0, < 2.0.0" } }
-- file: src/Main.curry
import Queue
"#;

/// Installs a package whose one module has the version as `name`.
fn install(sandbox: &Sandbox, place: &str, name: &str, version: &str, dependencies: &str) {
    let (folder, module) =
        (format!("{place}/{name}-{version}"), name[..1].to_uppercase() + &name[1..]);
    let manifest = format!(r#"{{ "name": "{name}", "dependencies": {{ {dependencies} }} }}"#);
    sandbox.write(format!("{folder}/package.json"), manifest);
    sandbox.write(
        format!("{folder}/src/{module}.curry"),
        format!("{name} = {version:?}\nnone = head \"\""),
    );
}

#[test]
fn a_package_is_its_source_folders() {
    let sandbox = Sandbox::new(
        r#"-- file: package.json
{ "name": "app", "sourceDirs": ["lib", "app"] }
-- file: lib/Lib.curry
lib = 'l'
-- file: app/Main.curry
import Lib
-- file: examples/Example.curry
import Lib
example = head ""
"#,
    );
    sandbox.run(&["check"]).expect(0, &["2 modules"]);
    sandbox.run(&["examples"]).expect(1, &["1 module", ": 1 warning."]);
}

#[test]
fn the_highest_installed_version_that_fits_is_used_and_not_reported() {
    let sandbox = Sandbox::new(APP);
    for version in ["1.2.0", "1.10.0", "2.0.0"] {
        install(&sandbox, ".cpm/packages", "queue", version, "");
    }
    sandbox.run(&["check"]).expect(0, &["1 module"]);
    sandbox.run(&["eval", "Main", "queue"]).expect(0, &["\"1.10.0\""]);
}

#[test]
fn a_dependency_s_own_dependencies_are_found_and_constrain_the_choice() {
    let sandbox = Sandbox::new(&APP.replace(r#""base": ">= 3.0.0""#, r#""stack": "1.0.0""#));
    install(&sandbox, ".cpm/packages", "stack", "1.0.0", r#""queue": "< 1.5.0", "heap": "^1.0.0""#);
    for (name, version) in [("queue", "1.2.0"), ("queue", "1.9.0"), ("heap", "1.1.0")] {
        install(&sandbox, ".cpm/packages", name, version, "");
    }
    sandbox.run(&["eval", "Main", "(queue, Heap.heap)"]).expect(0, &["\"1.2.0\"", "\"1.1.0\""]);
}

#[test]
fn global_packages_are_found_where_cpm_is_told_to_put_them() {
    let sandbox = Sandbox::new(APP);
    sandbox.write("home/.cpmrc", "PACKAGE_INSTALL_PATH = $HOME/elsewhere\n");
    install(&sandbox, "home/elsewhere", "queue", "1.0.0", "");
    Run::of(sandbox.command(&["check"]).env("HOME", sandbox.path("home"))).expect(0, &[]);
}

#[test]
fn an_uninstalled_dependency_is_named_with_the_command_that_installs_it() {
    let sandbox = Sandbox::new(APP);
    install(&sandbox, ".cpm/packages", "queue", "2.0.0", "");
    sandbox.write("src/Other.curry", "import Queue.Lazy");
    let message = "the dependency `queue` is not installed; run `cypm install`";
    sandbox.run(&["check"]).expect(1, &[message, "queue >= 1.0.0, < 2.0.0", "1 error"]);
}

#[test]
fn the_configuration_module_exists_before_cpm_has_written_it() {
    let sandbox = Sandbox::new(
        r#"-- file: package.json
{ "name": "app", "version": "1.2.3", "configModule": "App.Config", "executable": { "name": "tool" } }
-- file: src/Main.curry
import App.Config
"#,
    );
    sandbox.run(&["eval", "Main", "packageVersion ++ packageExecutable"]).expect(0, &["1.2.3tool"]);
    assert!(!sandbox.path("src/App").exists());
}

#[test]
fn a_broken_description_is_a_located_error() {
    Sandbox::new("-- file: package.json\n{ \"name\": \"app\",\n  \"sourceDirs\": 7 }\n-- file: src/A.curry\na = 'a'\n")
        .run(&["check", "--format", "short"])
        .expect(1, &["package.json:2:17: error[invalid-package]", "1 total"]);
}

#[test]
fn a_broken_description_is_blamed_once_for_all_missing_imports() {
    let sandbox = Sandbox::new(&APP.replace("} }", "}, }"));
    sandbox.write("src/Other.curry", "import Queue.Lazy\nimport Stack");
    sandbox.run(&["check"]).expect(1, &["invalid-package", "mend `package.json`", "2 errors"]);
}

#[test]
fn a_string_of_the_description_may_run_over_lines_as_in_cpm() {
    Sandbox::new("-- file: package.json\n{ \"description\": \"one\n\ttwo\" }\n-- file: src/A.curry\na = 'a'\n")
        .run(&["check"])
        .expect(0, &["1 module"]);
}

#[test]
fn another_tool_s_description_does_not_hide_modules() {
    Sandbox::new(
        "a = 'a'\n-- file: package.json\n{ \"name\": \"site\" }\n-- file: src/index.js\n1\n",
    )
    .run(&["check"])
    .expect(0, &["1 module"]);
}

#[track_caller]
fn uses_queue(sandbox: &Sandbox, options: &[&str], version: &str) {
    sandbox.run(&[&["eval", "Main", "queue"], options].concat()).expect(0, &[version]);
}

#[test]
fn cpm_s_record_of_its_choice_decides_while_it_is_current() {
    let sandbox = Sandbox::new("");
    sandbox.write("src/Main.curry", "import Queue");
    sandbox.write("package.json", r#"{ "synopsis": "", "dependencies": { "queue": "^1.0.0" } }"#);
    ["1.0.0", "1.9.0"].iter().for_each(|it| install(&sandbox, ".cpm/packages", "queue", it, ""));
    let set_age = |seconds| {
        let manifest = fs::File::options().write(true).open(sandbox.path("package.json")).unwrap();
        manifest.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
    };
    let record = |own: &str, version: &str, rest: &str| {
        let folders =
            [own, &format!(".cpm/packages/queue-{version}/src")].map(|it| sandbox.path(it));
        let path = std::env::join_paths(folders).unwrap();
        sandbox.write(".cpm/CURRYPATH_CACHE", format!("{}\n{rest}\n", path.display()));
    };
    set_age(0);
    for (own, version, rest, options, expected) in [
        ("src", "1.0.0", "pakcs 3.10.0\n3.4.0", &[][..], "1.0.0"),
        ("src", "1.0.0", "pakcs 3.8.0\n3.3.0", &[], "1.0.0"),
        ("src", "1.0.0", "kics2 3.5.0\n3.4.0", &["-D__KICS2__=305"], "1.0.0"),
        ("src", "1.0.0", "kics2 3.5.0\n3.4.0", &[], "1.9.0"),
        ("src", "1.0.0", "pakcs 3.8.0\n3.3.0", &["-D__PAKCS__=310"], "1.9.0"),
        ("src", "1.0.0", "pakcs 2.2.0\n1.0.5", &[], "1.9.0"),
        ("src", "1.0.0", "pakcs 3.10.0", &[], "1.9.0"),
        ("src", "1.5.0", "pakcs 3.10.0\n3.4.0", &[], "1.9.0"),
        ("original/src", "1.0.0", "pakcs 3.10.0\n3.4.0", &[], "1.9.0"),
    ] {
        record(own, version, rest);
        uses_queue(&sandbox, options, expected);
    }
    record("src", "1.0.0", "pakcs 3.10.0\n3.4.0");
    set_age(u32::MAX.into());
    uses_queue(&sandbox, &[], "1.9.0");
}

#[test]
fn the_version_that_cpm_has_linked_comes_before_an_earlier_copy() {
    let sandbox = Sandbox::new(APP);
    install(&sandbox, ".cpm/packages", "queue", "1.9.0", "");
    install(&sandbox, ".cpm/package_cache", "queue", "1.2.0", "");
    uses_queue(&sandbox, &[], "1.2.0");
}

#[test]
fn a_version_for_another_base_or_system_is_the_last_resort() {
    let sandbox = Sandbox::new(APP);
    install(&sandbox, ".cpm/packages", "queue", "1.3.0", r#""base": ">= 4.0.0""#);
    uses_queue(&sandbox, &[], "1.3.0");
    for (version, systems) in [
        ("1.2.0", r#""kics2": ">= 3.0.0""#),
        ("1.1.0", r#""pakcs": "<= 3.9.0""#),
        ("1.0.0", r#""pakcs": ">= 3.10.1""#),
    ] {
        install(&sandbox, ".cpm/packages", "queue", version, "");
        let manifest = format!(r#"{{ "compilerCompatibility": {{ {systems} }} }}"#);
        sandbox.write(format!(".cpm/packages/queue-{version}/package.json"), manifest);
    }
    uses_queue(&sandbox, &[], "1.0.0");
    uses_queue(&sandbox, &["-D__PAKCS__=308"], "1.1.0");
    uses_queue(&sandbox, &["-D__KICS2__=301"], "1.2.0");
}

#[test]
fn a_module_outside_any_package_has_the_home_package() {
    let sandbox = Sandbox::new("import Queue");
    let add = |folder: &str, version: &str| {
        install(&sandbox, ".cpm/packages", "queue", version, "");
        let manifest = format!(r#"{{ "dependencies": {{ "queue": "{version}" }} }}"#);
        sandbox.write(format!("{folder}/package.json"), manifest);
    };
    add(".cpm/pakcs-3_7_2-homepackage", "1.7.0");
    add(".cpm/pakcs-3_9_0-homepackage", "1.9.0");
    add(".cpm/kics2-3_5_0-homepackage", "1.5.0");
    uses_queue(&sandbox, &[], "1.9.0");
    uses_queue(&sandbox, &["-D__PAKCS__=307"], "1.7.0");
    uses_queue(&sandbox, &["-D__KICS2__=305"], "1.5.0");
    add("mine", "1.1.0");
    let settings =
        "HOMEPACKAGEPATH=/first\r\nhome_package_path = $HOME/mine\r\n# HOME_PACKAGE_PATH=/no";
    sandbox.write(".cpmrc", settings);
    uses_queue(&sandbox, &[], "1.1.0");
}

#[test]
fn npm_s_description_is_passed_over() {
    for description in [
        r#"{ "name": "site", "scripts": {}, "dependencies": { "left-pad": "^1.3.0" } }"#,
        r#"{ "name": "site", "dependencies": { "left-pad": "^1.3.0" } }"#,
        r#"{ "devDependencies": {}, "dependencies": { "left-pad": "^1.3.0" }, }"#,
    ] {
        let sandbox = Sandbox::new(APP);
        install(&sandbox, ".cpm/packages", "queue", "1.0.0", "");
        sandbox.write("web/package.json", description);
        sandbox.write("web/demo/Demo.curry", "import Queue\nimport Main\n");
        sandbox.write("web/node_modules/other/Other.curry", "other = gone");
        sandbox.run(&["check", "web"]).expect(0, &["1 module"]);
    }
}

#[test]
fn a_package_only_for_kics2_gets_its_symbol() {
    let sandbox = Sandbox::new(
        r#"-- file: package.json
{ "compilerCompatibility": { "kics2": ">= 3.0.0, < 3.2.0" } }
-- file: src/Main.curry
{-# LANGUAGE CPP #-}
#if __KICS2__ == 301
native = 'k'
#endif
main = native
"#,
    );
    sandbox.run(&["check"]).expect(0, &["-D __KICS2__=301", "2 total"]);
    sandbox.run(&["eval", "src/Main.curry", "main"]).expect(0, &["'k'"]);
    sandbox.run(&["check", "-D__PAKCS__=310"]).expect(1, &["unknown-name"]);
}

#[test]
fn a_module_that_has_moved_is_told_by_its_new_name() {
    let sandbox = Sandbox::new("");
    for (old, expected) in [
        ("Control.SetFunctions", "it is now `Control.Search.SetFunctions`"),
        ("ReadNumeric", "did you mean `Numeric`?"),
        ("Float", "remove the import"),
        ("Time", "import `Data.Time` after `cypm add time`"),
        ("IOExts", "is split into `Data.IORef` and `System.IOExts`"),
        ("FlatCurry.Annotated.Types", "run `cypm add flatcurry-annotated`"),
        ("System.Directory", "belongs to the package `directory`"),
        ("Parser", "if it is a module of your own"),
    ] {
        sandbox.write("Main.curry", format!("import {old}"));
        sandbox.run(&["check"]).expect(1, &[expected, "1 error"]);
    }
}

#[test]
fn a_package_for_an_old_base_is_told_so() {
    let sandbox = Sandbox::new(&APP.replace(">= 3.0.0", ">= 1.0.0, < 2.0.0"));
    sandbox.write("src/Main.curry", "import List\nmain = nub \"a\"");
    let moved = "the package is for base 1.x, and it is now `Data.List`";
    let run = sandbox.run(&["check"]).expect(1, &[moved, "1 error"]);
    assert!(!run.stdout.contains("cypm install"), "{run:?}");
    sandbox.write("src/Main.curry", "main = mapIO_ print \"a\"");
    sandbox
        .run(&["check"])
        .expect(1, &["unknown-name", "written for base 1.x (`>= 1.0.0, < 2.0.0`)"]);
}

//! CPM packages.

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

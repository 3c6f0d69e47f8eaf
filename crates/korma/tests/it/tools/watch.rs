//! What `--watch` must notice beyond an edit.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::support::sandbox::Sandbox;

struct Watching {
    korma: Child,
    /// Of both outputs.
    lines: Receiver<String>,
}

impl Watching {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Watching {
        let (output, input) = std::io::pipe().unwrap();
        let mut command = sandbox.command(&["check", "--watch", "--format", "short"]);
        command.args(arguments).stdout(input.try_clone().unwrap()).stderr(input);
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Watching { korma: command.spawn().unwrap(), lines }
    }

    #[track_caller]
    fn wait_for(&self, text: &str) {
        while !self.lines.recv_timeout(Duration::from_secs(120)).expect(text).contains(text) {}
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        _ = (self.korma.kill(), self.korma.wait());
    }
}

/// A module with an error that names `mark`.
fn marked(mark: &str) -> String {
    format!("it = {mark}\n")
}

#[test]
fn a_folder_that_is_replaced_or_made_again() {
    let sandbox = Sandbox::new("");
    sandbox.write("app/src/Main.curry", marked("first"));
    let korma = Watching::start(&sandbox, &["app/src"]);
    korma.wait_for("`first`");
    for (turn, folder) in ["app/src", "app", "app/src"].into_iter().enumerate() {
        let (next, edited) = (format!("next{turn}"), format!("edited{turn}"));
        sandbox.write(format!("{next}/app/src/Main.curry"), marked(&next));
        match turn {
            2 => fs::remove_dir_all(sandbox.path(folder)).unwrap(),
            _ => fs::rename(sandbox.path(folder), sandbox.path(format!("old{turn}"))).unwrap(),
        }
        fs::rename(sandbox.path(&next).join(folder), sandbox.path(folder)).unwrap();
        korma.wait_for(&next);
        sandbox.write("app/src/Main.curry", marked(&edited));
        korma.wait_for(&edited);
    }
}

#[test]
fn the_target_of_a_link_and_a_link_that_leads_elsewhere() {
    let sandbox = Sandbox::new("-- file: src/Main.curry\nimport Far\nimport Data.Near\n");
    for name in ["one", "two"] {
        let module = format!("module Data.Near where\n{}", marked(name));
        sandbox.write(format!("{name}/Near.curry"), module);
    }
    sandbox.write("far/away/Real.curry", marked("before"));
    symlink("../far/away/Real.curry", sandbox.path("src/Far.curry")).unwrap();
    symlink("../one", sandbox.path("src/Data")).unwrap();
    let korma = Watching::start(&sandbox, &["src/Main.curry"]);
    korma.wait_for("`before`");
    sandbox.write("far/away/Real.curry", marked("after"));
    korma.wait_for("`after`");
    fs::remove_file(sandbox.path("src/Data")).unwrap();
    symlink("../two", sandbox.path("src/Data")).unwrap();
    korma.wait_for("`two`");
}

#[test]
fn a_dependency_that_is_installed() {
    let manifest = r#"{ "synopsis": "", "dependencies": { "queue": ">= 1.0.0" } }"#;
    let sandbox = Sandbox::new("-- file: app/src/Main.curry\nimport Queue\n");
    sandbox.write("app/package.json", manifest);
    let korma = Watching::start(&sandbox, &["app"]);
    korma.wait_for("missing-dependency");
    for (place, version, mark) in [("", 1, "global"), ("", 2, "newer"), ("app/", 1, "local")] {
        let folder = format!("{place}.cpm/packages/queue-{version}.0.0");
        sandbox.write(format!("{folder}/src/Queue.curry"), marked(mark));
        sandbox.write(format!("{folder}/package.json"), "{}");
        korma.wait_for(mark);
    }
}

#[test]
fn a_baseline_that_is_broken_and_written_again() {
    let sandbox = Sandbox::new("none = head \"\"\n");
    let arguments = ["Main.curry", "--baseline", "ci/known.json"];
    let korma = Watching::start(&sandbox, &arguments);
    korma.wait_for("--write-baseline");
    sandbox.run(&[&["check", "--write-baseline"], &arguments[..]].concat()).expect(0, &[]);
    korma.wait_for("1 in the baseline");
    let valid = sandbox.read("ci/known.json");
    sandbox.write("ci/known.json", "<<<<<<< HEAD");
    korma.wait_for("is not a baseline");
    sandbox.write("ci/known.json", valid);
    korma.wait_for("1 in the baseline");
}

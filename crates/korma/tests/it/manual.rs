//! The README and the tutorial show what korma prints, and the programs that it prints it for.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::sandbox::Sandbox;

/// With this variable set, the pages get the present output.
const REWRITE: &str = "KORMA_REWRITE_MANUAL";

#[test]
fn the_readme_is_true() {
    check_page("README.md", "testdata/examples");
}

#[test]
fn the_tutorial_is_true() {
    check_page("docs/tutorial.md", "testdata/tutorial");
}

/// The prose says this, and rewriting the output would not keep it true.
#[test]
fn each_program_of_the_tutorial_has_one_fault_until_it_is_mended() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/tutorial");
    let session = korma::Session::new(korma::Options::default()).unwrap();
    let faults = |part| {
        let report = session.check(&[folder.join(part)]).unwrap();
        report.diagnostics.iter().map(|it| (it.module.unwrap(), it.code)).collect::<Vec<_>>()
    };
    assert_eq!(faults("before"), ["Command", "Greeting", "Setting"].map(|it| (it, "fails")));
    assert_eq!(faults("after"), []);
}

/// Runs the page's `console` blocks in a copy of `folder`, where its `curry` blocks must stand too.
fn check_page(page: &str, folder: &str) {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (path, folder, sandbox) =
        (repository.join(page), repository.join(folder), Sandbox::new(""));
    let mut programs = String::new();
    for file in programs_under(&folder) {
        let text = fs::read_to_string(&file).unwrap();
        sandbox.write(file.strip_prefix(&folder).unwrap(), &text);
        programs += &text;
    }
    let shown = fs::read_to_string(&path).unwrap();
    assert!(shown.contains("```console\n$ korma"), "{page} runs nothing");
    let present = shown.split("```").map(|block| {
        if let Some(code) = block.strip_prefix("curry\n") {
            assert!(programs.contains(code), "{page} shows code that no file has:\n{code}");
        }
        let commands = block.strip_prefix("console\n");
        commands.map_or(block.to_owned(), |it| format!("console\n{}", transcript(&sandbox, it)))
    });
    let present = present.collect::<Vec<_>>().join("```");
    if std::env::var_os(REWRITE).is_some() {
        return fs::write(path, present).unwrap();
    }
    for (shown, present) in shown.split("```").zip(present.split("```")) {
        assert!(shown == present, "{page} shows\n{shown}\nbut {REWRITE}=1 would write\n{present}");
    }
}

fn transcript(sandbox: &Sandbox, block: &str) -> String {
    let (mut transcript, mut status) = (String::new(), 0);
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        let output = match words(command).as_slice() {
            ["echo", "$?"] => status.to_string(),
            ["korma", arguments @ ..] => {
                let run = sandbox.run(arguments);
                assert!(run.status < 2, "{command}: {}", run.stderr);
                status = run.status;
                run.stdout + &run.stderr
            }
            _ => panic!("cannot run `{command}`"),
        };
        transcript += &format!("$ {command}\n");
        transcript.extend(output.lines().flat_map(|line| [line.trim_end(), "\n"]));
    }
    transcript
}

/// As a shell splits them, if it only meets single quotes.
fn words(command: &str) -> Vec<&str> {
    let split = |(position, part): (usize, _)| match position % 2 {
        0 => str::split_whitespace(part).collect(),
        _ => vec![part],
    };
    command.split('\'').enumerate().flat_map(split).collect()
}

fn programs_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files =
        paths.flat_map(|path| if path.is_dir() { programs_under(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|it| it == "curry")).collect()
}

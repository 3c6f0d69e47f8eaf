//! `ulimit -v` and Ctrl-C.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::support::sandbox::{Run, Sandbox};

#[cfg(target_os = "linux")]
fn check_in_480_megabytes(program: &str) -> Run {
    let sandbox = Sandbox::new(program);
    let mut shell = Command::new("sh");
    let script = r#"ulimit -v 491520 && exec "$0" check -j 8 --format short"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_korma")]).current_dir(sandbox.path(""));
    Run::of(shell.env("HOME", sandbox.path("")).env_remove("CURRYPATH"))
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_lowers_only_the_depth_of_trees() {
    let chain =
        |links: usize| format!("text = {}\"\"\nnone = head \"\"\n", "\"a\" ++ ".repeat(links));
    check_in_480_megabytes(&chain(4_500)).expect(1, &["warning[fails]", "1 total"]);
    check_in_480_megabytes(&chain(19_000)).expect(1, &["4687 (lowered to fit `ulimit -v`)"]);
    let lambdas = format!("f = {}'a'", "\\_ -> ".repeat(2_000));
    check_in_480_megabytes(&lambdas).expect(1, &["error[definition-too-large]", "`ulimit -v`"]);
}

#[test]
fn an_interrupted_compile_leaves_only_whole_pairs_of_files() {
    const MODULES: usize = 60;
    let sandbox = Sandbox::new("");
    for number in 0..MODULES {
        sandbox.write(format!("src/M{number}.curry"), format!("text = {:?}", "a".repeat(200_000)));
    }
    let mut command = sandbox.command(&["compile", "-o", "out", "src"]);
    let mut korma = command.stdout(Stdio::null()).spawn().unwrap();
    let written = || {
        let entries = fs::read_dir(sandbox.path("out")).into_iter().flatten();
        Vec::from_iter(entries.map(|entry| entry.unwrap().path()))
    };
    while written().is_empty() {
        assert_eq!(korma.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", korma.id())]).status().unwrap();
    let status = korma.wait().unwrap();
    assert!(status.signal() == Some(2) || written().len() == 2 * MODULES, "{status}");
    for file in written() {
        let pair = ["fcy", "fint"].map(|extension| file.with_extension(extension));
        assert!(pair.contains(&file) && pair.iter().all(|it| it.exists()), "{}", file.display());
    }
}

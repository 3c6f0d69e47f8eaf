//! Checks Curry that is written in a test.
//!
//! A line on which a diagnostic must start ends in `-- expect: CODE`, which a part of its line in the
//! format `short` may follow in double quotes. Several are separated by `;`. A missing and an unexpected
//! diagnostic both fail the test.
//!
//! A program is `Main.curry`, unless lines like `-- file: Data/Queue.curry` cut it into files.

pub mod sandbox;
pub mod stored;

use std::sync::Mutex;

use korma::{Diagnostic, Method, Operation, Options, Report, Session};

#[track_caller]
pub fn check(program: &str) -> Report {
    check_with(options(), program)
}

#[track_caller]
pub fn check_with(options: Options, program: &str) -> Report {
    let report = with_session(options, program, |session| session.check(&["."]).unwrap());
    compare(program, &report.diagnostics);
    report
}

/// Runs `work` on a session whose current folder holds the files of `program` and no others.
pub fn with_session<T>(options: Options, program: &str, work: impl FnOnce(&Session) -> T) -> T {
    // Sessions are used again, so that the library is not compiled for every test.
    static IDLE: Mutex<Vec<(Options, Session)>> = Mutex::new(Vec::new());
    let idle = IDLE.lock().unwrap().extract_if(.., |(known, _)| *known == options).next();
    let mut session = idle.map_or_else(|| Session::new(options.clone()).unwrap(), |idle| idle.1);
    let files = files(program);
    files.iter().for_each(|(path, text)| session.set_source(path, text));
    let result = work(&session);
    files.iter().for_each(|(path, _)| session.remove_source(path));
    IDLE.lock().unwrap().push((options, session));
    result
}

/// The default options, in a folder that is not on the disk.
pub fn options() -> Options {
    let mut options = Options::default();
    options.current_folder = "/korma-tests-in-memory".into();
    options
}

pub fn every_branch_options() -> Options {
    let mut options = options();
    options.every_branch = true;
    options
}

pub fn paper_options() -> Options {
    let mut options = options();
    options.method = Method::Paper;
    options
}

/// The operation of this FlatCurry name, in the first module that has one.
#[track_caller]
pub fn operation<'a>(report: &'a Report, name: &str) -> &'a Operation {
    let found = report.modules.iter().find_map(|module| module.operation(name));
    found.unwrap_or_else(|| panic!("`{name}` is not in the report"))
}

/// Each file's path with its text.
pub fn files(program: &str) -> Vec<(&str, String)> {
    let mut files = vec![("Main.curry", String::new())];
    for line in program.split_inclusive('\n') {
        match line.strip_prefix("-- file: ") {
            Some(path) => files.push((path.trim(), String::new())),
            None => files.last_mut().unwrap().1.push_str(line),
        }
    }
    if files.len() > 1 && files[0].1.trim().is_empty() {
        files.remove(0);
    }
    files
}

#[track_caller]
fn compare(program: &str, diagnostics: &[Diagnostic]) {
    let mut unexpected: Vec<&Diagnostic> = diagnostics.iter().collect();
    let mut problems = Vec::new();
    for (path, text) in files(program) {
        for (line, mark) in marks(&text) {
            let (code, words) = mark.split_once(' ').unwrap_or((mark, ""));
            let is_it = |it: &mut &Diagnostic| {
                (it.location.path.to_str(), it.location.start.line, it.code)
                    == (Some(path), line, code)
                    && it.to_string().contains(words.trim_matches('"'))
            };
            if unexpected.extract_if(.., is_it).next().is_none() {
                problems.push(format!("missing: {path}:{line}: {mark}"));
            }
        }
    }
    problems.extend(unexpected.iter().map(|diagnostic| format!("unexpected: {diagnostic}")));
    assert!(problems.is_empty(), "\n{}\n", problems.join("\n"));
}

fn marks(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines());
    let marked =
        lines.filter_map(|(number, line)| Some((number, line.split_once("-- expect: ")?.1)));
    marked.flat_map(|(number, marks)| marks.split(';').map(move |mark| (number, mark.trim())))
}

//! What an edit makes the database compute again, and what it does not.

mod random_edits;

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use korma_db::{Checked, Database, Options, Phase};

const LIBRARY: &str = "\
module Lib where

top :: [Int] -> Int
top (x:_) = x + 1

pick :: [Int] -> Int
pick xs = if null xs then 0 else top xs * 2

other :: [Int] -> Bool
other xs = null xs || head xs > 0
";

const MAIN: &str = "\
import Lib

broken :: Int
broken = top []

fine :: Int -> Int
fine x = top (reverse [x]) + pick []
";

/// Two modules that have been checked once.
struct Project(Database);

/// How often each phase has run.
#[derive(Debug, Default, PartialEq)]
struct Runs {
    types: usize,
    paper: usize,
    precise: usize,
    witness: usize,
}

impl Project {
    fn new() -> Project {
        let mut options = Options::default();
        options.current_folder = "/korma-tests-in-memory".into();
        let mut db = Database::new(options).unwrap();
        db.set_file(Path::new("Lib.curry"), LIBRARY.as_bytes());
        db.set_file(Path::new("Main.curry"), MAIN.as_bytes());
        let project = Project(db);
        assert_eq!(project.codes(), ["fails"]);
        project
    }

    fn check(&self) -> Checked {
        self.0.check(&self.0.select(&["."]).unwrap())
    }

    fn codes(&self) -> Vec<&'static str> {
        self.check().findings.iter().map(|finding| finding.code).collect()
    }

    fn edit(&mut self, path: &str, text: &str) -> Runs {
        let phases = [Phase::Types, Phase::Paper, Phase::Precise, Phase::Witness];
        let before = phases.map(|phase| self.0.activity().runs(phase));
        self.0.set_file(Path::new(path), text.as_bytes());
        self.check();
        let [types, paper, precise, witness] =
            std::array::from_fn(|index| self.0.activity().runs(phases[index]) - before[index]);
        Runs { types, paper, precise, witness }
    }
}

#[test]
fn the_same_text_runs_nothing() {
    assert_eq!(Project::new().edit("Lib.curry", LIBRARY), Runs::default());
}

#[test]
fn moving_code_judges_nothing_again_but_moves_the_warning() {
    let mut project = Project::new();
    let end_of_chain =
        |project: &Project| project.check().findings[0].chain.last().unwrap().place.span.start;
    let before = end_of_chain(&project);
    let runs = project.edit("Lib.curry", &format!("-- x\n{LIBRARY}"));
    assert_eq!(runs, Runs { types: 1, ..Runs::default() });
    assert_eq!(end_of_chain(&project), before + 5);
}

#[test]
fn an_edit_that_no_importer_has_looked_at_judges_only_that_function() {
    let runs = Project::new().edit("Lib.curry", &LIBRARY.replace("> 0", "> 7"));
    assert_eq!(runs, Runs { types: 1, paper: 1, precise: 1, witness: 0 });
}

#[test]
fn an_edit_that_keeps_the_facts_of_a_total_function_analyses_no_importer_by_the_paper() {
    let runs = Project::new().edit("Lib.curry", &LIBRARY.replace("* 2", "* 3"));
    assert_eq!((runs.types, runs.paper, runs.witness), (1, 1, 0));
}

#[test]
fn an_edit_that_changes_the_facts_reaches_the_importer() {
    let mut project = Project::new();
    let runs = project.edit("Lib.curry", &LIBRARY.replace("top (x:_)", "top [] = 0\ntop (x:_)"));
    assert_eq!((runs.types, runs.paper), (1, 2));
    assert!(project.codes().is_empty());
}

#[test]
fn an_edit_of_a_total_function_reaches_the_proofs_that_have_read_it() {
    let mut project = Project::new();
    let library = |body| format!("one :: Int -> [Int]\none x = reverse ({body})\n");
    project.edit("Lib.curry", &library("[x]"));
    project.edit("Main.curry", "import Lib\nfirst :: Int\nfirst = head (one 1)\n");
    for (body, codes) in [("drop 1 [x]", vec!["fails"]), ("[x, x]", vec![])] {
        project.edit("Lib.curry", &library(body));
        assert_eq!(project.codes(), codes, "{body}");
    }
}

#[test]
fn a_call_that_is_turned_around_makes_no_cycle_of_queries() {
    let module = |f: &str, g: &str| {
        format!("f, g, via :: [Int] -> Int\nf xs = via xs + head xs\nvia xs = {f}\ng xs = {g}\n")
    };
    let mut project = Project::new();
    project.edit("Main.curry", "import Lib\n");
    let (forth, back) = (module("g xs", "head (tail xs)"), module("length xs", "f (tail xs)"));
    project.edit("Lib.curry", &forth);
    let before = project.check();
    project.edit("Lib.curry", &back);
    assert_ne!(project.check(), before);
    project.edit("Lib.curry", &forth);
    assert_eq!(project.check(), before);
}

#[test]
fn a_new_type_checks_the_importer_again() {
    let mut project = Project::new();
    let runs = project.edit("Lib.curry", "module Lib where\ntop :: [Int] -> Bool\ntop _ = True\n");
    assert_eq!(runs.types, 2);
    assert!(project.check().findings.iter().any(|finding| finding.is_error()));
}

#[test]
fn a_cycle_that_is_made_and_broken_leaves_no_trace() {
    let mut project = Project::new();
    let before = project.check();
    project.edit("Lib.curry", &LIBRARY.replace("where\n", "where\nimport Main\n"));
    assert_eq!(project.codes(), ["import-cycle"]);
    project.edit("Lib.curry", LIBRARY);
    assert_eq!(project.check(), before);
}

#[test]
fn a_change_of_the_reported_modules_moves_the_blame() {
    let mut project = Project::new();
    project.edit(
        "Lib.curry",
        "top :: [Int] -> Int\ntop _ = head []\npick :: [Int] -> Int\npick _ = 0\n",
    );
    let blamed = |path: &str| {
        let findings = project.0.check(&project.0.select(&[path]).unwrap()).findings;
        findings.iter().map(|finding| finding.module.unwrap().as_str()).collect::<Vec<_>>()
    };
    assert_eq!([".", "Main.curry", "."].map(blamed), [vec!["Lib"], vec!["Main"; 2], vec!["Lib"]]);
}

#[test]
fn creating_a_missing_module_mends_its_import() {
    let mut project = Project::new();
    project.0.forget_file(Path::new("Lib.curry"));
    assert_eq!(project.codes(), ["missing-module"]);
    project.edit("Lib.curry", LIBRARY);
    assert_eq!(project.codes(), ["fails"]);
}

#[test]
fn the_library_is_compiled_once_for_all_source_roots() {
    let runs = Project::new().edit("elsewhere/Extra.curry", "extra :: Int\nextra = 1\n");
    assert_eq!((runs.types, runs.paper), (1, 1));
}

#[test]
fn the_library_is_judged_precisely_only_on_demand() {
    let mut db = Database::new(Options::default()).unwrap();
    db.set_file(Path::new("/korma-tests-in-memory/One.curry"), b"one :: Int\none = 1\n");
    db.check(&db.select(&["/korma-tests-in-memory"]).unwrap());
    assert_eq!([Phase::Precise, Phase::Witness].map(|phase| db.activity().runs(phase)), [0, 0]);
}

#[test]
fn an_edit_cancels_a_snapshot() {
    let mut project = Project::new();
    let (snapshot, (started, has_started)) = (Project(project.0.clone()), mpsc::channel());
    let reader = thread::spawn(move || {
        started.send(()).unwrap();
        while snapshot.0.unless_cancelled(|_| snapshot.check()).is_some() {}
    });
    has_started.recv().unwrap();
    project.edit("Main.curry", &MAIN.replace("top []", "top [1]"));
    reader.join().unwrap();
    assert!(project.codes().is_empty());
}

//! After any sequence of edits, a database says what a fresh one says of the same files.

use std::path::Path;

use fastrand::Rng;
use korma_db::{Database, Method, Options};

/// A module is one choice from each row. The first choices compile together.
type Rows = &'static [&'static [&'static str]];

const BASE: Rows = &[
    &[
        "module Base where",
        "module Base (Shape (..), top, items, size) where",
        "module Base (top) where",
    ],
    &["", "", "import Data.List (nub)", "import Main"],
    &[
        "data Shape = Dot | Line Int",
        "data Shape = Dot | Line Int | Box Int Int",
        "data Shape = Line Int | Dot",
    ],
    &["top :: [Int] -> Int", "", "top :: [a] -> a", "top :: [Int] -> Bool"],
    &["top (x:_) = x", "top [] = 0\ntop (x:_) = x", "top xs = head (tail xs)", "top (x:_ = x"],
    &["", "", "top'nonfail xs = length xs > 1", "top'nonfail _ = False"],
    &["items :: Int -> [Int]"],
    &[
        "items n = reverse [n]",
        "items n = drop 1 [n]",
        "items n = [n] ? []",
        "items n = [1 .. n]",
        "items n = unknown n",
    ],
    &["size Dot = 1\nsize (Line n) = n", "size (Line n) = 10 `div` n", "size _ = 2", ""],
];

const MIDDLE: Rows = &[
    &["import Base", "import Base", "import Base hiding (top)\ntop = length", ""],
    &["first, other :: Int -> Int"],
    &[
        "first n = top (items n)",
        "first n = other (n - 1)",
        "first n | n > 0 = n",
        "first n = n + 'x'",
    ],
    &[
        "other n = size (Line n)",
        "other n = if n > 0 then first n else 1",
        "other 0 = 1\nother n | n > 0 = n",
    ],
    &[
        "class Sized a where\n  weight :: a -> Int",
        "class Sized a where\n  weight :: a -> Int\n  weight _ = head []",
    ],
    &[
        "instance Sized Bool where\n  weight _ = 1",
        "instance Sized Bool where\n  weight True = 1",
        "instance Sized Bool",
    ],
];

const SIDE: Rows = &[
    &["import Base", "import Base\nimport Middle ()", "import qualified Base\nimport Absent"],
    &["final :: [Int] -> Int"],
    &[
        "final xs = top (reverse xs)",
        "final xs | ys ++ [x] =:= xs = x where ys, x free",
        "final = sum",
        "final xs = final (tail xs)",
    ],
];

/// Replaces a module of the library while it exists.
const MAYBE: Rows =
    &[&["module Data.Maybe where"], &["fromMaybe d m = maybe d id m", "fromMaybe _ (Just x) = x"]];

const MAIN: Rows = &[
    &["import Data.Maybe (fromMaybe)"],
    &["import Middle\nimport Side", "import Side\nimport Middle", "import Side"],
    &["", "", "-- korma: allow(may-fail)"],
    &["main :: IO ()"],
    &[
        "main = print (first 1 + weight False)",
        "main = getLine >>= print . other . length",
        "main = print (final [])",
    ],
    &["spare :: Maybe Int -> Int"],
    &[
        "spare m = fromMaybe 0 m + fromMaybe 1 Nothing",
        "spare (Just n) = final [n]",
        "spare m = other 0",
    ],
];

const FILES: [(&str, Rows); 5] = [
    ("Base.curry", BASE),
    ("Middle.curry", MIDDLE),
    ("Side.curry", SIDE),
    ("Data/Maybe.curry", MAYBE),
    ("Main.curry", MAIN),
];

const EDITS: usize = 30;

struct Source {
    path: &'static Path,
    rows: Rows,
    choices: Vec<usize>,
    blank_lines: usize,
    exists: bool,
}

impl Source {
    fn text(&self) -> String {
        let lines = self.rows.iter().zip(&self.choices).map(|(row, &choice)| row[choice]);
        "\n".repeat(self.blank_lines) + &lines.collect::<Vec<_>>().join("\n")
    }

    fn edit(&mut self, rng: &mut Rng) {
        match rng.usize(..12) {
            _ if !self.exists => self.exists = true,
            0 => self.exists = self.path == Path::new("Main.curry"),
            1 => self.blank_lines = rng.usize(..3),
            _ => {
                let row = rng.usize(..self.rows.len());
                self.choices[row] = rng.usize(..self.rows[row].len());
            }
        }
    }

    fn mend(&mut self) {
        self.exists = true;
        self.choices.fill(0);
    }

    fn store(&self, db: &mut Database) {
        match self.exists {
            true => db.set_file(self.path, self.text().as_bytes()),
            false => db.forget_file(self.path),
        }
    }
}

fn database(options: &Options, sources: &[Source]) -> Database {
    let mut db = Database::new(options.clone()).unwrap();
    sources.iter().for_each(|source| source.store(&mut db));
    db
}

/// All of a check, with paths for the handles of files, which differ between databases.
fn outcome(db: &Database, path: &str) -> String {
    let selection = db.select(&[path]).unwrap();
    let mut outcome = format!("{:?}", db.check(&selection));
    for target in &selection.targets {
        for file in target.module.all_imports(db).chain([target.module]).map(|it| it.file(db)) {
            outcome = outcome.replace(&format!("{file:?}"), &format!("{:?}", file.path(db)));
        }
    }
    outcome.replace("Operation {", "\nOperation {").replace("Finding {", "\nFinding {")
}

fn run(seed: u64) {
    let (mut rng, mut options) = (Rng::with_seed(seed), Options::default());
    options.current_folder = "/korma-tests-in-memory".into();
    options.method = if seed % 4 == 3 { Method::Paper } else { Method::Precise };
    (options.every_branch, options.lints) = (seed % 4 == 2, seed % 2 == 1);
    let mut sources = FILES.map(|(path, rows)| {
        let choices = vec![0; rows.len()];
        Source { path: Path::new(path), rows, choices, blank_lines: 0, exists: rows != MAYBE }
    });
    let mut db = database(&options, &sources);
    assert!(!outcome(&db, ".").contains("severity: Error"), "{}", outcome(&db, "."));
    for step in 0..EDITS {
        for _ in 0..rng.usize(1..=2) {
            let source = &mut sources[rng.usize(..FILES.len())];
            source.edit(&mut rng);
            source.store(&mut db);
        }
        let path = if rng.usize(..4) == 0 { "Main.curry" } else { "." };
        let (kept, fresh) = (outcome(&db, path), outcome(&database(&options, &sources), path));
        if kept != fresh {
            let files = sources.iter().filter(|it| it.exists);
            let files: String = files
                .map(|it| format!("-- file: {}\n{}\n", it.path.display(), it.text()))
                .collect();
            let difference = kept.lines().zip(fresh.lines()).find(|(kept, fresh)| kept != fresh);
            panic!("seed {seed}, step {step}, check of {path}: {difference:#?}\n{files}");
        }
        // Errors would otherwise pile up, and leave nothing to be judged.
        for source in &mut sources {
            let place = format!("{}\", span", source.path.display());
            let has_error =
                fresh.lines().any(|it| it.contains("severity: Error") && it.contains(&place));
            if (has_error || !source.exists && source.rows != MAYBE) && rng.bool() {
                source.mend();
                source.store(&mut db);
            }
        }
    }
}

/// `KORMA_EDIT_SEEDS=200` makes a longer run.
#[test]
fn edits_leave_no_trace() {
    let seeds = std::env::var("KORMA_EDIT_SEEDS").map_or(4, |count| count.parse().unwrap());
    (0..seeds).for_each(run);
}

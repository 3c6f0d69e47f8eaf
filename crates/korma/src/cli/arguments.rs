use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::{Method, Options};

/// A Curry compiler that proves that programs do not fail
#[derive(Parser)]
#[command(
    name = "korma",
    version,
    after_help = "\
Examples:
  korma Queue.curry              Check one module; short for `korma check Queue.curry`
  korma check                    Check the package or folder that you are in
  korma types Data.List          List the conditions of a module's operations
  korma compile -o out src       Write FlatCurry
  korma eval Queue.curry 'pop empty'
  korma explain may-fail

Exit status: 0 nothing to report, 1 errors or warnings, 2 could not run."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Compile and verify; print diagnostics and a summary
    Check(Check),
    /// List the inferred conditions
    Types(Types),
    /// Write FlatCurry
    Compile(Compile),
    /// Print an expression's values, and where each failing branch failed
    Eval(Eval),
    /// Serve an editor, on standard input and output
    #[command(mut_arg("format", |it| it.hide(true)), mut_arg("color", |it| it.hide(true)))]
    #[command(mut_arg("timings", |it| it.hide(true)))]
    #[command(after_help = "Example:\n  korma lsp -i vendor --require-total")]
    Lsp {
        /// Does nothing; some editors pass it
        #[arg(long)]
        stdio: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Explain a diagnostic, with an example and its fix
    Explain {
        /// What stands in brackets after `error` or `warning`; without it, all codes are listed
        code: Option<String>,
    },
    /// Print a script that completes korma's arguments
    #[command(after_help = "Example:\n  source <(korma completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  korma check src -i vendor
  korma check --watch
  korma check --format sarif > korma.sarif
  korma check --format html > korma.html
  korma check --baseline korma-baseline.json --write-baseline")]
pub(super) struct Check {
    #[command(flatten)]
    pub(super) inputs: Inputs,
    /// Check again whenever a file changes
    #[arg(long, conflicts_with = "write_baseline")]
    pub(super) watch: bool,
    /// Leave out the warnings that this file lists
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Write all present warnings to the baseline's FILE
    #[arg(long, requires = "baseline")]
    pub(super) write_baseline: bool,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  korma types src/Stack.curry
  korma types --method paper --depth 2 --in-out Data.Maybe")]
pub(super) struct Types {
    #[command(flatten)]
    pub(super) inputs: Inputs,
    /// Also list the paper's in/out types
    #[arg(long)]
    pub(super) in_out: bool,
    /// Also list private operations
    #[arg(long)]
    pub(super) all: bool,
    /// Also count operations, as the paper's Table 1 does
    #[arg(long)]
    pub(super) stats: bool,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  korma compile -o out src           Writes out/Data/Queue.fcy and .fint for module Data.Queue
  korma compile --pretty Queue.curry")]
pub(super) struct Compile {
    #[command(flatten)]
    pub(super) inputs: Inputs,
    /// The folder for the .fcy and .fint files
    #[arg(short, long, value_name = "DIR", required_unless_present = "pretty")]
    pub(super) output: Option<PathBuf>,
    /// Print readable FlatCurry, and write no file
    #[arg(long)]
    pub(super) pretty: bool,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  korma eval Queens.curry 'queens 6'
  korma eval --limit 3 Data.List 'permutations [1 .. 9] !! (0 ? 1 ? 2 ? 3)'")]
pub(super) struct Eval {
    /// The module, as a file or by its name
    pub(super) file: PathBuf,
    /// It may use all that is in scope in the module
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    pub(super) expression: String,
    /// Stop after this many values
    #[arg(long, value_name = "N")]
    pub(super) limit: Option<NonZeroUsize>,
    /// Give up after this many steps
    #[arg(long, value_name = "N")]
    pub(super) steps: Option<u64>,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Args)]
pub(super) struct Inputs {
    /// A .curry, .lcurry or .fcy file, a module name, a folder or a CPM package
    #[arg(value_name = "PATH", default_value = ".")]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Common {
    /// Look for imports in this folder too
    #[arg(short = 'i', long = "import-dir", value_name = "DIR", help_heading = "Finding modules")]
    import_folders: Vec<OsString>,
    /// Use this standard library (a PAKCS or KiCS2 `lib`), not the built-in one
    #[arg(long = "lib", value_name = "DIR", help_heading = "Finding modules")]
    library: Option<PathBuf>,
    /// Define a symbol for conditional compilation [default: __PAKCS__=310]
    #[arg(short = 'D', value_name = "NAME=N", value_parser = parse_define)]
    #[arg(help_heading = "Finding modules")]
    defines: Vec<(String, i64)>,

    /// How hard to try
    #[arg(long, value_enum, default_value_t, help_heading = "Verifying")]
    method: MethodName,
    /// The depth of the paper's abstract types
    #[arg(long, value_name = "K", default_value = "1", help_heading = "Verifying")]
    depth: NonZeroUsize,
    /// Count a call of `error` as a failure
    #[arg(long, help_heading = "Verifying")]
    error: bool,
    /// Ask Z3 about arithmetic that korma cannot settle itself
    #[arg(long, help_heading = "Verifying")]
    smt: bool,
    /// Warn of exported operations that need a condition
    #[arg(long, help_heading = "Verifying")]
    require_total: bool,
    /// Warn of every failing branch and every search, not only of calls without a value
    #[arg(long, help_heading = "Verifying")]
    every_branch: bool,
    /// Also warn of unused and shadowed names, and of unreachable alternatives
    #[arg(short = 'W', long, help_heading = "Verifying")]
    lints: bool,
    /// Print each step of the proofs of this operation to standard error
    #[arg(long, value_name = "OPERATION", hide = true)]
    trace: Option<String>,

    /// How diagnostics are printed
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub(super) format: Format,
    /// `auto` colours on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub(super) color: ColorChoice,
    /// Print the time of each phase to standard error
    #[arg(long, help_heading = "Output")]
    pub(super) timings: bool,
    /// Threads; the output is the same for every N [default: one for each core]
    #[arg(short = 'j', long = "jobs", value_name = "N", help_heading = "Output")]
    threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodName {
    /// The published method, then a more precise one and a search for failing calls
    #[default]
    #[value(alias = "default")]
    Precise,
    /// The published method alone
    Paper,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// With excerpts of the source
    #[default]
    Human,
    /// path:line:column: severity[code]: message
    Short,
    /// All verdicts and diagnostics
    Json,
    /// SARIF 2.1.0
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// One self-contained page, with the sources
    Html,
}

impl Arguments {
    pub(super) fn from_process() -> Arguments {
        Arguments::parse_from(with_command_first(std::env::args_os().collect()))
    }
}

impl Common {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::from_environment();
        // The official tools take a list of folders for one `-i`.
        let split = |list: &OsString| match Path::new(list).is_dir() {
            true => vec![PathBuf::from(list)],
            false => std::env::split_paths(list).collect(),
        };
        options.import_folders = self.import_folders.iter().flat_map(split).collect();
        options.library = self.library.clone();
        options.defines = self.defines.clone();
        options.method = match self.method {
            MethodName::Precise => Method::Precise,
            MethodName::Paper => Method::Paper,
        };
        options.depth = self.depth;
        options.error_fails = self.error;
        options.smt = self.smt;
        options.require_total = self.require_total;
        options.every_branch = self.every_branch;
        options.lints = self.lints;
        options.trace = self.trace.clone();
        options.threads = self.threads;
        options
    }
}

/// Options may stand before the command, and `check` may be left out.
fn with_command_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let grammar = Arguments::command();
    let is_command = |word: &OsString| word == "help" || grammar.find_subcommand(word).is_some();
    let Some(first) = words.get(1) else { return words };
    if is_command(first) || ["-h", "--help", "-V", "--version"].iter().any(|flag| first == flag) {
        return words;
    }
    let is_option = first.as_encoded_bytes().starts_with(b"-");
    let later = words.iter().skip(1).position(|word| is_command(word) && !Path::new(word).exists());
    let command = later.filter(|_| is_option).map(|position| words.remove(position + 1));
    words.insert(1, command.unwrap_or_else(|| "check".into()));
    words
}

fn parse_define(text: &str) -> Result<(String, i64), &'static str> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let parts = text.split_once('=').filter(|(name, _)| is_name(name));
    parts
        .and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)))
        .ok_or("expected a name, `=` and an integer, such as `__KICS2__=301`")
}

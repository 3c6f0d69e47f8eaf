//! `cargo xtask bench`: korma and the official front end, side by side on one source tree.

mod completion;
mod copies;
mod edits;
mod measure;
mod shapes;
mod sources;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use self::measure::{Figures, Runs, measure, percentile};

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of modules
    sources: PathBuf,
    /// The standard library that they use; it is compiled and checked with them
    #[arg(long, value_name = "DIR")]
    lib: PathBuf,
    /// The official front end (`pip install curry-frontend`)
    #[arg(long, value_name = "PROGRAM", default_value = "curry-frontend")]
    peer: PathBuf,
    /// How often korma runs for each figure
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// How often the peer runs; 0 leaves it out
    #[arg(long, default_value_t = 3)]
    peer_runs: u16,
}

const SMALL_PROGRAM: &str = "\
import Data.List (maximum)

widest :: [String] -> Int
widest rows = if null rows then 0 else maximum (map length rows)

pad :: Int -> String -> String
pad width row = row ++ replicate (width - length row) ' '

main :: IO ()
main = getLine >>= \\line -> mapM_ (putStrLn . pad (widest (words line))) (words line)
";

const COPIES: usize = 10;

struct Bench<'a> {
    arguments: &'a Arguments,
    korma: PathBuf,
    scratch: TempDir,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let bench = Bench { arguments, korma: build_korma()?, scratch: TempDir::new()? };
    let (lib, sources) = (sources::read(&arguments.lib)?, sources::read(&arguments.sources)?);
    let lines: usize = lib.iter().chain(&sources).map(|source| source.text.lines().count()).sum();
    println!(
        "{} modules, {lines} lines; medians of {} runs\n",
        lib.len() + sources.len(),
        arguments.runs
    );

    bench.cold_runs(&lib, &sources)?;
    bench.threads()?;
    bench.scaling(&sources)?;
    bench.shapes()?;
    bench.strict_loop()?;
    edits::run(&arguments.lib, &arguments.sources)?;
    let server = bench.korma(&["lsp"], &[]);
    row_of_times("completion", &completion::times(server, &arguments.sources, &sources)?);
    bench.phases()?;
    Ok(ExitCode::SUCCESS)
}

impl Bench<'_> {
    fn cold_runs(&self, lib: &[sources::Source], sources: &[sources::Source]) -> Result<()> {
        const WORKS: [&[&str]; 4] = [
            &["compile"],
            &["check", "--method", "paper"],
            &["check"],
            &["check", "--format", "json"],
        ];
        let Arguments { runs, peer_runs, .. } = *self.arguments;
        let (mut peer, mut small) = (Runs::default(), Runs::default());
        let mut own = WORKS.map(|_| Runs::default());
        let peer_runs_before =
            |round: u16| (u32::from(round) * u32::from(peer_runs)).div_ceil(runs.into());
        for round in 0..runs {
            for _ in peer_runs_before(round)..peer_runs_before(round + 1) {
                peer.add(self.peer(lib, sources)?).context(
                    "cannot measure the peer; name it with --peer, or leave it out with --peer-runs 0",
                )?;
            }
            for (runs, words) in own.iter_mut().zip(WORKS) {
                let mut command = self.on_all(words);
                if words == ["compile"] {
                    command.arg("-o").arg(self.empty_folder("compiled")?);
                }
                runs.add(command)?;
                small.add(self.on_program("check", SMALL_PROGRAM)?)?;
            }
        }
        let peer = (peer_runs > 0).then(|| peer.figures());
        ensure!(peer.as_ref().is_none_or(|it| it.is_success), "the peer rejects these sources");
        peer.iter().for_each(|figures| row("curry-frontend", figures, ""));
        for (own, words) in own.map(Runs::figures).iter().zip(WORKS) {
            let ratio = peer.as_ref().map(|peer| peer.time.div_duration_f64(own.time));
            let remark = ratio.map(|ratio| format!("{ratio:.0} times as fast"));
            row(&words.join(" "), own, &remark.unwrap_or_default());
        }
        row("check, ten lines", &small.figures(), "built-in library");
        Ok(())
    }

    /// One invocation, on a module that imports all the others. It works on a copy, since it
    /// writes beside its sources.
    fn peer(&self, lib: &[sources::Source], sources: &[sources::Source]) -> Result<Command> {
        let imports =
            lib.iter().chain(sources).map(|source| format!("import {} ()\n", source.module));
        let text = format!("module Everything where\n{}", imports.collect::<String>());
        let folder = self.empty_folder("peer")?;
        lib.iter().chain(sources).try_for_each(|source| source.write(&folder))?;
        std::fs::write(folder.join("Everything.curry"), &text)?;
        let mut command = Command::new(&self.arguments.peer);
        command.args(["--flat", "--extended", "--no-warn", "-q", "-D__PAKCS__=310"]);
        command.args(["-i", ".", "Everything"]).current_dir(folder);
        Ok(command)
    }

    fn threads(&self) -> Result<()> {
        let with = |jobs| Ok(self.on_all(&["check", "-j", jobs]));
        let [one, two] = measure(self.arguments.runs, ["1", "2"], with)?;
        ensure!(one.output == two.output, "-j 1 and -j 2 print different bytes");
        row("check -j 1", &one, "");
        row(
            "check -j 2",
            &two,
            &format!("{:.2} times as fast, same bytes", one.time.div_duration_f64(two.time)),
        );
        Ok(())
    }

    fn scaling(&self, sources: &[sources::Source]) -> Result<()> {
        let [one, many] = measure(self.arguments.runs.min(3), [1, COPIES], |count| {
            let folder = self.empty_folder("copies")?;
            copies::write(sources, count, &folder)?;
            let mut command = self.korma(&["check", "--format", "short"], &[&folder]);
            command.stderr(Stdio::null());
            Ok(command)
        })?;
        let has_errors = |it: &Figures| String::from_utf8_lossy(&it.output).contains(": error[");
        ensure!(!has_errors(&one) && !has_errors(&many), "the renamed copies do not compile");
        row("check, one copy", &one, "");
        row("check, ten copies", &many, &growth(&one, &many));
        Ok(())
    }

    fn shapes(&self) -> Result<()> {
        for (name, size, program) in shapes::GROWING {
            let check = |size| self.on_program("check", &program(size));
            let [small, large] = measure(self.arguments.runs.min(5), [size, 10 * size], check)?;
            row(&format!("check, {name} of {size}"), &small, "");
            row(&format!("check, {name} of {}", 10 * size), &large, &growth(&small, &large));
        }
        Ok(())
    }

    fn strict_loop(&self) -> Result<()> {
        let [figures] = measure(self.arguments.runs.min(3), [shapes::TURNS], |turns| {
            let mut command = self.on_program("eval", shapes::STRICT_LOOP)?;
            command.arg(format!("count 0 {turns}"));
            Ok(command)
        })?;
        let sum = (shapes::TURNS * (shapes::TURNS + 1) / 2).to_string();
        let remark =
            if figures.output.trim_ascii() == sum.as_bytes() { "" } else { "did not finish" };
        row("eval, ten million turns", &figures, remark);
        Ok(())
    }

    /// On the built-in library.
    fn on_program(&self, word: &str, text: &str) -> Result<Command> {
        let file = self.scratch.path().join("Program.curry");
        std::fs::write(&file, text)?;
        let mut command = Command::new(&self.korma);
        command.arg(word).arg(file);
        Ok(command)
    }

    /// Those of the run with the median time.
    fn phases(&self) -> Result<()> {
        let mut runs = Vec::new();
        for _ in 0..self.arguments.runs {
            let mut command = self.on_all(&["check", "-j", "1", "--timings", "--format", "json"]);
            let start = Instant::now();
            let table = command.output()?.stderr;
            runs.push((start.elapsed(), table));
        }
        runs.sort();
        let table = String::from_utf8_lossy(&runs[runs.len() / 2].1);
        print!("\nTime in each phase of `check -j 1`:\n{table}");
        Ok(())
    }

    fn on_all(&self, words: &[&str]) -> Command {
        self.korma(words, &[&self.arguments.lib, &self.arguments.sources])
    }

    fn korma(&self, words: &[&str], paths: &[&Path]) -> Command {
        let mut command = Command::new(&self.korma);
        command.args(words).arg("--lib").arg(&self.arguments.lib).args(paths);
        command
    }

    fn empty_folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.path().join(name);
        if folder.exists() {
            std::fs::remove_dir_all(&folder)?;
        }
        std::fs::create_dir(&folder)?;
        Ok(folder)
    }
}

fn row(work: &str, figures: &Figures, remark: &str) {
    let (milliseconds, megabytes) = (figures.time.as_secs_f64() * 1e3, figures.bytes as f64 / 1e6);
    println!("{work:28}{milliseconds:>10.1} ms{megabytes:>8.0} MB   {remark}");
}

fn row_of_times(label: &str, times: &[Duration]) {
    let [median, slow] =
        [50, 90].map(|percent| percentile(times.to_vec(), percent).as_secs_f64() * 1e3);
    let count = times.len();
    println!("{label:28}{median:>10.1} ms{:11}   90th percentile of {count}: {slow:.1} ms", "");
}

fn growth(small: &Figures, large: &Figures) -> String {
    let (time, memory) =
        (large.time.div_duration_f64(small.time), large.bytes as f64 / small.bytes as f64);
    format!("{time:.1} times the time, {memory:.1} times the memory")
}

/// The release binary lands beside this one, which `cargo xtask` builds for release too.
fn build_korma() -> Result<PathBuf> {
    ensure!(!cfg!(debug_assertions), "benchmarks need a release build; run `cargo xtask bench`");
    let cargo = std::env::var_os("CARGO").unwrap_or_else(|| OsStr::new("cargo").to_owned());
    let mut build = Command::new(cargo);
    build
        .args(["build", "--quiet", "--release", "--package", "korma"])
        .current_dir(crate::repository());
    ensure!(build.status()?.success(), "korma does not build");
    Ok(std::env::current_exe()?.with_file_name(format!("korma{}", std::env::consts::EXE_SUFFIX)))
}

//! Times whole processes.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub struct Figures {
    /// The median of the wall-clock times.
    pub time: Duration,
    /// The median of the peaks of resident memory.
    pub bytes: u64,
    /// What the last run printed.
    pub output: Vec<u8>,
    pub is_success: bool,
}

/// The runs of one command. Those of commands that are compared should take turns, since the speed
/// of a machine drifts.
#[derive(Default)]
pub struct Runs {
    times: Vec<Duration>,
    peaks: Vec<u64>,
    output: Vec<u8>,
    has_failed: bool,
}

impl Runs {
    pub fn add(&mut self, mut command: Command) -> Result<()> {
        let mut printed = tempfile::tempfile()?;
        command.stdin(Stdio::null()).stdout(printed.try_clone()?);
        let start = Instant::now();
        let ended =
            command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
        self.times.push(start.elapsed());
        self.peaks.push(ended.rusage.maxrss);
        // Status 1 is for warnings.
        ensure!(
            matches!(ended.status.code(), Some(0 | 1)),
            "{command:?} ended with {}",
            ended.status
        );
        self.has_failed |= !ended.status.success();
        self.output.clear();
        printed.rewind()?;
        printed.read_to_end(&mut self.output)?;
        Ok(())
    }

    pub fn figures(self) -> Figures {
        let (time, bytes) = (percentile(self.times, 50), percentile(self.peaks, 50));
        Figures { time, bytes, output: self.output, is_success: !self.has_failed }
    }
}

/// Runs the command for each variant in turn. `prepare` is not timed.
pub fn measure<T: Copy, const N: usize>(
    rounds: u16,
    variants: [T; N],
    mut prepare: impl FnMut(T) -> Result<Command>,
) -> Result<[Figures; N]> {
    let mut all = variants.map(|_| Runs::default());
    for _ in 0..rounds {
        all.iter_mut().zip(variants).try_for_each(|(runs, variant)| runs.add(prepare(variant)?))?;
    }
    Ok(all.map(Runs::figures))
}

pub fn percentile<T: Ord + Copy + Default>(mut values: Vec<T>, percent: usize) -> T {
    values.sort_unstable();
    values.get(values.len() * percent / 100).copied().unwrap_or_default()
}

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

/// `prepare` runs before each run, and is not timed.
pub fn measure(runs: u16, mut prepare: impl FnMut() -> Result<Command>) -> Result<Figures> {
    let (mut times, mut peaks, mut output, mut is_success) =
        (Vec::new(), Vec::new(), Vec::new(), true);
    for _ in 0..runs {
        let mut command = prepare()?;
        let mut printed = tempfile::tempfile()?;
        command.stdin(Stdio::null()).stdout(printed.try_clone()?);
        let start = Instant::now();
        let ended =
            command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
        times.push(start.elapsed());
        peaks.push(ended.rusage.maxrss);
        // Status 1 is for warnings.
        ensure!(
            matches!(ended.status.code(), Some(0 | 1)),
            "{command:?} ended with {}",
            ended.status
        );
        is_success &= ended.status.success();
        output.clear();
        printed.rewind()?;
        printed.read_to_end(&mut output)?;
    }
    Ok(Figures { time: percentile(times, 50), bytes: percentile(peaks, 50), output, is_success })
}

pub fn percentile<T: Ord + Copy + Default>(mut values: Vec<T>, percent: usize) -> T {
    values.sort_unstable();
    values.get(values.len() * percent / 100).copied().unwrap_or_default()
}

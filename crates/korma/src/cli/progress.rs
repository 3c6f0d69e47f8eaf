//! Showing where the time goes.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use korma_db::{Activity, Phase};

use super::output::Stream;

/// Shows a bar on a terminal, once `work` has taken a second.
pub(super) fn with_bar<T>(activity: &Activity, work: impl FnOnce() -> T) -> T {
    if !Stream::Error.is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        // Dropping the sender ends the bar.
        let (_sender, receiver) = mpsc::channel();
        _ = thread::Builder::new().spawn_scoped(scope, move || draw(activity, &receiver));
        work()
    })
}

pub(super) fn write_timings(
    activity: &Activity,
    wall: Duration,
    out: &mut dyn Write,
) -> io::Result<()> {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    writeln!(out, "{:<8} {:>8} {:>10}", "phase", "runs", "ms")?;
    for phase in Phase::ALL {
        let (name, time) =
            (format!("{phase:?}").to_lowercase(), milliseconds(activity.time(phase)));
        writeln!(out, "{name:<8} {:>8} {time:>10.1}", activity.runs(phase))?;
    }
    writeln!(out, "{:<8} {:>8} {:>10.1}", "wall", 1, milliseconds(wall))
}

fn draw(activity: &Activity, end: &Receiver<()>) {
    let goes_on_after = |time| end.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !goes_on_after(Duration::from_secs(1)) {
        return;
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {elapsed}");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    loop {
        let (done, planned) = activity.progress();
        bar.set_length(planned as u64);
        bar.set_position(done as u64);
        if !goes_on_after(Duration::from_millis(100)) {
            return bar.finish_and_clear();
        }
    }
}

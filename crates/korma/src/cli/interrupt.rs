//! Putting off Ctrl-C while files are written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// Runs `work`, which can ask whether the user wants it to stop. If they do, the process ends
/// after it, as the signal would have ended it.
pub(super) fn put_off<T>(work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> T) -> Result<T> {
    let (is_over, received) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, Arc::clone(&received), signal as usize)?;
        flag::register_conditional_default(signal, Arc::clone(&is_over))?;
    }
    let result = work(&|| received.load(Ordering::SeqCst) != 0);
    is_over.store(true, Ordering::SeqCst);
    match received.load(Ordering::SeqCst) {
        0 => {}
        signal => low_level::emulate_default_handler(signal as i32)?,
    }
    Ok(result)
}

//! `korma check --watch`

use std::sync::mpsc;
use std::{fs, path, thread};

use anyhow::{Result, anyhow};
use korma_db::Selection;
use korma_watch::{SETTLING_TIME, Watcher};

use super::arguments::{Check, Format};
use super::output::{self, Stream};
use super::{Status, check, complain, mention_solver};
use crate::Session;

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

/// An event only says that it is worth looking. What has changed is found by reading all again.
pub(super) fn run(session: &mut Session, check: &Check, selection: Selection) -> Result<Status> {
    let (sender, events) = mpsc::channel();
    let mut watcher = Watcher::new(move || _ = sender.send(()));
    let baseline = check.baseline.as_deref().map(path::absolute).transpose()?;
    // Opening a named pipe would wait for a writer.
    let read_baseline = || fs::read(baseline.as_ref().filter(|path| path.is_file())?).ok();
    let mut inputs = (Ok(selection), read_baseline());
    loop {
        // What keeps this check from running may be mended before the next.
        let selection = inputs.0.as_ref().map_err(|error| anyhow!("{error}"));
        if let Err(error) = selection.and_then(|it| check::run_once(session, check, it)) {
            complain(&error);
        }
        mention_solver(session);
        output::remark("Watching for changes; Ctrl-C ends this.");
        loop {
            let mut footprint = session.db.footprint();
            footprint.paths.extend(baseline.clone());
            let is_look_due = watcher.watch(&footprint.paths, &footprint.listed);
            if !is_look_due.map_err(|error| anyhow!("cannot watch files: {error}"))? {
                events.recv()?;
                thread::sleep(SETTLING_TIME);
                events.try_iter().for_each(drop);
            }
            let has_changed = session.reload();
            let current = (session.db.select(&check.inputs.paths), read_baseline());
            if std::mem::replace(&mut inputs, current) != inputs || has_changed {
                break;
            }
        }
        if check.common.format == Format::Human && Stream::Output.is_terminal() {
            Stream::Output.write(|out| out.write_all(CLEAR_SCREEN))?;
        }
    }
}

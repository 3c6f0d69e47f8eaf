//! `korma check --watch`

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Result, anyhow};
use korma_db::Selection;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::arguments::{Check, Format};
use super::output::{self, Stream};
use super::{Status, check, complain};
use crate::Session;

/// Editors save in several steps.
const SETTLING_TIME: Duration = Duration::from_millis(30);

/// An event only says that it is worth looking. What has changed is found by reading all again.
pub(super) fn run(session: &mut Session, check: &Check, selection: Selection) -> Result<Status> {
    let mut folders = Folders::new()?;
    let mut selection = Ok(selection);
    loop {
        match &selection {
            Ok(selection) => _ = check::run_once(session, check, selection)?,
            Err(error) => complain(&anyhow!("{error}")),
        }
        output::remark("Watching for changes; Ctrl-C ends this.");
        loop {
            let listed = selection.iter().flat_map(|selection| selection.folders.iter().cloned());
            // What happened in a folder before it was watched has sent no event.
            if !folders.watch(listed.chain(session.db.visited_folders()).collect())? {
                folders.wait()?;
            }
            let has_changed = session.reload();
            let previous =
                std::mem::replace(&mut selection, session.db.select(&check.inputs.paths));
            if has_changed || selection != previous {
                break;
            }
        }
        if check.common.format == Format::Human && Stream::Output.is_terminal() {
            Stream::Output.write(|out| out.write_all(CLEAR_SCREEN))?;
        }
    }
}

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

struct Folders {
    watcher: RecommendedWatcher,
    /// For each event: whether a folder may have lost its watch.
    events: Receiver<bool>,
    watched: BTreeSet<PathBuf>,
}

impl Folders {
    fn new() -> Result<Folders> {
        let (sender, events) = mpsc::channel();
        let watcher =
            notify::recommended_watcher(move |event: notify::Result<Event>| match event {
                Ok(event) if event.kind.is_access() => {}
                Ok(event) => _ = sender.send(event.kind.is_remove()),
                Err(_) => _ = sender.send(true),
            });
        let watcher = watcher.map_err(|error| anyhow!("cannot watch files: {error}"))?;
        Ok(Folders { watcher, events, watched: BTreeSet::new() })
    }

    /// Says whether one of the folders is new.
    fn watch(&mut self, folders: BTreeSet<PathBuf>) -> Result<bool> {
        for folder in folders.difference(&self.watched) {
            if let Err(error) = self.watcher.watch(folder, RecursiveMode::NonRecursive)
                && matches!(error.kind, notify::ErrorKind::MaxFilesWatch)
            {
                return Err(anyhow!("cannot watch `{}`: {error}", folder.display()));
            }
        }
        let has_new = !folders.is_subset(&self.watched);
        self.watched = folders;
        Ok(has_new)
    }

    fn wait(&mut self) -> Result<()> {
        let first = self.events.recv().map_err(|_| anyhow!("the file watcher has stopped"))?;
        std::thread::sleep(SETTLING_TIME);
        if self.events.try_iter().fold(first, |any, lost| any | lost) {
            self.watched.clear();
        }
        Ok(())
    }
}

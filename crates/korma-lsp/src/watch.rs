//! Notices changes on the disk, since not every editor reports them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use korma_db::Format;
use notify::event::{CreateKind, EventKind, ModifyKind, RemoveKind};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::server::Event;

pub(crate) struct Watch {
    /// `None` if the system has none to spare. Saving a document still reads the disk again.
    watcher: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Watch {
    pub(crate) fn new(events: Sender<Event>) -> Watch {
        let forward = move |event: notify::Result<notify::Event>| {
            let Some(event) = event.ok().filter(matters) else { return };
            let is_gone =
                matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
            _ = events
                .send(Event::DiskChanged { gone: if is_gone { event.paths } else { Vec::new() } });
        };
        Watch { watcher: notify::recommended_watcher(forward).ok(), folders: BTreeSet::new() }
    }

    /// Says whether a folder is new, in which case a change may have gone unnoticed.
    pub(crate) fn add(&mut self, folders: BTreeSet<PathBuf>) -> bool {
        let Some(watcher) = &mut self.watcher else { return false };
        let new: Vec<PathBuf> = folders.difference(&self.folders).cloned().collect();
        for folder in &new {
            _ = watcher.watch(folder, RecursiveMode::NonRecursive);
        }
        let has_new = !new.is_empty();
        self.folders.extend(new);
        has_new
    }

    /// A folder that is made again under the same name needs a new watch.
    pub(crate) fn forget(&mut self, gone: &[PathBuf]) {
        self.folders.retain(|folder| !gone.iter().any(|path| folder.starts_with(path)));
    }
}

/// The folders above a module are watched for a `package.json`, and much else happens in them.
fn matters(event: &notify::Event) -> bool {
    let may_be_folder = match event.kind {
        EventKind::Access(_) => return false,
        EventKind::Create(kind) => kind != CreateKind::File,
        EventKind::Remove(kind) => kind != RemoveKind::File,
        EventKind::Modify(kind) => matches!(kind, ModifyKind::Name(_)),
        EventKind::Any | EventKind::Other => true,
    };
    may_be_folder || event.paths.iter().any(|path| is_source(path))
}

fn is_source(path: &Path) -> bool {
    Format::of(path).is_some() || path.ends_with("package.json") || path.ends_with(".cpmrc")
}

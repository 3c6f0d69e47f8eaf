//! Notices changes to a set of paths, for `check --watch` and the language server.
//!
//! The system watches folders by identity, not by name, and does not follow links. So every folder
//! on the way to a path is watched, through every link, and an event counts if it names something
//! on one of those ways. If a way has changed, all watches are made anew.
//!
//! ```text
//! app/src/Main.curry -> ../../lib/Main.curry     watches /, app, app/src and lib
//! mv app/src old; mv new app/src                 an event in app, for the way app/src
//! ```

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use notify::event::{EventKind, ModifyKind};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::{FxHashMap, FxHashSet};

/// How long to wait after a change before looking: editors save in several steps.
pub const SETTLING_TIME: Duration = Duration::from_millis(30);

/// As many as Linux follows in one path.
const MOST_LINKS: usize = 40;

pub struct Watcher {
    on_change: Arc<dyn Fn() + Send + Sync>,
    watches: Option<Watches>,
}

/// All that is thrown away when a way has changed.
struct Watches {
    system: RecommendedWatcher,
    interests: Arc<Mutex<Interests>>,
    folders: FxHashSet<PathBuf>,
    /// Each path that was followed, and the existing folder that it leads to.
    followed: FxHashMap<PathBuf, Option<PathBuf>>,
}

/// What makes an event count. The paths have no links but, perhaps, their last part.
#[derive(Default)]
struct Interests {
    /// Files, and names at which there is nothing.
    ends: FxHashSet<PathBuf>,
    /// Folders and links.
    ways: FxHashSet<PathBuf>,
    listings: FxHashSet<PathBuf>,
    is_outdated: bool,
}

impl Watcher {
    /// `on_change` runs on another thread, and only says that it is worth looking.
    pub fn new(on_change: impl Fn() + Send + Sync + 'static) -> Watcher {
        Watcher { on_change: Arc::new(on_change), watches: None }
    }

    /// Watches what is or comes to be at these absolute `paths`, and the entries of the `listed`
    /// folders. Call it after each look. It says whether something was not watched until now, in
    /// which case a change may have gone unnoticed and another look is due.
    pub fn watch(&mut self, paths: &[PathBuf], listed: &[PathBuf]) -> io::Result<bool> {
        self.watches.take_if(|watches| lock(&watches.interests).is_outdated);
        let watches = match &mut self.watches {
            Some(watches) => watches,
            None => self.watches.insert(Watches::new(Arc::clone(&self.on_change))?),
        };
        let known = watches.followed.len();
        for path in paths {
            watches.follow(path, MOST_LINKS)?;
        }
        let mut has_new_listing = false;
        for folder in listed {
            if let Some(real) = watches.follow(folder, MOST_LINKS)? {
                watches.add_folder(&real)?;
                has_new_listing |= lock(&watches.interests).listings.insert(real);
            }
        }
        Ok(has_new_listing || watches.followed.len() > known)
    }
}

impl Watches {
    fn new(on_change: Arc<dyn Fn() + Send + Sync>) -> io::Result<Watches> {
        let interests = Arc::<Mutex<Interests>>::default();
        let shared = Arc::clone(&interests);
        let system = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if lock(&shared).note(event.ok()) {
                on_change();
            }
        });
        let system = system.map_err(io::Error::other)?;
        Ok(Watches { system, interests, folders: Default::default(), followed: Default::default() })
    }

    /// Watches the way to `path`, and gives its real name if it is a folder.
    fn follow(&mut self, path: &Path, links: usize) -> io::Result<Option<PathBuf>> {
        if let Some(known) = self.followed.get(path) {
            return Ok(known.clone());
        }
        let real = match (path.parent(), path.components().next_back()) {
            (Some(parent), Some(last)) => match self.follow(parent, links)? {
                Some(folder) => self.step(folder, last, links)?,
                None => None,
            },
            _ => Some(path.to_owned()),
        };
        self.followed.insert(path.to_owned(), real.clone());
        Ok(real)
    }

    fn step(
        &mut self,
        mut folder: PathBuf,
        part: Component,
        links: usize,
    ) -> io::Result<Option<PathBuf>> {
        let Component::Normal(name) = part else {
            _ = part == Component::ParentDir && folder.pop();
            return Ok(Some(folder));
        };
        // First the watch, then the look, so that no change falls between them.
        let path = folder.join(name);
        self.add_folder(&folder)?;
        lock(&self.interests).ends.insert(path.clone());
        if !is_way(&path) {
            return Ok(None);
        }
        lock(&self.interests).ways.insert(path.clone());
        match (path.read_link(), links.checked_sub(1)) {
            (Ok(target), Some(links)) => self.follow(&folder.join(target), links),
            (Ok(_), None) => Ok(None),
            (Err(_), _) => Ok(Some(path)),
        }
    }

    /// A folder that is gone or private is no error, but running out of watches is.
    fn add_folder(&mut self, folder: &Path) -> io::Result<()> {
        if self.folders.insert(folder.to_owned())
            && let Err(error) = self.system.watch(folder, RecursiveMode::NonRecursive)
            && matches!(error.kind, notify::ErrorKind::MaxFilesWatch)
        {
            return Err(io::Error::other(error));
        }
        Ok(())
    }
}

impl Interests {
    /// Says whether the event counts. `None` stands for events that were lost.
    fn note(&mut self, event: Option<Event>) -> bool {
        let Some(event) = event.filter(|event| !event.need_rescan()) else {
            self.is_outdated = true;
            return true;
        };
        let changes_entries = match event.kind {
            EventKind::Access(_) => return false,
            EventKind::Modify(kind) => matches!(kind, ModifyKind::Name(_) | ModifyKind::Any),
            _ => true,
        };
        let mut counts = false;
        for path in &event.paths {
            let is_named = self.ends.contains(path);
            self.is_outdated |=
                is_named && changes_entries && (self.ways.contains(path) || is_way(path));
            let is_listed = path.parent().is_some_and(|folder| self.listings.contains(folder));
            counts |= is_named || (changes_entries && is_listed);
        }
        counts
    }
}

fn is_way(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir() || found.is_symlink())
}

fn lock(interests: &Mutex<Interests>) -> MutexGuard<'_, Interests> {
    interests.lock().unwrap_or_else(PoisonError::into_inner)
}

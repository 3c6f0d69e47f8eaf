//! Checks the open documents in the background, and tells the client what has changed.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::thread;

use korma_base::Stacks;
use korma_db::{Checked, Database, Finding, Module};
use lsp_types::notification::{PublishDiagnostics, ShowMessage};
use lsp_types::request::{InlayHintRefreshRequest, Request};
use lsp_types::{
    Diagnostic, InlayHint, MessageType, PublishDiagnosticsParams, ShowMessageParams, Uri,
};
use serde_json::json;

use super::Event;
use crate::features;
use crate::settings::Abilities;
use crate::transport::Client;
use crate::workspace::Workspace;

pub(super) struct Checker {
    events: Sender<Event>,
    is_running: bool,
    /// Something has changed since the last check was started.
    is_due: bool,
    /// What the open documents were when that check was started.
    modules: Vec<(Uri, Module)>,
    findings: Vec<Finding>,
    has_told_of_solver: bool,
    shown: BTreeMap<Uri, Shown>,
}

/// What the client knows of a document.
#[derive(Default)]
struct Shown {
    diagnostics: Vec<Diagnostic>,
    hints: Vec<InlayHint>,
    /// Whether this is of the document's present text.
    is_fresh: bool,
}

impl Checker {
    pub(super) fn new(events: Sender<Event>) -> Checker {
        Checker {
            events,
            is_running: false,
            is_due: false,
            modules: Vec::new(),
            findings: Vec::new(),
            has_told_of_solver: false,
            shown: BTreeMap::new(),
        }
    }

    pub(super) fn is_current(&self) -> bool {
        !self.is_running && !self.is_due
    }

    pub(super) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub(super) fn hints(&self, uri: &Uri) -> &[InlayHint] {
        self.shown.get(uri).map_or(&[], |shown| &shown.hints)
    }

    /// An edited document gets its diagnostics again, even if they are the same.
    pub(super) fn invalidate(&mut self, edited: Option<&Uri>) {
        self.is_due = true;
        if let Some(shown) = edited.and_then(|uri| self.shown.get_mut(uri)) {
            shown.is_fresh = false;
        }
    }

    /// Installing a dependency changes where imports are looked for, but no file that was read.
    pub(super) fn has_other_modules(&self, workspace: &Workspace) -> bool {
        self.modules != open_modules(workspace)
    }

    pub(super) fn start_if_due(&mut self, workspace: &Workspace) -> io::Result<()> {
        if self.is_running || !self.is_due {
            return Ok(());
        }
        (self.is_running, self.is_due) = (true, false);
        self.modules = open_modules(workspace);
        let paths = workspace.documents.values().map(|document| document.path.clone()).collect();
        let (snapshot, events) = (workspace.db.clone(), self.events.clone());
        let worker = thread::Builder::new().name("lsp check".to_owned());
        let work = move || _ = events.send(Event::Checked(check(snapshot, paths)));
        worker.stack_size(Stacks::get().bytes).spawn(work).map(drop)
    }

    /// The outcome of a check that an edit has overtaken is dropped.
    pub(super) fn finish(
        &mut self,
        checked: Option<Checked>,
        workspace: &Workspace,
        abilities: Abilities,
        client: &mut Client,
    ) -> io::Result<()> {
        self.is_running = false;
        if self.is_due {
            return Ok(());
        }
        self.findings.clear();
        let Some(checked) = checked else {
            let message =
                "korma could not check the open files; `korma check` may say why".to_owned();
            return client
                .notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message });
        };
        self.findings = checked.findings;
        if let Some(message) = workspace.db.solver_trouble().filter(|_| !self.has_told_of_solver) {
            self.has_told_of_solver = true;
            client
                .notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message })?;
        }
        if self.publish(workspace, client)? && abilities.refreshes_hints {
            client.ask(InlayHintRefreshRequest::METHOD)?;
        }
        Ok(())
    }

    pub(super) fn withdraw(&mut self, uri: &Uri, client: &mut Client) -> io::Result<()> {
        self.shown.remove(uri);
        let params = PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None);
        client.notify::<PublishDiagnostics>(params)
    }

    /// Says whether hints have changed in a document that the client has no reason to ask about.
    fn publish(&mut self, workspace: &Workspace, client: &mut Client) -> io::Result<bool> {
        let mut has_stale_hints = false;
        for (uri, module) in &self.modules {
            let new = Shown {
                diagnostics: features::diagnostics(workspace, *module, &self.findings),
                hints: features::hints(workspace, *module),
                is_fresh: true,
            };
            let old = self.shown.entry(uri.clone()).or_default();
            has_stale_hints |= old.is_fresh && json!(old.hints) != json!(new.hints);
            if !old.is_fresh || old.diagnostics != new.diagnostics {
                let version = workspace.documents.get(uri).map(|document| document.version);
                let params =
                    PublishDiagnosticsParams::new(uri.clone(), new.diagnostics.clone(), version);
                client.notify::<PublishDiagnostics>(params)?;
            }
            *old = new;
        }
        Ok(has_stale_hints)
    }
}

fn open_modules(workspace: &Workspace) -> Vec<(Uri, Module)> {
    let uris = workspace.documents.keys();
    uris.filter_map(|uri| Some((uri.clone(), workspace.module(uri)?))).collect()
}

/// Takes the snapshot along, since an edit waits until that is dropped.
fn check(snapshot: Database, paths: Vec<PathBuf>) -> Option<Checked> {
    let work = |db: &Database| Some(db.check_with(&db.select(&paths).ok()?, Default::default()));
    catch_unwind(AssertUnwindSafe(|| snapshot.unless_cancelled(work))).ok()??
}

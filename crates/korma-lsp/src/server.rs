//! The life of a session, and the loop that takes its events in order.

mod check;
mod requests;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender};
use std::time::Instant;

use korma_db::{Checked, Options};
use korma_watch::{SETTLING_TIME, Watcher};
use lsp_types::notification::{self as note, Notification};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{self as lsp, MessageType, Uri};
use serde_json::Value;

use self::check::Checker;
use crate::settings::{self, Abilities};
use crate::transport::{Answer, Client, Code, Message, Request, parse_params};
use crate::workspace::Workspace;
use crate::{Ending, uri};

pub(crate) enum Event {
    Message(Message),
    InputEnded(io::Result<()>),
    /// `None` if the check was cut short.
    Checked(Option<Checked>),
    DiskChanged,
}

pub(crate) fn run(
    options: &Options,
    output: &mut dyn Write,
    sender: Sender<Event>,
    events: &Receiver<Event>,
) -> io::Result<Ending> {
    let mut client = Client::new(output);
    let mut session = None;
    let early = await_request(&mut client, events, |request| match request.method.as_str() {
        ask::Initialize::METHOD => {
            let options = settings::options(options, &request.params)?;
            let workspace = Workspace::new(options.clone(), settings::roots(&request.params))
                .map_err(|error| Code::InvalidParams.because(error.to_string()))?;
            session = Some((workspace, options, Abilities::of(&request.params)));
            Ok(settings::introduction())
        }
        _ => Err(Code::ServerNotInitialized.because("the first request must be `initialize`")),
    });
    let Some((workspace, options, abilities)) = early.map(|()| session)? else {
        return Ok(Ending::Abrupt);
    };
    let changes = sender.clone();
    let mut server = Server {
        client,
        workspace,
        configured: options.clone(),
        options,
        abilities,
        watcher: Watcher::new(move || _ = changes.send(Event::DiskChanged)),
        checker: Checker::new(sender),
        waiting: Vec::new(),
        reload_at: None,
    };
    let ending = server.run(events)?;
    if ending == Ending::Orderly {
        let refuse = |_: &Request| Err(Code::InvalidRequest.because("the server has shut down"));
        await_request(&mut server.client, events, refuse)?;
    }
    Ok(ending)
}

struct Server<'a> {
    client: Client<'a>,
    workspace: Workspace,
    /// As they were at `initialize`.
    options: Options,
    /// The same with the client's settings.
    configured: Options,
    abilities: Abilities,
    checker: Checker,
    watcher: Watcher,
    /// The requests that need the outcome of the next check.
    waiting: Vec<Request>,
    reload_at: Option<Instant>,
}

/// Serves a client before `initialize` or after `shutdown`: until a request succeeds, or it leaves.
fn await_request(
    client: &mut Client,
    events: &Receiver<Event>,
    mut answer: impl FnMut(&Request) -> Answer,
) -> io::Result<()> {
    for event in events {
        match event {
            Event::InputEnded(end) => return end,
            Event::Message(Message::Notification { method, .. })
                if method == note::Exit::METHOD =>
            {
                break;
            }
            Event::Message(Message::Malformed { id, refusal }) => {
                client.respond(&id, Err(refusal))?
            }
            Event::Message(Message::Request(request)) => match answer(&request) {
                Ok(result) => return client.respond(&request.id, Ok(result)),
                refusal => client.respond(&request.id, refusal)?,
            },
            _ => {}
        }
    }
    Ok(())
}

impl Server<'_> {
    fn run(&mut self, events: &Receiver<Event>) -> io::Result<Ending> {
        loop {
            match self.next_event(events)? {
                Event::InputEnded(end) => return end.map(|()| Ending::Abrupt),
                Event::Checked(checked) => self.finish_check(checked)?,
                Event::DiskChanged => {
                    self.reload_at.get_or_insert(Instant::now() + SETTLING_TIME);
                }
                Event::Message(Message::Response) => {}
                Event::Message(Message::Malformed { id, refusal }) => {
                    self.client.respond(&id, Err(refusal))?;
                }
                Event::Message(Message::Request(request))
                    if request.method == ask::Shutdown::METHOD =>
                {
                    self.dismiss(|_| true, Code::RequestCancelled, "the server is shutting down")?;
                    return self
                        .client
                        .respond(&request.id, Ok(Value::Null))
                        .map(|()| Ending::Orderly);
                }
                Event::Message(Message::Request(request)) => self.on_request(request)?,
                Event::Message(Message::Notification { method, .. })
                    if method == note::Exit::METHOD =>
                {
                    return Ok(Ending::Abrupt);
                }
                Event::Message(Message::Notification { method, params }) => {
                    self.on_notification(&method, with_valid_uri(params))?;
                }
            }
        }
    }

    /// Starts a check only when no event is left, so that a burst of edits gets one.
    fn next_event(&mut self, events: &Receiver<Event>) -> io::Result<Event> {
        loop {
            if self.reload_at.is_some_and(|time| time <= Instant::now()) {
                self.reload();
            }
            if let Ok(event) = events.try_recv() {
                return Ok(event);
            }
            self.checker.start_if_due(&self.workspace)?;
            let Some(time) = self.reload_at else { return events.recv().map_err(io::Error::other) };
            if let Ok(event) = events.recv_timeout(time.saturating_duration_since(Instant::now())) {
                return Ok(event);
            }
        }
    }

    fn on_request(&mut self, mut request: Request) -> io::Result<()> {
        request.params = with_valid_uri(request.params);
        let needs_check = [ask::InlayHintRequest::METHOD, ask::CodeActionRequest::METHOD]
            .contains(&&*request.method);
        if needs_check && !self.checker.is_current() {
            self.waiting.push(request);
            return Ok(());
        }
        let Request { id, method, params } = request;
        // Edits for closed files must fit what is on the disk now.
        if method == ask::Rename::METHOD {
            self.reload();
        }
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
        let fault =
            |_| Err(Code::InternalError.because(format!("a bug in korma stopped `{method}`")));
        self.client.respond(&id, answer.unwrap_or_else(fault))?;
        // A request may have read files that no check does, such as the importers of an open one.
        if self.watch() {
            self.reload();
        }
        Ok(())
    }

    fn on_notification(&mut self, method: &str, params: Value) -> io::Result<()> {
        let edited = match method {
            note::DidOpenTextDocument::METHOD => parse_params(params).map(|it| self.open(it)),
            note::DidChangeTextDocument::METHOD => parse_params(params).map(|it| self.change(it)),
            note::DidCloseTextDocument::METHOD => parse_params(params).map(|it| self.close(it)),
            note::DidSaveTextDocument::METHOD | note::DidChangeWatchedFiles::METHOD => {
                self.reload();
                return Ok(());
            }
            note::DidChangeConfiguration::METHOD => return self.configure(&params["settings"]),
            note::Cancel::METHOD => {
                let is_meant = |request: &Request| request.id == params["id"];
                return self.dismiss(is_meant, Code::RequestCancelled, "cancelled");
            }
            _ => return Ok(()),
        };
        match edited {
            Ok(uri) => self.after_edit(&uri),
            Err(refusal) => self.client.notify::<note::LogMessage>(lsp::LogMessageParams {
                typ: MessageType::ERROR,
                message: format!("`{method}` was ignored: {}", refusal.message),
            }),
        }
    }

    fn open(&mut self, params: lsp::DidOpenTextDocumentParams) -> Uri {
        let uri = params.text_document.uri.clone();
        self.workspace.open(params.text_document);
        uri
    }

    fn change(&mut self, params: lsp::DidChangeTextDocumentParams) -> Uri {
        let lsp::VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.workspace.change(&uri, version, params.content_changes);
        uri
    }

    fn close(&mut self, params: lsp::DidCloseTextDocumentParams) -> Uri {
        self.workspace.close(&params.text_document.uri);
        params.text_document.uri
    }

    fn configure(&mut self, settings: &Value) -> io::Result<()> {
        let options = settings::with_import_paths(&self.options, settings);
        let Some(options) = options.filter(|it| *it != self.configured) else { return Ok(()) };
        if let Err(error) = self.workspace.configure(options.clone()) {
            let message = format!("`curry.languageServer.importPaths` was ignored: {error}");
            let params = lsp::ShowMessageParams { typ: MessageType::ERROR, message };
            return self.client.notify::<note::ShowMessage>(params);
        }
        self.configured = options;
        self.checker.invalidate(None);
        Ok(())
    }

    fn after_edit(&mut self, uri: &Uri) -> io::Result<()> {
        self.checker.invalidate(Some(uri));
        if !self.workspace.documents.contains_key(uri) {
            self.checker.withdraw(uri, &mut self.client)?;
        }
        let is_outdated = |request: &Request| request.params["textDocument"]["uri"] == uri.as_str();
        self.dismiss(is_outdated, Code::ContentModified, "the document has changed")
    }

    /// An event only says that it is worth looking. What has changed is found by reading again.
    fn reload(&mut self) {
        self.reload_at = None;
        self.watch();
        if self.workspace.reload() || self.checker.has_other_modules(&self.workspace) {
            self.checker.invalidate(None);
        }
    }

    /// Says whether a change may have gone unnoticed. If the system has no watches to spare, saving
    /// a document still reads the disk again.
    fn watch(&mut self) -> bool {
        let footprint = self.workspace.db.footprint();
        self.watcher.watch(&footprint.paths, &footprint.listed).unwrap_or(false)
    }

    fn finish_check(&mut self, checked: Option<Checked>) -> io::Result<()> {
        if self.watch() {
            self.reload();
        }
        self.checker.finish(checked, &self.workspace, self.abilities, &mut self.client)?;
        std::mem::take(&mut self.waiting).into_iter().try_for_each(|it| self.on_request(it))
    }

    fn dismiss(
        &mut self,
        is_meant: impl Fn(&Request) -> bool,
        code: Code,
        why: &str,
    ) -> io::Result<()> {
        let mut meant = self.waiting.extract_if(.., |request| is_meant(request));
        meant.try_for_each(|request| self.client.respond(&request.id, Err(code.because(why))))
    }
}

fn with_valid_uri(mut params: Value) -> Value {
    if let Some(Value::String(uri)) = params.pointer_mut("/textDocument/uri") {
        *uri = uri::repair(uri);
    }
    params
}

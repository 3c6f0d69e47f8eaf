//! The Curry language server of korma.
//!
//! One thread owns the database and takes the client's messages in order. Whenever it has caught
//! up with them, a second thread checks the open documents on a snapshot, as `korma check` would.
//! An edit cancels that check, and the next one reuses all queries that the edit left valid.
//!
//! Most requests need only the front end, and are answered at once. Inlay hints and code
//! actions need a whole check, and wait for it without holding up other messages.

mod features;
mod library;
mod lines;
mod markup;
mod project;
mod server;
mod settings;
mod transport;
mod uri;
mod view;
mod workspace;

use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc;
use std::thread;

use korma_db::Options;

use crate::server::Event;

/// How a session came to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for `shutdown` first.
    Orderly,
    /// The client exited or vanished without that.
    Abrupt,
}

/// Serves one client, whose `initializationOptions` amend `options`.
///
/// Fails if the input is not cut into messages as the protocol says. A thread may still be
/// reading `input` when this returns.
pub fn serve(
    options: Options,
    input: impl Read + Send + 'static,
    mut output: impl Write,
) -> io::Result<Ending> {
    let (sender, events) = mpsc::channel();
    let messages = sender.clone();
    thread::Builder::new().name("lsp input".to_owned()).spawn(move || {
        let mut input = BufReader::new(input);
        let end = loop {
            match transport::read(&mut input) {
                Ok(Some(message)) => _ = messages.send(Event::Message(message)),
                end => break end.map(drop),
            }
        };
        _ = messages.send(Event::InputEnded(end));
    })?;
    match korma_base::with_deep_stack(|| server::run(&options, &mut output, sender, &events)) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Ending::Abrupt),
        ending => ending,
    }
}

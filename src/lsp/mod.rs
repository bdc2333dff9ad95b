//! The language server: a thin shell over `Session::analyze`, on standard input and output.

mod features;
mod preview;
mod protocol;
mod server;
#[cfg(test)]
mod tests;
mod transport;
mod worker;

use crate::error::{Error, Result};
use lsp_server::{Connection, Message};
use serde_json::json;
use server::Server;
use std::sync::mpsc;
use std::thread;

/// Everything that the server reacts to, in one queue.
enum Event {
    Message(Message),
    Disconnected,
    DiskChanged,
    Finished(Box<worker::Finished>),
}

/// Serves until the editor leaves, and gives whether it asked for a shutdown first.
pub fn serve() -> Result<bool> {
    let (connection, writer) = transport::stdio();
    let failure =
        |error: lsp_server::ProtocolError| Error(format!("the editor did not initialize the server: {error}"));
    let (id, params) = connection.initialize_start().map_err(failure)?;
    let introduction = json!({
        "serverInfo": { "name": "radar", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": protocol::FULL_SYNC, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
        },
    });
    connection.initialize_finish(id, introduction).map_err(failure)?;

    let Connection { sender, receiver } = connection;
    let (events, queue) = mpsc::channel();
    let (jobs, previews) = (worker::start(events.clone())?, worker::start_previews(events.clone())?);
    thread::spawn(move || {
        receiver.iter().map(Event::Message).chain([Event::Disconnected]).try_for_each(|event| events.send(event).ok())
    });
    // Editors start a server in any folder, and which files are tests goes by their path from the working directory.
    let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
    let root = root.and_then(protocol::path_of).filter(|it| it.is_dir()).unwrap_or_default();
    let was_shut_down =
        Server::new(Box::new(move |message| _ = sender.send(message)), jobs, previews, root).run(&queue);
    let written = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    written.map_err(|error| Error(format!("the connection to the editor failed: {error}")))?;
    Ok(was_shut_down)
}

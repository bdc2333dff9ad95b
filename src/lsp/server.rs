//! Keeps the open documents, has them analysed after each change, and answers from the newest analysis only.

use super::Event;
use super::features::{Document, Documents, View};
use super::preview;
use super::protocol::{self, path_of};
use super::worker::{Finished, Job};
use crate::project::files::Files;
use crate::project::installed;
use crate::report::{Notice, NoticeKind};
use crate::{Cancellation, Options, Wants};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender};

const HOVER: &str = "textDocument/hover";

pub struct Server {
    send: Box<dyn Fn(Message)>,
    jobs: Sender<Job>,
    previews: Sender<Job>,
    /// The editor's workspace; empty if it has none.
    root: PathBuf,
    /// That of the run for `revision`.
    cancellation: Cancellation,
    documents: Documents,
    revision: u64,
    /// The run for `revision`, once it has finished.
    current: Option<Finished>,
    /// The last one that did, until then.
    earlier: Option<Finished>,
    /// The requests that wait for it.
    waiting: Vec<Request>,
    /// The failure that the user has been shown, so that typing does not repeat it.
    shown_failure: Option<String>,
    is_shut_down: bool,
}

impl Server {
    pub fn new(send: Box<dyn Fn(Message)>, jobs: Sender<Job>, previews: Sender<Job>, root: PathBuf) -> Server {
        let documents = Documents::new();
        Server {
            send,
            jobs,
            previews,
            root,
            cancellation: Cancellation::default(),
            documents,
            revision: 0,
            current: None,
            earlier: None,
            waiting: Vec::new(),
            shown_failure: None,
            is_shut_down: false,
        }
    }

    /// Gives whether the editor asked for a shutdown before it left.
    pub fn run(mut self, queue: &Receiver<Event>) -> bool {
        for event in queue {
            match event {
                Event::Disconnected => break,
                Event::Message(Message::Notification(notification)) if notification.method == "exit" => break,
                Event::Message(Message::Notification(notification)) => _ = self.note(&notification),
                Event::Message(Message::Request(request)) => self.request(request),
                Event::Message(Message::Response(_)) => {}
                Event::DiskChanged => self.analyze(),
                Event::Finished(stale) if stale.job.revision != self.revision => {}
                Event::Finished(preview) if preview.job.options.is_preview => _ = self.show_preview(*preview),
                Event::Finished(finished) => self.finish(*finished),
            }
        }
        self.is_shut_down
    }

    /// Gives nothing for a notification that it has no use for.
    fn note(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        if method == "$/cancelRequest" {
            let id: RequestId = serde_json::from_value(params["id"].clone()).ok()?;
            self.waiting.remove(self.waiting.iter().position(|request| request.id == id)?);
            self.refuse(id, ErrorCode::RequestCanceled, "cancelled");
            return Some(());
        }
        let document = &params["textDocument"];
        let uri = document["uri"].as_str()?;
        // Going to a definition opens a dependency's file, which the user has not asked to have checked.
        let path = path_of(uri).filter(|path| installed::root(&Files::default(), path).is_none())?;
        let version = document["version"].as_i64();
        match method.as_str() {
            "textDocument/didOpen" => {
                self.documents.insert(
                    path.clone(),
                    Document { uri: uri.to_owned(), version, text: document["text"].as_str()?.to_owned() },
                );
            }
            "textDocument/didChange" => {
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?.to_owned();
                *self.documents.get_mut(&path)? = Document { uri: uri.to_owned(), version, text };
            }
            "textDocument/didClose" => {
                self.documents.remove(&path)?;
                self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }));
            }
            "textDocument/didSave" => {}
            _ => return None,
        }
        // Their positions are in a text that has gone.
        for request in std::mem::take(&mut self.waiting) {
            self.refuse(request.id, ErrorCode::ContentModified, "the document has changed");
        }
        self.analyze();
        if method == "textDocument/didChange" {
            let files = vec![(path.clone(), self.documents[&path].text.clone())];
            let options =
                Options { cwd: self.root.clone(), paths: vec![path], files, is_preview: true, ..Options::default() };
            _ = self.previews.send(Job { revision: self.revision, options });
        }
        Some(())
    }

    fn show_preview(&self, Finished { job, analysis }: Finished) -> Option<()> {
        let (mut analysis, (path, text), earlier) =
            (analysis.ok()?, job.options.files.first()?, self.earlier.as_ref()?);
        let earlier_text = &earlier.job.options.files.iter().find(|file| file.0 == *path)?.1;
        let shown = &earlier.analysis.as_ref().ok()?.report.diagnostics;
        let found = std::mem::take(&mut analysis.report.diagnostics);
        analysis.report.diagnostics = preview::merge((earlier_text, shown), (text, found))?;
        self.publish(path, View { analysis: &analysis, documents: &self.documents }.diagnostics(path));
        Some(())
    }

    fn publish(&self, path: &Path, diagnostics: Vec<Value>) {
        let Document { uri, version, .. } = &self.documents[path];
        let params = json!({ "uri": uri, "version": version, "diagnostics": diagnostics });
        self.notify("textDocument/publishDiagnostics", params);
    }

    fn analyze(&mut self) {
        self.revision += 1;
        self.earlier = self.current.take().or(self.earlier.take());
        std::mem::take(&mut self.cancellation).request();
        if self.documents.is_empty() {
            return;
        }
        let options = Options {
            cwd: self.root.clone(),
            paths: self.documents.keys().cloned().collect(),
            files: self.documents.iter().map(|(path, document)| (path.clone(), document.text.clone())).collect(),
            // Putting every expression's value into words is wasted on a keystroke.
            wants: Wants {
                sites: true,
                values: self.waiting.iter().any(|request| request.method == HOVER),
                ..Wants::default()
            },
            cancellation: self.cancellation.clone(),
            ..Options::default()
        };
        _ = self.jobs.send(Job { revision: self.revision, options });
    }

    fn finish(&mut self, finished: Finished) {
        let failure = match &finished.analysis {
            Ok(analysis) => {
                analysis.report.notices.iter().find(|notice| notice.kind == NoticeKind::Crash).map(Notice::to_string)
            }
            Err(error) => Some(format!("Radar: {error}")),
        };
        if failure.is_some() && failure != self.shown_failure {
            self.notify("window/showMessage", json!({ "type": protocol::ERROR, "message": failure }));
        }
        self.shown_failure = failure;
        let view = finished.analysis.as_ref().ok().map(|analysis| View { analysis, documents: &self.documents });
        for path in self.documents.keys() {
            self.publish(path, view.as_ref().map(|view| view.diagnostics(path)).unwrap_or_default());
        }
        (self.earlier, self.current) = (None, Some(finished));
        for request in std::mem::take(&mut self.waiting) {
            self.request(request);
        }
    }

    fn request(&mut self, request: Request) {
        let answer: fn(&View, &Path, &Value) -> Option<Value> = match request.method.as_str() {
            _ if self.is_shut_down => {
                return self.refuse(request.id, ErrorCode::InvalidRequest, "the server is shut down");
            }
            "shutdown" => {
                self.is_shut_down = true;
                return (self.send)(Response::new_ok(request.id, Value::Null).into());
            }
            HOVER => |view, path, params| view.hover(path, params),
            "textDocument/definition" | "textDocument/references" => {
                |view, path, params| view.counterparts(path, params)
            }
            "textDocument/codeAction" => |view, path, params| view.fixes(path, params),
            method => {
                return self.refuse(request.id, ErrorCode::MethodNotFound, &format!("Radar has no method {method}"));
            }
        };
        let path = request.params["textDocument"]["uri"]
            .as_str()
            .and_then(path_of)
            .filter(|path| self.documents.contains_key(path));
        let result = match (&self.current, path) {
            (_, None) | (Some(Finished { analysis: Err(_), .. }), _) => None,
            (None, _) => return self.waiting.push(request),
            (Some(Finished { job, .. }), _) if request.method == HOVER && !job.options.wants.values => {
                self.waiting.push(request);
                return self.analyze();
            }
            (Some(Finished { analysis: Ok(analysis), .. }), Some(path)) => {
                answer(&View { analysis, documents: &self.documents }, &path, &request.params)
            }
        };
        (self.send)(Response::new_ok(request.id, result).into());
    }

    fn refuse(&self, id: RequestId, code: ErrorCode, message: &str) {
        (self.send)(Response::new_err(id, code as i32, message.to_owned()).into());
    }

    fn notify(&self, method: &str, params: Value) {
        (self.send)(Notification::new(method.to_owned(), params).into());
    }
}

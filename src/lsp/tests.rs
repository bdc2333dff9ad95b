//! Drives the server in place of its two analysing threads, so that the order of their results is fixed.

use super::Event;
use super::server::Server;
use super::worker::{Finished, Job};
use lsp_server::{Message, Notification};
use serde_json::{Value, json};
use std::sync::mpsc;

const URI: &str = "file:///radar-in-memory/main.js";
const LATE: &str = "const job = new (require('events'))();\njob.emit('done');\njob.on('done', () => {});";
const UNHEARD: &str = "require('fs').createWriteStream('a').on('error', () => {}).on('end', () => {});";

#[test]
fn an_edit_cancels_the_last_run_and_is_previewed_among_the_earlier_findings() {
    let ((events, queue), (sent, received)) = (mpsc::channel(), mpsc::channel());
    let ((jobs, runs), (preview_jobs, previews)) = (mpsc::channel(), mpsc::channel());
    std::thread::spawn(move || {
        Server::new(Box::new(move |it| _ = sent.send(it)), jobs, preview_jobs, Default::default()).run(&queue)
    });
    let notify = |method: &str, text: &str| {
        let params = json!({ "textDocument": { "uri": URI, "text": text }, "contentChanges": [{ "text": text }] });
        events.send(Event::Message(Notification::new(format!("textDocument/{method}"), params).into())).unwrap();
    };
    let publish = |job: Job| {
        let analysis = crate::analyze(&job.options);
        events.send(Event::Finished(Box::new(Finished { job, analysis }))).unwrap();
        // It is answered after any findings, so that their absence shows.
        events.send(Event::Message(lsp_server::Request::new(0.into(), "none".to_owned(), ()).into())).unwrap();
        let Ok(Message::Notification(published)) = received.recv() else { panic!("nothing was published") };
        received.recv().unwrap();
        let line_and_severity =
            |it: &Value| [&it["range"]["start"]["line"], &it["severity"]].map(|it| it.as_u64().unwrap());
        published.params["diagnostics"].as_array().unwrap().iter().map(line_and_severity).collect::<Vec<_>>()
    };

    notify("didOpen", LATE);
    assert_eq!(publish(runs.recv().unwrap()), [[2, 1]]);
    notify("didChange", &format!("\n{LATE}"));
    notify("didChange", &format!("{UNHEARD}\n{LATE}"));
    let [superseded, latest] = [runs.recv().unwrap(), runs.recv().unwrap()];
    assert!(superseded.options.cancellation.is_requested() && !latest.options.cancellation.is_requested());
    assert_eq!(publish(previews.iter().nth(1).unwrap()), [[0, 2], [3, 1]]);
    assert_eq!(publish(latest), [[0, 1], [3, 1]]);
}

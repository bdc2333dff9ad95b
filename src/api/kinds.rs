//! The kinds of emitter that fail in the ordinary course of things, and what the names of events say of them.
//!
//! This is known from an import alone, so it holds where a package is not installed.

use crate::ir::Name;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

#[derive(PartialEq, Eq, Debug)]
pub struct Kind {
    /// As in "this child process".
    pub label: &'static str,
    /// Ends the sentence "the process ends if …".
    pub failure: &'static str,
    /// Whether it is meant to stay for as long as the process does, so that it can fail long after the start.
    pub is_long_lived: bool,
}

const fn kind(label: &'static str, failure: &'static str, is_long_lived: bool) -> Kind {
    Kind { label, failure, is_long_lived }
}

pub static CHILD: Kind = kind("child process", "the program is not installed", false);
pub static SOCKET: Kind = kind("socket", "the connection is refused or reset", false);
pub static CONNECTION: Kind = kind("connection", "the client resets it", true);
pub static DATAGRAM: Kind = kind("UDP socket", "its port is taken, or a send fails", true);
pub static REQUEST: Kind = kind("request", "the host cannot be reached", false);
pub static SESSION: Kind = kind("HTTP/2 session", "the connection is refused or reset", false);
pub static WATCHER: Kind = kind("watcher", "a folder cannot be read, or the system runs out of watches", true);
pub static READ_STREAM: Kind = kind("file stream", "the file is missing or cannot be read", false);
pub static WRITE_STREAM: Kind = kind("file stream", "the file cannot be created, or the disk is full", false);
pub static DECOMPRESSOR: Kind = kind("decompressor", "the data is corrupt or cut short", false);
pub static ARCHIVE: Kind = kind("extractor", "the archive is corrupt or cut short", false);
pub static PARSER: Kind = kind("parser", "its input is malformed", false);
pub static DOWNLOAD: Kind = kind("download", "the host cannot be reached, or the body is cut short", false);
pub static STORED: Kind = kind("stream", "what it reads is missing or cannot be reached", false);
pub static WORKER: Kind = kind("worker", "its script throws", false);
pub static CLIENT: Kind = kind("client", "the connection to its server is lost", true);
pub static REDIS: Kind = kind("Redis client", "the connection to its server is lost", true);
pub static POOL: Kind = kind("pool", "the server drops an idle connection", true);
pub static POOLED_CLIENT: Kind = kind("client from a pool", "the server drops its connection", true);
pub static PROXY: Kind = kind("proxy", "its target cannot be reached", true);
pub static WEB_SOCKET: Kind = kind("WebSocket", "the connection is refused", false);
pub static WEB_SOCKET_PEER: Kind = kind("WebSocket", "the client sends an invalid frame", true);
pub static FORM_PARSER: Kind = kind("form parser", "the form is malformed or cut short", true);
pub static SERIAL_PORT: Kind = kind("serial port", "the device is missing or busy", false);
pub static TAIL: Kind = kind("tail", "its file is removed", true);
pub static MAIL_SERVER: Kind = kind("SMTP server", "a client resets its connection during a message", true);
pub static CHAT: Kind = kind("IRC client", "its server refuses a command", true);
pub static UPLOAD: Kind = kind("file stream", "the upload is cut short", true);

/// The modules, and the exports of each that make the kind. An empty name is the module itself.
type Exports = (&'static [&'static str], &'static [&'static str]);

pub const WS: Name = Name::known("ws");

const FILE_SYSTEMS: &[&str] = &["fs", "graceful-fs", "fs-extra"];

static FACTORIES: &[(Exports, &Kind)] = &[
    ((&["child_process"], &["spawn"]), &CHILD),
    ((&["cross-spawn"], &["", "spawn"]), &CHILD),
    ((&["net", "tls"], &["connect", "createConnection", "Socket"]), &SOCKET),
    ((&["dgram"], &["createSocket"]), &DATAGRAM),
    ((&["http", "https", "follow-redirects"], &["request", "get"]), &REQUEST),
    ((&["request"], &["", "get", "post"]), &DOWNLOAD),
    ((&["got"], &["stream"]), &DOWNLOAD),
    ((&["stream"], &["fromWeb"]), &DOWNLOAD),
    ((&["csv-parse", "fast-csv", "JSONStream", "ndjson"], &["parse"]), &PARSER),
    ((&["stream-json"], &["parser"]), &PARSER),
    ((&["sax"], &["createStream"]), &PARSER),
    ((&["unzipper", "unzip-stream"], &["Extract", "Parse"]), &ARCHIVE),
    ((&["tar", "tar-fs", "tar-stream"], &["x", "extract"]), &ARCHIVE),
    ((&["electron"], &["request"]), &REQUEST),
    ((&["http2"], &["connect"]), &SESSION),
    ((FILE_SYSTEMS, &["watch"]), &WATCHER),
    ((&["chokidar"], &["watch", "FSWatcher"]), &WATCHER),
    ((&["gaze"], &["", "Gaze"]), &WATCHER),
    ((&["tail"], &["Tail"]), &TAIL),
    ((FILE_SYSTEMS, &["createReadStream"]), &READ_STREAM),
    ((FILE_SYSTEMS, &["createWriteStream"]), &WRITE_STREAM),
    ((&["rotating-file-stream"], &["createStream"]), &WRITE_STREAM),
    ((&["unbzip2-stream"], &[""]), &DECOMPRESSOR),
    ((&["zlib"], &["createGunzip", "createInflate", "createUnzip", "createBrotliDecompress"]), &DECOMPRESSOR),
    ((&["worker_threads"], &["Worker"]), &WORKER),
    ((&["redis", "@redis/client"], &["createClient", "createCluster"]), &REDIS),
    ((&["pg", "ssh2"], &["Client"]), &CLIENT),
    ((&["imap", "ftp", "bee-queue"], &[""]), &CLIENT),
    ((&["imapflow"], &["ImapFlow"]), &CLIENT),
    ((&["irc"], &["Client"]), &CHAT),
    ((&["smtp-server"], &["SMTPServer"]), &MAIL_SERVER),
    ((&["ldapjs"], &["createClient"]), &CLIENT),
    ((&["mysql", "mysql2"], &["createConnection"]), &CLIENT),
    ((&["amqplib"], &["connect"]), &CLIENT),
    ((&["pg"], &["Pool"]), &POOL),
    ((&["http-proxy"], &["createProxyServer", "createProxy", "createServer"]), &PROXY),
    ((&["ws"], &["", "WebSocket"]), &WEB_SOCKET),
    ((&["busboy", "@fastify/busboy"], &["", "Busboy"]), &FORM_PARSER),
    ((&["serialport"], &["", "SerialPort"]), &SERIAL_PORT),
];

/// An emitter that another hands to its listeners.
pub struct Delivery {
    source: Exports,
    pub event: &'static str,
    /// Its position among the listener's parameters.
    pub index: u32,
    /// Whether a function that is given to the factory listens for this event.
    pub is_default: bool,
    pub kind: &'static Kind,
}

const fn delivery(source: Exports, event: &'static str, index: u32, is_default: bool, kind: &'static Kind) -> Delivery {
    Delivery { source, event, index, is_default, kind }
}

static DELIVERIES: [Delivery; 6] = [
    delivery((&["net"], &["createServer", "Server"]), "connection", 0, true, &CONNECTION),
    delivery((&["tls"], &["createServer", "Server"]), "secureConnection", 0, true, &CONNECTION),
    delivery((&["http", "https"], &["createServer", "Server"]), "connect", 1, false, &CONNECTION),
    delivery((&["ssh2"], &["Server"]), "connection", 0, true, &CONNECTION),
    delivery((&["ws"], &["Server", "WebSocketServer"]), "connection", 0, false, &WEB_SOCKET_PEER),
    delivery((&["busboy", "@fastify/busboy"], &["", "Busboy"]), "file", 1, false, &UPLOAD),
];

fn has(words: &[&str], name: Name) -> bool {
    words.iter().any(|word| Name::known(word) == name)
}

fn includes((modules, names): Exports, (module, name): (Name, Name)) -> bool {
    has(modules, module) && has(names, name)
}

/// What a call of a module's export makes.
pub fn made_by(export: (Name, Name)) -> Option<&'static Kind> {
    static KINDS: LazyLock<FxHashMap<(Name, Name), &Kind>> = LazyLock::new(|| {
        let exports = |&((modules, names), kind): &'static (Exports, &Kind)| {
            modules
                .iter()
                .flat_map(move |module| names.iter().map(move |name| ((Name::known(module), Name::known(name)), kind)))
        };
        // The first entry for an export counts.
        FACTORIES.iter().rev().flat_map(exports).collect()
    });
    KINDS.get(&export).copied()
}

/// The kind that has a method of this name, and the kind that the method makes.
pub fn made_by_method(method: Name) -> Option<(&'static Kind, &'static Kind)> {
    let methods = [("duplicate", &REDIS, &REDIS), ("request", &SESSION, &REQUEST), ("connect", &POOL, &POOLED_CLIENT)];
    methods.into_iter().find(|it| Name::known(it.0) == method).map(|it| (it.1, it.2))
}

/// Whether a method of this name streams a file out of a store, whoever's it is: S3's, Cloud Storage's, GridFS's.
pub fn reads_from_store(method: Name) -> bool {
    has(&["createReadStream", "openDownloadStream", "openDownloadStreamByName"], method)
}

/// The property of an HTTP client's answer that can be a stream of the body.
pub fn body_of(export: (Name, Name)) -> Option<&'static str> {
    let clients: [(Exports, _); 2] =
        [((&["axios"], &["", "get", "post", "request"]), "data"), ((&["node-fetch"], &[""]), "body")];
    clients.into_iter().find(|it| includes(it.0, export)).map(|it| it.1)
}

pub fn deliveries_of(export: (Name, Name)) -> impl Iterator<Item = &'static Delivery> {
    DELIVERIES.iter().filter(move |delivery| includes(delivery.source, export))
}

/// Whether a kind is an emitter only where it is used in a pipe: its factory also takes a callback, or gives a promise.
pub fn needs_pipe(kind: &Kind) -> bool {
    [&DOWNLOAD, &PARSER, &ARCHIVE, &STORED].contains(&kind)
}

/// Whether an emitter of a kind goes on after an error.
pub fn fails_repeatedly(kind: &Kind) -> bool {
    [&POOL, &PROXY, &DATAGRAM, &REDIS].contains(&kind)
}

pub fn makes_server(export: (Name, Name)) -> bool {
    includes((&["net", "tls", "http", "https", "http2"], &["createServer", "createSecureServer", "Server"]), export)
}

/// Whether the export makes a client that connects again by itself, and says 'connect' each time.
pub fn reconnects(export: (Name, Name)) -> bool {
    includes((&["socket.io-client", "mqtt"], &["", "io", "connect"]), export)
}

/// Whether the export starts a process, also if it hears that process's `error` itself.
pub fn starts_child(export: (Name, Name)) -> bool {
    made_by(export) == Some(&CHILD) || includes((&["child_process"], &["fork", "exec", "execFile"]), export)
}

/// Whether the export starts a thread or a process that answers with messages.
pub fn starts_peer(export: (Name, Name)) -> bool {
    made_by(export) == Some(&WORKER) || includes((&["child_process"], &["fork"]), export)
}

/// Whether emitters of any class commonly emit an event of this name many times.
pub fn repeats(event: Name) -> bool {
    const NAMES: &[&str] = &[
        "data",
        "message",
        "packet",
        "line",
        "readable",
        "drain",
        "request",
        "connection",
        "upgrade",
        "change",
        "reconnect",
        "click",
        "input",
        "keydown",
        "keyup",
        "keypress",
        "mousedown",
        "pointerdown",
        "mousemove",
        "scroll",
        "resize",
        "submit",
    ];
    has(NAMES, event)
}

/// The events that say that an emitter is ready.
pub const READY: &[&str] = &["ready", "listening", "open", "connect", "secureConnect", "response", "spawn", "online"];

/// Those of them that come again after a reconnection or a renegotiation.
pub const READY_AGAIN: &[&str] = &["connect", "secureConnect", "reconnect"];

/// The events after which an emitter's work is over, in one way or another.
pub const FINAL: &[&str] = &["close", "exit", "end", "finish", "disconnect", "aborted"];

/// Whether one emitter can emit `second` after `first`. Neither `end` nor `finish` follows `error`.
pub fn can_follow(first: Name, second: Name) -> bool {
    const SEQUENCES: [(&[&str], &[&str]); 3] = [
        (&["open", "ready", "connect", "secureConnect", "spawn", "online"], &["error", "close"]),
        (&["error", "end", "finish", "exit"], &["close"]),
        (&["timeout"], &["error", "close"]),
    ];
    SEQUENCES.iter().any(|(earlier, later)| has(earlier, first) && has(later, second))
}

//! The classes whose listeners and emits are on a channel, in any version. The models name the same channels.

use crate::ir::{Name, Role};

pub const PACKAGES: [&str; 3] = ["electron", "socket.io", "socket.io-client"];

/// The method of Electron's `contextBridge` with which a preload script gives functions to its page.
pub const EXPOSE: Name = Name::known("exposeInMainWorld");

const TO_SERVER: Name = Name::known("socket.io to server");
const TO_CLIENT: Name = Name::known("socket.io to client");

/// The events that socket.io's objects have had of their own.
const SOCKET_EVENTS: &str = "connect connect_error connect_timeout connecting connection disconnect disconnecting \
    error newListener new_namespace ping pong reconnect reconnect_attempt reconnect_error reconnect_failed \
    reconnecting removeListener";

/// The channel that a class of a package hears, or sends on.
pub fn channel(package: &str, class: &str, role: Role) -> Option<Name> {
    match (package, class, role) {
        ("socket.io", "Socket", Role::Listen) | ("socket.io-client", "Socket", Role::Emit) => Some(TO_SERVER),
        ("socket.io", "Socket" | "Namespace" | "Server" | "BroadcastOperator" | "RemoteSocket", Role::Emit)
        | ("socket.io-client", "Socket", Role::Listen) => Some(TO_CLIENT),
        ("electron", "IpcMain", Role::Listen) => Some(Name::known("electron to main")),
        ("electron", "IpcRenderer", Role::Listen) => Some(Name::known("electron to renderer")),
        _ => None,
    }
}

/// Whether a name is an event of the object itself, and so does not cross the channel.
pub fn is_reserved(channel: Name, name: Name) -> bool {
    name == Name::ERROR
        || [TO_SERVER, TO_CLIENT].contains(&channel) && SOCKET_EVENTS.split(' ').any(|it| Name::known(it) == name)
}

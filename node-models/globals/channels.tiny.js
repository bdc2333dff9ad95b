const ports = require('internal/message-ports');

exports.MessageChannel = ports.MessageChannel;
exports.MessagePort = ports.MessagePort;
exports.BroadcastChannel = ports.BroadcastChannel;

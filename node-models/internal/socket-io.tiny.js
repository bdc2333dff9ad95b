// What the two ends of socket.io share. Their `emit` goes to the peer, not to their own listeners.
const support = require('internal/support');

// A function at the end of the arguments is called when the peer acknowledges.
function send(name, ...args) {
  const acknowledge = args.pop();
  if (typeof acknowledge === 'function') $io(() => acknowledge($unknown(), $unknown()));
  return this;
}

function onAny(listener) {
  $escape(listener);
  return this;
}

exports.send = send;
exports.socketMethods = {
  emit: send,
  send(...args) { return this.emit('message', ...args); },
  emitWithAck: support.promiseLater,
  onAny,
  prependAny: onAny,
  onAnyOutgoing: onAny,
  offAny: support.self,
  offAnyOutgoing: support.self,
  compress: support.self,
  timeout: support.self,
};

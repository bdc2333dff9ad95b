// What the two ends of socket.io share. Their `emit` goes to the peer, not to their own listeners.
const support = require('internal/support');

// An emit on one of these goes to the other end. A listener on one is there to hear any name.
function ToServer() {}
$class(ToServer, null, { label: 'socket.io server', channel: 'socket.io to server' }, {});

function ToClient() {}
$class(ToClient, null, { label: 'socket.io client', channel: 'socket.io to client' }, {});

// A function at the end of the arguments is called when the peer acknowledges.
function awaitAcknowledgement(args) {
  const acknowledge = args.pop();
  if (typeof acknowledge === 'function') $io(() => acknowledge($unknown(), $unknown()));
}

// The methods of an object that has an `$outbox`.
exports.sending = {
  emit(name, ...args) {
    if (name !== 'error') $dispatch(this.$outbox, name);
    awaitAcknowledgement(args);
    return this;
  },
  emitWithAck(name) {
    if (name !== 'error') $dispatch(this.$outbox, name);
    return support.promiseLater();
  },
  send(...args) { return this.emit('message', ...args); },
  write(...args) { return this.emit('message', ...args); },
};

function onAny(listener) {
  $listen(new this.$Inbox(), $string(), support.nothing, false, false);
  $escape(listener);
  return this;
}

exports.socketMethods = {
  ...exports.sending,
  onAny,
  prependAny: onAny,
  onAnyOutgoing(listener) {
    $escape(listener);
    return this;
  },
  offAny: support.self,
  offAnyOutgoing: support.self,
  compress: support.self,
  timeout: support.self,
};

exports.awaitAcknowledgement = awaitAcknowledgement;
exports.serverEnd = { $outbox: new ToClient(), $Inbox: ToServer };
exports.clientEnd = { $outbox: new ToServer(), $Inbox: ToClient };

// What the requests and responses of both sides of HTTP share.
const Readable = require('internal/readable');
const Writable = require('internal/writable').Writable;
const support = require('internal/support');

function setTimeoutOnSocket(delay, callback) {
  if (callback) this.once('timeout', callback);
  if (this.socket) this.socket.timeout = delay;
  return this;
}

function IncomingMessage(socket) {
  Readable.call(this);
  this.socket = socket;
  this.connection = socket;
  this.aborted = false;
  this.complete = false;
  this.headers = $unknown();
  this.$insideRead = false;
}

$class(IncomingMessage, Readable, {
  label: 'HTTP message',
  types: ['http.IncomingMessage'],
  events: ['aborted', 'timeout'],
  once: ['aborted'],
  optional: ['data'],
  instead: { abort: 'aborted', body: 'data' },
}, {
  $sourceEnded() {
    this.complete = true;
    this.$addEof();
  },
  _destroy(error, callback) {
    if (!this.readableEnded || !this.complete) {
      this.aborted = true;
      $emit(this, 'aborted');
      if (this.socket) this.socket.destroy();
    }
    // It keeps an error to itself unless someone listens.
    $tick(() => callback($listenerCount(this, 'error') > 0 ? error : null));
  },
  setTimeout: setTimeoutOnSocket,
});

function OutgoingMessage(options) {
  Writable.call(this, { emitClose: false, signal: options && options.signal });
  this.socket = null;
  this.connection = null;
  this.headersSent = false;
  this.finished = false;
}

$class(OutgoingMessage, Writable, {
  label: 'outgoing HTTP message',
  types: ['http.OutgoingMessage'],
  events: ['socket', 'timeout'],
}, {
  $destroysByDefault: false,
  write(chunk, encoding, callback) {
    this.flushHeaders();
    return Writable.prototype.write.call(this, chunk, encoding, callback);
  },
  $endWrites() {
    this.finished = true;
    this.flushHeaders();
    Writable.prototype.$endWrites.call(this);
  },
  flushHeaders() { this.headersSent = true; },
  $fail(error) {
    if (!this.destroyed) $tick(() => $emit(this, 'error', error));
  },
  destroy(error) {
    if (this.destroyed) return this;
    this.destroyed = true;
    if (error) this.errored = error;
    if (this.socket) this.socket.destroy();
    return this;
  },
  $close() {
    if (this.$closeEmitted) return;
    this.destroyed = true;
    this.closed = true;
    this.$stopWatching();
    this.$emitClose();
  },
  setTimeout: setTimeoutOnSocket,
  addTrailers: support.nothing,
  appendHeader: support.self,
  getHeader: support.anything,
  getHeaderNames: support.anything,
  getHeaders: support.anything,
  getRawHeaderNames: support.anything,
  hasHeader: support.anything,
  removeHeader: support.nothing,
  setHeader: support.self,
  setHeaders: support.self,
});

exports.IncomingMessage = IncomingMessage;
exports.OutgoingMessage = OutgoingMessage;

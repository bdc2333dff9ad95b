const EventEmitter = require('events');
const Duplex = require('internal/duplex').Duplex;
const messages = require('internal/http-messages');
const net = require('net');
const support = require('internal/support');
const tls = require('tls');

const STREAM_RARE = ['frameError', 'priority', 'streamClosed', 'timeout', 'trailers', 'wantTrailers'];
const SESSION_RARE = ['frameError', 'goaway', 'ping', 'priority', 'timeout'];

function setTimeoutListener(delay, callback) {
  if (callback) this.once('timeout', callback);
  return this;
}

function Http2Stream(session, options) {
  Duplex.call(this, { signal: options && options.signal });
  this.session = session;
  this.aborted = false;
  this.$insideRead = false;
  session.$streams.push(this);
  session.$openStreams = session.$openStreams + 1;
  this.$failure = $fault(() => {
    for (const name of STREAM_RARE) if ($choose()) $emit(this, name, $unknown(), $unknown(), $unknown());
    if ($choose()) this.destroy(support.failure());
    else if ($choose()) this.close();
  });
}

$class(Http2Stream, Duplex, {
  label: 'HTTP/2 stream',
  types: ['http2.Http2Stream'],
  events: ['aborted', 'ready', ...STREAM_RARE],
  once: ['aborted'],
  optional: ['data'],
}, {
  $sourceEnded() {
    this.$addEof();
    this.read(0);
  },
  _final(callback) { $io(() => callback()); },
  $abort() {
    if (this.writableEnded || this.aborted) return;
    this.aborted = true;
    $emit(this, 'aborted');
  },
  _destroy(error, callback) {
    this.$abort();
    callback(error);
    this.session.$streamClosed();
  },
  close(code, callback) {
    if (callback) this.once('close', callback);
    this.$abort();
    this.$endWrites();
    $io(() => this.destroy());
  },
  setTimeout: setTimeoutListener,
  priority: support.nothing,
  sendTrailers: support.nothing,
});

function ClientHttp2Stream(session, options) {
  Http2Stream.call(this, session, options);
  $io(() => {
    if (this.destroyed) return;
    session.$connect();
    $emit(this, 'ready');
    $io(() => {
      if (this.destroyed) return;
      for (const name of ['continue', 'headers', 'push']) {
        if ($listenerCount(this, name) > 0 && $choose()) $emit(this, name, $unknown(), $number());
      }
      this.$receive();
      $emit(this, 'response', $unknown(), $number());
    });
  });
}

$class(ClientHttp2Stream, Http2Stream, {
  label: 'HTTP/2 client stream',
  types: ['http2.ClientHttp2Stream'],
  events: ['continue', 'headers', 'push', 'response'],
  once: ['response'],
}, {
  // Node ends a request that has no body by itself; the model does not read the method.
  $afterEnd() {
    this.$endWrites();
    this.$destroyIfDone();
  },
});

function ServerHttp2Stream(session) {
  Http2Stream.call(this, session);
  this.headersSent = false;
  this.$receive();
}

function respondWithFile(file, headers, options) {
  this.headersSent = true;
  $io(() => {
    if (options && options.onError && $fails()) return options.onError(support.failure());
    if (options && options.statCheck && options.statCheck.call(this, $unknown(), $unknown()) === false) return;
    this.$endWrites();
  });
}

$class(ServerHttp2Stream, Http2Stream, {
  label: 'HTTP/2 server stream',
  types: ['http2.ServerHttp2Stream'],
  never: ['ready'],
}, {
  respond(headers, options) {
    this.headersSent = true;
    if (options && options.endStream) this.end();
  },
  respondWithFile,
  respondWithFD: respondWithFile,
  pushStream(headers, options, callback) {
    const pushed = new ServerHttp2Stream(this.session);
    $tick(() => (callback || options)(null, pushed, $unknown()));
  },
  // The stream may close before its last write is acknowledged, and then it has no 'finish'.
  _final(callback) { $io(() => (this.readableEnded && $choose() ? this.destroy() : callback())); },
  $afterFinish() {
    if (this.readableFlowing === null) this.resume();
    this.$destroyIfDone();
  },
  additionalHeaders: support.nothing,
});

function Http2Session() {
  this.connecting = true;
  this.closed = false;
  this.destroyed = false;
  this.$streams = [];
  this.$openStreams = 0;
  this.$failure = $fault(() => this.$misbehave());
}

$class(Http2Session, EventEmitter, {
  label: 'HTTP/2 session',
  types: ['http2.Http2Session'],
  events: ['close', 'connect', 'error', 'localSettings', 'remoteSettings', 'stream', ...SESSION_RARE],
  once: ['close', 'connect'],
  fallible: true,
}, {
  $connect() {
    if (!this.connecting || this.destroyed) return;
    this.connecting = false;
    $emit(this, 'connect', this, $unknown());
    $io(() => {
      if (this.destroyed) return;
      $emit(this, 'remoteSettings', $unknown());
      $emit(this, 'localSettings', $unknown());
    });
  },
  $misbehave() {
    for (const name of SESSION_RARE) if ($choose()) $emit(this, name, $unknown(), $unknown(), $unknown());
    if ($choose()) this.destroy(support.failure());
  },
  $streamClosed() {
    this.$openStreams = this.$openStreams - 1;
    if (this.closed && this.$openStreams === 0) this.destroy();
  },
  close(callback) {
    if (this.closed || this.destroyed) return;
    this.closed = true;
    if (callback) this.once('close', callback);
    if (this.$openStreams === 0) this.destroy();
  },
  destroy(error) {
    if (this.destroyed) return;
    this.destroyed = true;
    $cancel(this.$failure);
    for (const stream of this.$streams) stream.destroy();
    $io(() => {
      if (error) $emit(this, 'error', error);
      $emit(this, 'close');
    });
  },
  ping(payload, callback) {
    support.later(callback || payload);
    return true;
  },
  settings(values, callback) { support.later(callback); },
  setTimeout: setTimeoutListener,
  goaway: support.nothing,
  setLocalWindowSize: support.nothing,
  ref: support.nothing,
  unref: support.nothing,
});

function ClientHttp2Session() {
  Http2Session.call(this);
  $io(() => this.$connect());
}

$class(ClientHttp2Session, Http2Session, {
  label: 'HTTP/2 client session',
  types: ['http2.ClientHttp2Session'],
  events: ['altsvc', 'origin'],
}, {
  request(headers, options) { return new ClientHttp2Stream(this, options); },
  $misbehave() {
    for (const name of ['altsvc', 'origin']) if ($choose()) $emit(this, name, $unknown(), $unknown(), $unknown());
    if ($choose()) $emit(this, 'stream', new ClientHttp2Stream(this), $unknown(), $number());
    Http2Session.prototype.$misbehave.call(this);
  },
});

function ServerHttp2Session(server, socket) {
  Http2Session.call(this);
  this.server = server;
  $listen(this, 'error', (error) => $emit(server, 'sessionError', error, this), false, false);
  $listen(this, 'timeout', () => $emit(server, 'timeout', this), false, false);
  $listen(socket, 'error', support.nothing, false, false);
  $listen(this, 'close', () => socket.destroy(), true, false);
  $tick(() => this.$connect());
  const requests = $peer(() => {
    if (this.closed || this.destroyed) return;
    const stream = new ServerHttp2Stream(this);
    $emit(server, 'stream', stream, $unknown(), $number());
    if ($listenerCount(server, 'request') > 0) server.$serveCompatibly(stream);
    $emit(this, 'stream', stream, $unknown(), $number());
  });
  $io(() => {
    $cancel(requests);
    this.close();
  });
}

$class(ServerHttp2Session, Http2Session, { label: 'HTTP/2 server session', types: ['http2.ServerHttp2Session'] }, {
  altsvc: support.nothing,
  origin: support.nothing,
});

// The compatibility API: a request and a response like those of HTTP/1, over one stream.
function Http2ServerRequest(stream) {
  // Node's `socket` is a proxy whose events and `destroy` are the stream's.
  messages.IncomingMessage.call(this, stream);
  this.stream = stream;
  $listen(stream, 'data', (chunk) => this.$addChunk(chunk), false, false);
  $listen(stream, 'end', () => this.$sourceEnded(), true, false);
  $listen(stream, 'error', support.nothing, false, false);
  $listen(stream, 'aborted', () => this.destroy(support.failure()), true, false);
  $listen(stream, 'timeout', () => $emit(this, 'timeout'), false, false);
  stream.resume();
}
$class(Http2ServerRequest, messages.IncomingMessage, {
  label: 'HTTP/2 request',
  types: ['http2.Http2ServerRequest'],
}, {});

function Http2ServerResponse(request) {
  messages.OutgoingMessage.call(this);
  this.req = request;
  this.stream = request.stream;
  this.socket = request.socket;
  $listen(this.stream, 'timeout', () => $emit(this, 'timeout'), false, false);
  $listen(this.stream, 'close', () => this.$streamClosed(), true, false);
}

$class(Http2ServerResponse, messages.OutgoingMessage, {
  label: 'HTTP/2 response',
  types: ['http2.Http2ServerResponse'],
  never: ['socket'],
}, {
  writeHead() {
    this.headersSent = true;
    return this;
  },
  _final(callback) { $io(() => callback()); },
  // It emits 'finish' when its stream closes, whether or not it was ended.
  $streamClosed() {
    const hasFinished = this.writableFinished;
    this.$finishing = true;
    this.writableFinished = true;
    if (!hasFinished) $emit(this, 'finish');
    this.$close();
  },
  $afterFinish() {
    if (this.req.readableFlowing === null) this.req.resume();
    this.stream.$endWrites();
  },
  writeContinue: support.nothing,
  writeEarlyHints: support.nothing,
});

const SERVER_EVENTS = [
  'checkContinue', 'checkExpectation', 'connect', 'priority', 'request', 'session', 'sessionError', 'stream', 'timeout',
];
const SERVER_NEEDS = { request: net.$NEVER_LISTENS, session: net.$NEVER_LISTENS, stream: net.$NEVER_LISTENS };
const serverMethods = {
  $initHttp2(options, listener) {
    const settings = typeof options === 'object' && options !== null ? options : {};
    this.$initServer(settings);
    this.$Request = settings.Http2ServerRequest || Http2ServerRequest;
    this.$Response = settings.Http2ServerResponse || Http2ServerResponse;
    const onRequest = listener || options;
    if (typeof onRequest === 'function') this.on('request', onRequest);
  },
  $speaksHttp: true,
  $serve(socket) {
    if ($fails()) return this.$refuse(socket);
    $emit(this, 'session', new ServerHttp2Session(this, socket));
  },
  $refuse(socket) {
    $emit(this, 'priority', $number(), $number(), $number(), $unknown());
    socket.destroy();
  },
  $serveCompatibly(stream) {
    const request = new this.$Request(stream);
    const response = new this.$Response(request);
    if (!$fails()) return $emit(this, 'request', request, response);
    for (const name of ['checkContinue', 'checkExpectation', 'connect']) {
      if ($choose()) $emit(this, name, request, response);
    }
  },
  setTimeout(delay, callback) {
    if (callback) this.on('timeout', callback);
    return this;
  },
  updateSettings: support.nothing,
};

function Http2Server(options, listener) {
  this.$initHttp2(options, listener);
}

$class(Http2Server, net.Server, {
  label: 'HTTP/2 server',
  types: ['http2.Http2Server'],
  events: SERVER_EVENTS,
  needs: SERVER_NEEDS,
}, serverMethods);

function Http2SecureServer(options, listener) {
  this.$initHttp2(options, listener);
}

// With `allowHTTP1` it also serves HTTP/1, and has its events.
$class(Http2SecureServer, tls.Server, {
  label: 'secure HTTP/2 server',
  types: ['http2.Http2SecureServer'],
  events: [...SERVER_EVENTS, 'clientError', 'dropRequest', 'unknownProtocol', 'upgrade'],
  needs: SERVER_NEEDS,
}, serverMethods);

Http2SecureServer.prototype.$refuse = function (socket) {
  if ($choose()) $emit(this, 'unknownProtocol', socket);
  for (const name of ['clientError', 'dropRequest', 'upgrade']) {
    if ($choose()) $emit(this, name, $unknown(), socket, $unknown());
  }
  serverMethods.$refuse.call(this, socket);
};

exports.connect = function (authority, options, listener) {
  const session = new ClientHttp2Session();
  const onConnect = listener || options;
  $attempts(session);
  if (options && options.createConnection) $escape(options.createConnection(authority, options));
  if (typeof onConnect === 'function') session.once('connect', onConnect);
  return session;
};

exports.createServer = (options, listener) => new Http2Server(options, listener);
exports.createSecureServer = (options, listener) => new Http2SecureServer(options, listener);
exports.Http2ServerRequest = Http2ServerRequest;
exports.Http2ServerResponse = Http2ServerResponse;
exports.getDefaultSettings = support.anything;

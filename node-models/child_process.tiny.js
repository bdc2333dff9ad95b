const EventEmitter = require('events');
const Duplex = require('internal/duplex').Duplex;
const Writable = require('internal/writable').Writable;
const support = require('internal/support');

// In Node these pipes are sockets. They are modelled apart, so that starting a process does not load `net`.
function closePipe(error, callback) {
  $io(() => {
    this.$emitClose(!!error);
    if (this.$child) this.$child.$partClosed();
  });
  callback(error);
}

function ChildInput() {
  Writable.call(this, { emitClose: false });
  this.$child = null;
}

$class(ChildInput, Writable, {
  label: "child process's input stream",
  events: ['timeout'],
  needs: { timeout: support.NO_TIMEOUT },
}, {
  _write(chunk, encoding, callback) { callback($fails() ? support.codedError('EPIPE') : null); },
  _final(callback) {
    if ($choose()) callback();
    else $io(() => callback());
  },
  _destroy: closePipe,
  setEncoding: support.self,
  setTimeout: support.setIdleTimeout,
  ref: support.self,
  unref: support.self,
});

function ChildOutput(child) {
  Duplex.call(this, { allowHalfOpen: false, emitClose: false });
  this.$insideRead = false;
  this.$child = child;
  child.$openParts = child.$openParts + 1;
  this.$receive();
}

$class(ChildOutput, Duplex, {
  label: "child process's output stream",
  events: ['timeout'],
  optional: ['data'],
  needs: { timeout: support.NO_TIMEOUT },
  instead: { line: 'data', exit: 'close' },
}, {
  $sourceEnded() {
    if ($fails()) return this.destroy(support.failure());
    this.$addEof();
    this.read(0);
  },
  _destroy: closePipe,
  setTimeout: support.setIdleTimeout,
  ref: support.self,
  unref: support.self,
});

function isPiped(stdio, index) {
  const setting = Array.isArray(stdio) ? stdio[index] : stdio;
  return setting === undefined || setting === null || setting === 'pipe' || setting === 'overlapped';
}

function ChildProcess(options, stdio, hasChannel) {
  $attempts(this);
  this.exitCode = null;
  this.signalCode = null;
  this.killed = false;
  this.connected = hasChannel;
  this.$exited = false;
  this.$messages = null;
  // 'close' waits for the process and for each of its outputs.
  this.$openParts = 1;
  this.stdin = isPiped(stdio, 0) ? new ChildInput() : null;
  this.stdout = isPiped(stdio, 1) ? new ChildOutput(this) : null;
  this.stderr = isPiped(stdio, 2) ? new ChildOutput(this) : null;
  this.stdio = [this.stdin, this.stdout, this.stderr, $unknown(), $unknown()];
  // A stream in `stdio` is read or written by the child.
  if (Array.isArray(stdio)) $escape(stdio);
  this.$stopWatching = support.onAbort(options, () => {
    if (this.kill()) $emit(this, 'error', support.abortError());
  });

  if ($fails()) {
    $tick(() => {
      this.exitCode = $number();
      $emit(this, 'error', support.failure());
      this.$cleanUp();
    });
    return;
  }
  this.pid = $number();
  $tick(() => $emit(this, 'spawn'));
  if (hasChannel) {
    this.$messages = $peer(() => $emit(this, $fails() ? 'internalMessage' : 'message', $unknown(), $unknown()));
  }
  $io(() => this.$exit());
}

$class(ChildProcess, EventEmitter, {
  label: 'child process',
  types: [
    'child_process.ChildProcess', 'child_process.ChildProcessWithoutNullStreams', 'child_process.ChildProcessByStdio',
  ],
  events: ['close', 'disconnect', 'error', 'exit', 'internalMessage', 'message', 'spawn'],
  once: ['close', 'disconnect', 'exit', 'spawn'],
  optional: ['message'],
  fallible: true,
  needs: { message: "this child has no IPC channel; start it with fork(), or put 'ipc' in its stdio" },
  instead: { end: 'close', finish: 'close', done: 'close', start: 'spawn' },
}, {
  $exit() {
    // The channel usually closes first.
    if (this.connected && $choose()) {
      this.$closeChannel();
      return $io(() => this.$exit());
    }
    if (this.killed && $choose()) this.signalCode = $string();
    else this.exitCode = $number();
    this.$exited = true;
    if (this.stdin) this.stdin.destroy();
    $emit(this, 'exit', this.exitCode, this.signalCode);
    this.$cleanUp();
  },
  $cleanUp() {
    this.$exited = true;
    this.$stopWatching();
    // Output that nobody reads is thrown away now.
    $tick(() => {
      if (this.stdout && this.stdout.readable) this.stdout.resume();
      if (this.stderr && this.stderr.readable) this.stderr.resume();
    });
    if (!this.connected) return this.$partClosed();
    $io(() => {
      this.$closeChannel();
      this.$partClosed();
    });
  },
  $partClosed() {
    this.$openParts = this.$openParts - 1;
    if (this.$openParts === 0) $emit(this, 'close', this.exitCode, this.signalCode);
  },
  $closeChannel() {
    if (!this.$messages) return;
    $cancel(this.$messages);
    this.$messages = null;
    this.connected = false;
    $emit(this, 'disconnect');
  },
  disconnect() {
    this.connected = false;
    $tick(() => this.$closeChannel());
  },
  send(message, handle, options, callback) {
    const done = callback || options || handle;
    if (typeof done === 'function') $tick(() => done($fails() ? support.failure() : null));
    if (typeof handle === 'object') $escape(handle);
    return this.connected;
  },
  kill() {
    if (this.$exited) return false;
    this.killed = true;
    return true;
  },
  [Symbol.dispose]() { this.kill(); },
  ref: support.nothing,
  unref: support.nothing,
});

function optionsOf(args, options) {
  if (typeof options === 'object' && options !== null) return options;
  return typeof args === 'object' && args !== null && !Array.isArray(args) ? args : {};
}

exports.spawn = function (command, args, options) {
  const settings = optionsOf(args, options);
  return new ChildProcess(settings, settings.stdio, Array.isArray(settings.stdio) && settings.stdio.includes('ipc'));
};

exports.fork = function (script, args, options) {
  const settings = optionsOf(args, options);
  return new ChildProcess(settings, settings.stdio || (settings.silent ? 'pipe' : 'inherit'), true);
};

function execFile(file, args, options, callback) {
  const child = new ChildProcess(optionsOf(args, options), 'pipe', false);
  const done = callback || options || args;
  let called = false;
  const finish = (error) => {
    if (called || typeof done !== 'function') return;
    called = true;
    done(error, $string(), $string());
  };
  $listen(child, 'close', () => finish($fails() ? support.failure() : null), true, false);
  $listen(child, 'error', finish, false, false);
  child.stdout.resume();
  child.stderr.resume();
  return child;
}

execFile[Symbol.for('nodejs.util.promisify.custom')] = function (file, args, options) {
  let child = null;
  const promise = new Promise((resolve, reject) => {
    child = execFile(file, args, options, (error, stdout, stderr) => {
      if (error) reject(error);
      else resolve({ stdout, stderr });
    });
  });
  promise.child = child;
  return promise;
};

function runToCompletion() {
  if ($fails()) throw support.failure();
  return $unknown();
}

exports.ChildProcess = ChildProcess;
exports.exec = execFile;
exports.execFile = execFile;
exports.execSync = runToCompletion;
exports.execFileSync = runToCompletion;
exports.spawnSync = support.anything;

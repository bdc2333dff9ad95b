const Readable = require('internal/readable');
const Writable = require('internal/writable').Writable;
const files = require('internal/files');
const support = require('internal/support');

const OPENING = ['open', 'ready'];

// `autoClose` is these streams' name for `autoDestroy`.
function streamOptions(options) {
  if (typeof options !== 'object' || options === null) return undefined;
  return { autoDestroy: options.autoClose, emitClose: options.emitClose, signal: options.signal };
}

function hasDescriptor(options) {
  return typeof options === 'object' && options !== null && options.fd !== undefined && options.fd !== null;
}

function initFile(path, mode, options) {
  $attempts(this);
  this.path = path;
  this.pending = !hasDescriptor(options);
  this.fd = this.pending ? null : options.fd;
  this.$operation = this.pending ? $file(files.locate(path), mode) : null;
}

function release() {
  if (this.$operation) $fileDone(this.$operation);
  this.$operation = null;
}

function open(callback) {
  if (!this.pending) return callback();
  $io(() => {
    if (this.$reads) this.$release();
    if ($fails()) return callback(support.failure());
    this.pending = false;
    this.fd = $number();
    callback();
    $emit(this, 'open', this.fd);
    $emit(this, 'ready');
  });
}

function closeFile(error, callback) {
  $io(() => {
    this.$release();
    this.fd = null;
    callback(error);
  });
}

function ReadStream(path, options) {
  if (!(this instanceof ReadStream)) return new ReadStream(path, options);
  this.$initFile(path, 'read', options);
  Readable.call(this, streamOptions(options));
}

$class(ReadStream, Readable, {
  label: 'read stream',
  types: ['fs.ReadStream'],
  events: OPENING,
  once: OPENING,
  fallible: true,
}, {
  $initFile: initFile,
  $release: release,
  _construct: open,
  _destroy: closeFile,
  _read() {
    $io(() => {
      if (this.destroyed) return;
      if ($fails()) return this.$fail(support.failure());
      if (this.$chunksLeft === 0 || (this.$chunksLeft === 1 && $choose())) return this.$addEof();
      this.$chunksLeft = this.$chunksLeft - 1;
      this.$addChunk($unknown());
    });
  },
  close(callback) {
    if (callback) this.$whenFinished(true, true, callback);
    this.destroy();
  },
  bytesRead: $number(),
});

function WriteStream(path, options) {
  if (!(this instanceof WriteStream)) return new WriteStream(path, options);
  this.$mode = files.modeOfFlags(options && options.flags, 'write') === 'append' ? 'append' : 'write';
  this.$resting = false;
  this.$initFile(path, this.$mode, options);
  Writable.call(this, streamOptions(options));
}

$class(WriteStream, Writable, {
  label: 'write stream',
  types: ['fs.WriteStream'],
  events: OPENING,
  once: OPENING,
  fallible: true,
}, {
  $initFile: initFile,
  $release: release,
  _construct: open,
  _destroy: closeFile,
  _write(chunk, encoding, callback) {
    if (this.$resting) this.$operation = $file(files.locate(this.path), this.$mode);
    this.$resting = false;
    $io(() => callback($fails() ? support.failure() : null));
  },
  // A program that waits for its last write so far knows that the file is up to date, until it writes again.
  $acknowledge(callback, error) {
    if (typeof callback === 'function' && this.$unacknowledged === 1 && this.$operation) {
      this.$release();
      this.$resting = true;
    }
    Writable.prototype.$acknowledge.call(this, callback, error);
  },
  $prefinish() {
    this.$release();
    $emit(this, 'prefinish');
  },
  close(callback) {
    if (callback && this.$closeEmitted) $tick(() => callback());
    else if (callback) $listen(this, 'close', callback, true, false);
    this.end();
  },
  destroySoon() { this.end(); },
  // Nobody can tell when unread code is done with the file, so it is no longer known to be busy.
  $adopt() {
    this.$release();
    Writable.prototype.$adopt.call(this);
  },
  bytesWritten: $number(),
});

exports.ReadStream = ReadStream;
exports.WriteStream = WriteStream;

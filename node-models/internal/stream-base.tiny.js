// The legacy `Stream`, and the life cycle that readable and writable streams share: construct, destroy, close.
const EventEmitter = require('events');
const support = require('internal/support');

function Stream(options) {
  EventEmitter.call(this, options);
}

$class(Stream, EventEmitter, {
  label: 'stream',
  types: ['stream.Stream', 'stream.default'],
  complete: true,
}, {
  pipe(destination, options) {
    $piped(this, destination);
    support.listen(this, 'data', (chunk) => destination.write(chunk));
    if (destination.$outlivesPipes !== true && !(options && options.end === false)) {
      $listen(this, 'end', () => destination.end(), true, false);
      $listen(this, 'close', () => {
        if (!destination.writableEnded && typeof destination.destroy === 'function') destination.destroy();
      }, true, false);
    }
    if (destination.$writes !== true) $listen(destination, 'drain', support.nothing, false, false);
    $emit(destination, 'pipe', this);
    return destination;
  },
});

function BaseStream(options) {
  this.destroyed = false;
  this.closed = false;
  this.errored = null;
  this.$errorEmitted = false;
  this.$closeEmitted = false;
  this.$failure = null;
  this.$autoDestroy = options && options.autoDestroy !== undefined ? options.autoDestroy : this.$destroysByDefault;
  this.$emitsClose = !(options && options.emitClose === false);
  if (options && typeof options.destroy === 'function') this._destroy = options.destroy;
  if (options && typeof options.construct === 'function') this._construct = options.construct;
  this.$stopWatching = support.onAbort(options, () => { this.destroy(support.abortError()); });
  // A local, since the survey also sees what subclasses write to the field.
  const hasHook = typeof this._construct === 'function';
  this.$constructed = !hasHook;
  if (hasHook) $tick(() => this.$runHook(this._construct, (error) => $tick(() => this.$afterConstruct(error))));
}

$class(BaseStream, Stream, { label: 'stream', events: ['close', 'error'], once: ['close', 'error'] }, {
  $reads: false,
  $writes: false,
  $outlivesPipes: false,
  $destroysByDefault: true,
  _construct: undefined,
  _destroy(error, callback) { callback(error); },

  $afterConstruct(error) {
    this.$constructed = true;
    if (this.destroyed) {
      this.$tearDown();
    } else if (error) {
      this.destroy(error);
    } else {
      if (this.$writes) this.$startWriting();
      if (this.$reads) this.$startReading();
    }
  },

  destroy(error) {
    if (this.destroyed) return this;
    this.destroyed = true;
    if (error) this.errored = error;
    if (this.$reads) this.readable = false;
    if (this.$writes) this.$abandonWrites();
    if (this.$failure) $cancel(this.$failure);
    this.$stopWatching();
    if (this.$constructed) this.$tearDown();
    return this;
  },

  // What one of a stream's hooks throws goes to its callback.
  $runHook(hook, callback) {
    try {
      hook.call(this, callback);
    } catch (error) {
      callback(error);
    }
  },

  $tearDown() {
    this.$runHook((done) => this._destroy(this.errored, done), (error) => {
      this.closed = true;
      $tick(() => {
        if (error) this.$emitError(error);
        if (this.$emitsClose) this.$emitClose();
      });
    });
  },

  $fail(error) {
    if (this.$autoDestroy) this.destroy(error);
    else $tick(() => this.$emitError(error));
  },

  $emitError(error) {
    if (this.$errorEmitted) return;
    this.$errorEmitted = true;
    this.errored = error;
    $emit(this, 'error', error);
  },

  $emitClose(...args) {
    this.$closeEmitted = true;
    $emit(this, 'close', ...args);
  },

  $destroyIfDone() {
    if (this.$autoDestroy && (!this.$reads || this.readableEnded) && (!this.$writes || this.writableFinished)) {
      this.destroy();
    }
  },

  // The heart of `finished`. It listens only for what has yet to happen, and gives the function that stops it.
  $whenFinished(wantsEnd, wantsFinish, callback) {
    const reads = wantsEnd && this.$reads;
    const writes = wantsFinish && this.$writes;
    const awaitsClose = this.$closesWhenDone() && reads === this.$reads && writes === this.$writes;
    const isComplete = () => (!reads || this.readableEnded) && (!writes || this.writableFinished);
    let settled = false;
    const settle = (error) => {
      if (settled) return;
      settled = true;
      callback.call(this, error);
    };
    const onProgress = () => {
      if (!awaitsClose && isComplete()) settle(undefined);
    };
    const onClose = () => {
      if (this.errored) settle(this.errored);
      else settle(isComplete() ? undefined : support.codedError('ERR_STREAM_PREMATURE_CLOSE'));
    };

    if (this.$closeEmitted || this.$errorEmitted || (!awaitsClose && isComplete())) {
      $tick(onClose);
    } else {
      if (reads && !this.readableEnded) $listen(this, 'end', onProgress, true, false);
      if (writes && !this.writableFinished) $listen(this, 'finish', onProgress, true, false);
      $listen(this, 'error', settle, false, false);
      $listen(this, 'close', onClose, true, false);
    }
    return () => {
      settled = true;
      $unlisten(this, 'end', onProgress);
      $unlisten(this, 'finish', onProgress);
      $unlisten(this, 'error', settle);
      $unlisten(this, 'close', onClose);
    };
  },

  $closesWhenDone() { return this.$autoDestroy && this.$emitsClose; },

  [Symbol.asyncDispose]() {
    this.destroy();
    return new Promise((resolve) => this.$whenFinished(true, true, () => resolve()));
  },
});

exports.Stream = Stream;
exports.BaseStream = BaseStream;

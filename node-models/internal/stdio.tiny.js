// The standard streams. Each may be a terminal, a pipe or a file, so each has the events of all three.
const Readable = require('internal/readable');
const Writable = require('internal/writable').Writable;
const support = require('internal/support');

function StandardInput() {
  Readable.call(this);
  this.$started = false;
}

$class(StandardInput, Readable, {
  label: 'standard input stream',
  types: ['tty.ReadStream', 'NodeJS.ReadStream'],
  events: ['keypress', 'timeout', 'finish', 'prefinish', 'drain'],
  optional: ['data'],
  instead: { line: 'data', input: 'data' },
}, {
  // Unlike a socket, it does not see the end of its input until something reads.
  _read() {
    if (this.$started) return;
    this.$started = true;
    this.$receive();
    this.$failure = $fault(() => {
      for (const name of ['timeout', 'drain', 'prefinish', 'finish']) if ($choose()) $emit(this, name);
      if ($choose()) $emit(this, 'keypress', $string(), $unknown());
      else this.destroy(support.failure());
    });
  },
  isTTY: $unknown(),
  setRawMode: support.self,
  setTimeout: support.setIdleTimeout,
  ref: support.self,
  unref: support.self,
});

function StandardOutput() {
  Writable.call(this);
  this.$failure = $fault(() => {
    for (const name of ['resize', 'drain', 'timeout']) if ($choose()) $emit(this, name);
    if ($choose()) this.destroy(support.failure());
  });
}

$class(StandardOutput, Writable, {
  label: 'standard output stream',
  types: ['tty.WriteStream', 'NodeJS.WriteStream'],
  events: ['resize', 'timeout'],
}, {
  $outlivesPipes: true,
  // Programs print a lot, and the writes are synchronous or as good as: they skip the queue.
  write(chunk, encoding, callback) {
    const done = callback || encoding;
    if (typeof done === 'function') $tick(() => done(null));
    return true;
  },
  isTTY: $unknown(),
  clearLine: support.controlTerminal,
  clearScreenDown: support.controlTerminal,
  cursorTo: support.controlTerminal,
  moveCursor: support.controlTerminal,
  setTimeout: support.setIdleTimeout,
  getColorDepth: support.anyNumber,
  getWindowSize: support.anything,
  hasColors: support.anything,
  setEncoding: support.self,
  ref: support.self,
  unref: support.self,
});

exports.StandardInput = StandardInput;
exports.StandardOutput = StandardOutput;
exports.stdin = new StandardInput();
exports.stdout = new StandardOutput();
exports.stderr = new StandardOutput();

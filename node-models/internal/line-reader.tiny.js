const EventEmitter = require('events');
const support = require('internal/support');

const TERMINAL_EVENTS = ['history', 'SIGCONT', 'SIGINT', 'SIGTSTP'];

// It consumes its input from the moment that it is made, whether or not anyone listens.
function Interface(first, output, completer, terminal) {
  const options = first.input ? first : { input: first, output, completer, terminal };
  const input = options.input;
  this.input = input;
  this.output = options.output;
  this.terminal = options.terminal === undefined ? !!this.output && this.output.isTTY : options.terminal;
  this.closed = false;
  this.paused = false;
  this.$answer = null;
  // A chunk completes one line or two, and the last line may lack its line break.
  this.$onData = () => {
    if (this.terminal) $emit(input, 'keypress', $string(), $unknown());
    this.$line();
    if ($choose()) this.$line();
  };
  this.$onEnd = () => {
    if ($choose()) $emit(this, 'line', $string());
    this.close();
  };
  this.$onError = (error) => $emit(this, 'error', error);
  if (options.completer) $escape(options.completer);
  support.listen(input, 'data', this.$onData);
  $listen(input, 'end', this.$onEnd, true, false);
  $listen(input, 'error', this.$onError, false, false);
  if (this.terminal) $listen(input, 'keypress', support.nothing, false, false);
  if (this.terminal && this.output) $listen(this.output, 'resize', support.nothing, false, false);
  input.resume();
  this.$keys = $fault(() => {
    for (const name of TERMINAL_EVENTS) if ($choose()) $emit(this, name, $unknown());
  });
  this.$stopWatching = support.onAbort(options, () => this.close());
}

$class(Interface, EventEmitter, {
  label: 'readline interface',
  types: ['readline.Interface', 'readline.ReadLine'],
  events: ['close', 'error', 'line', 'pause', 'resume', ...TERMINAL_EVENTS],
  once: ['close'],
  optional: ['line'],
  instead: { end: 'close', finish: 'close', data: 'line', input: 'line' },
}, {
  $line() {
    const answer = this.$answer;
    this.$answer = null;
    if (answer) answer($string());
    else $emit(this, 'line', $string());
  },
  question(query, options, callback) {
    this.$answer = callback || options;
    this.prompt();
  },
  close() {
    if (this.closed) return;
    this.pause();
    this.closed = true;
    $unlisten(this.input, 'data', this.$onData);
    $unlisten(this.input, 'end', this.$onEnd);
    $unlisten(this.input, 'error', this.$onError);
    $unlisten(this.input, 'keypress', support.nothing);
    if (this.output) $unlisten(this.output, 'resize', support.nothing);
    $cancel(this.$keys);
    this.$stopWatching();
    $emit(this, 'close');
  },
  [Symbol.dispose]() { this.close(); },
  pause() {
    if (this.paused) return this;
    this.input.pause();
    this.paused = true;
    $emit(this, 'pause');
    return this;
  },
  resume() {
    if (!this.paused) return this;
    this.input.resume();
    this.paused = false;
    $emit(this, 'resume');
    return this;
  },
  prompt() {
    this.resume();
    if (this.output) this.output.write($string());
  },
  write(text) {
    this.resume();
    if (typeof text === 'string' && text.includes('\n')) this.$line();
  },
  // As in Node, this does not check `closed`: a loop that starts late never ends.
  [Symbol.asyncIterator]() {
    return EventEmitter.on(this, 'line', { close: ['close'] }, () => $string());
  },
  getCursorPos: support.anything,
  getPrompt: support.anyString,
  setPrompt: support.nothing,
});

exports.Interface = Interface;

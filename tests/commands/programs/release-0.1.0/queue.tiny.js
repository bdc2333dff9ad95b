const EventEmitter = require('events');

function Queue() {
  EventEmitter.call(this);
  this.$isStarted = false;
  this.$timer = null;
}

$class(Queue, EventEmitter, {
  label: 'queue',
  types: ['queue.Queue'],
  events: ['job', 'drained', 'stalled', 'error', 'close', 'saved'],
  never: [],
  once: ['close'],
  optional: ['stalled'],
  unbuffered: ['job'],
  needs: { drained: 'nothing starts this queue' },
  instead: { end: 'drained' },
  peer: false,
  shared: false,
  fallible: false,
  complete: true,
}, {
  start() {
    if (this.$isStarted) return;
    this.$isStarted = true;
    $attempts(this);
    this.$timer = $timer(() => $emit(this, 'stalled', $number()), 1000, false);
    $peer(() => $emit(this, 'job', $string(), $unknown()));
    $fault(() => $emit(this, 'error', $unknown()));
    $io(() => $dispatch(this, 'drained'));
  },
  save(folder) {
    const operation = $file($path(folder, $derive('name', folder)), 'write');
    $io(() => {
      $fileDone(operation);
      if (!$fails() && $choose()) $microtask(() => $emit(this, 'saved'));
    });
  },
  watch(listener) {
    if ($listenerCount(this, 'job') === $listeners(this, 'job').length) $listen(this, 'job', listener, false, false);
  },
  unwatch(listener) {
    $unlisten(this, 'job', listener);
  },
  pipe(destination) {
    $piped(this, destination);
    $escape(destination);
  },
  delegate(script) {
    $runs(this, script);
    $peer(() => $emitPeer(this, $unknown()));
  },
  add() {
    $wroteAfterEnd(this);
  },
  close() {
    $cancel(this.$timer);
    $ended(this);
    $tick(() => $emit(this, 'close'));
    $immediate(() => $unlistenAll(this, undefined));
    $atExit(() => $exit());
  },
  $adopt() {
    this.start();
  },
});

exports.open = () => new Queue();

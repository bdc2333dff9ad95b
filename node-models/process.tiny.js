const EventEmitter = require('events');
const support = require('internal/support');

const SIGNALS = [
  'SIGABRT', 'SIGALRM', 'SIGBREAK', 'SIGBUS', 'SIGCHLD', 'SIGCONT', 'SIGFPE', 'SIGHUP', 'SIGILL', 'SIGINFO', 'SIGINT',
  'SIGIO', 'SIGIOT', 'SIGLOST', 'SIGPIPE', 'SIGPOLL', 'SIGPROF', 'SIGPWR', 'SIGQUIT', 'SIGSEGV', 'SIGSTKFLT', 'SIGSYS',
  'SIGTERM', 'SIGTRAP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU', 'SIGUNUSED', 'SIGURG', 'SIGUSR1', 'SIGUSR2', 'SIGVTALRM',
  'SIGWINCH', 'SIGXCPU', 'SIGXFSZ',
];
const RARE = [
  'disconnect', 'error', 'internalMessage', 'multipleResolves', 'rejectionHandled', 'uncaughtException',
  'uncaughtExceptionMonitor', 'unhandledRejection', 'warning', 'worker', 'workerMessage',
];

function Process() {
  this.$exiting = false;
  this.$receiving = false;
  this.exitCode = undefined;
  this.env = $unknown();
  this.argv = $unknown();
  this.execPath = $string();
  this.platform = $string();
  this.pid = $number();
  $atExit(() => {
    $emit(this, 'beforeExit', $number());
    this.$emitExit($number());
  });
  $fault(() => {
    for (const name of SIGNALS) if ($listenerCount(this, name) > 0 && $choose()) $emit(this, name, name, $number());
    for (const name of RARE) if ($listenerCount(this, name) > 0 && $choose()) $emit(this, name, $unknown(), $unknown());
  });
}

function on(name, listener) {
  EventEmitter.prototype.on.call(this, name, listener);
  if (name === 'message') this.$receiveMessages();
  return this;
}

$class(Process, EventEmitter, {
  label: 'process',
  types: ['NodeJS.Process'],
  events: ['beforeExit', 'exit', 'message', ...RARE, ...SIGNALS],
  instead: { close: 'exit', end: 'exit', quit: 'exit', SIGKILL: 'SIGTERM', SIGSTOP: 'SIGTSTP' },
  shared: true,
}, {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener) {
    EventEmitter.prototype.once.call(this, name, listener);
    if (name === 'message') this.$receiveMessages();
    return this;
  },
  // Started on demand, so that programs without a parent do not pay for the task.
  $receiveMessages() {
    if (this.$receiving) return;
    this.$receiving = true;
    $peer(() => $emit(this, 'message', $unknown(), $unknown()));
  },
  $emitExit(code) {
    if (this.$exiting) return;
    this.$exiting = true;
    $emit(this, 'exit', code);
  },
  nextTick(callback, ...args) { $tick(() => callback(...args)); },
  exit(code) {
    process.$emitExit(code);
    $exit();
  },
  abort() { $exit(); },
  send(message, handle, options, callback) {
    const done = callback || options || handle;
    if (typeof done === 'function') $tick(() => done(null));
    if (typeof handle === 'object') $escape(handle);
    return true;
  },
  cwd: () => $derive('cwd'),
  hrtime: () => $unknown(),
  memoryUsage: () => $unknown(),
  chdir: support.nothing,
  cpuUsage: support.anything,
  disconnect: support.nothing,
  emitWarning: support.nothing,
  getgid: support.anyNumber,
  getuid: support.anyNumber,
  kill: support.anything,
  loadEnvFile: support.nothing,
  resourceUsage: support.anything,
  setgid: support.nothing,
  setuid: support.nothing,
  umask: support.anyNumber,
  uptime: support.anyNumber,
});

const process = new Process();
process.hrtime.bigint = support.anything;
process.memoryUsage.rss = support.anyNumber;

// Getters, as in Node: most programs never touch these, and then the stream model does not run.
Object.defineProperty(process, 'stdin', { get: () => require('internal/stdio').stdin });
Object.defineProperty(process, 'stdout', { get: () => require('internal/stdio').stdout });
Object.defineProperty(process, 'stderr', { get: () => require('internal/stdio').stderr });
process.openStdin = () => process.stdin.resume();

module.exports = process;

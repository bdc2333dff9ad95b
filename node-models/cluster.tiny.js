const EventEmitter = require('events');
const childProcess = require('child_process');
const support = require('internal/support');

const WORKER_EVENTS = ['disconnect', 'error', 'exit', 'listening', 'message', 'online'];

// The primary's handle on a worker: it relays the events of a child process, to itself and to the cluster.
function Worker(cluster) {
  const child = childProcess.fork($string(), { silent: $unknown() });
  let online = false;
  const comeOnline = () => {
    if (online || !child.connected) return;
    online = true;
    $emit(this, 'online');
    $emit(cluster, 'online', this);
    $io(() => {
      if (!child.connected || $choose()) return;
      $emit(this, 'listening', $unknown());
      $emit(cluster, 'listening', this, $unknown());
    });
  };
  this.id = $number();
  this.process = child;
  $io(comeOnline);
  $listen(child, 'message', (message, handle) => {
    comeOnline();
    $emit(this, 'message', message, handle);
    $emit(cluster, 'message', this, message, handle);
  }, false, false);
  $listen(child, 'error', (error) => $emit(this, 'error', error), false, false);
  $listen(child, 'disconnect', () => {
    $emit(this, 'disconnect');
    $emit(cluster, 'disconnect', this);
  }, true, false);
  $listen(child, 'exit', (code, signal) => {
    $emit(this, 'exit', code, signal);
    $emit(cluster, 'exit', this, code, signal);
  }, true, false);
}

function kill() {
  this.process.kill();
}

$class(Worker, EventEmitter, {
  label: 'cluster worker',
  types: ['cluster.Worker'],
  events: WORKER_EVENTS,
  once: ['disconnect', 'exit', 'online'],
  optional: ['message'],
  instead: { death: 'exit', close: 'exit', ready: 'online' },
}, {
  send(message, handle, options, callback) { return this.process.send(message, handle, options, callback); },
  disconnect() {
    this.process.disconnect();
    return this;
  },
  kill,
  destroy: kill,
  isConnected() { return this.process.connected; },
  isDead() { return this.process.$exited; },
});

function Cluster() {
  this.isPrimary = $unknown();
  this.isMaster = this.isPrimary;
  this.isWorker = !this.isPrimary;
  this.Worker = Worker;
  this.$workers = [];
}

function setUp() {
  $tick(() => $emit(cluster, 'setup', $unknown()));
}

// Shared: any file of the process may fork, and `cluster.worker` is left unknown.
$class(Cluster, EventEmitter, {
  label: 'cluster',
  types: ['cluster.Cluster'],
  events: ['disconnect', 'exit', 'fork', 'listening', 'message', 'online', 'setup'],
  instead: { death: 'exit', close: 'exit' },
  shared: true,
}, {
  fork() {
    setUp();
    const worker = new Worker(cluster);
    cluster.$workers.push(worker);
    $tick(() => $emit(cluster, 'fork', worker));
    return worker;
  },
  setupPrimary: setUp,
  setupMaster: setUp,
  disconnect(callback) { support.later(callback); },
});
Object.defineProperty(Cluster.prototype, 'workers', support.opaqueMember((owner) => owner.$workers));

const cluster = new Cluster();
module.exports = cluster;

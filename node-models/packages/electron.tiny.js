// @versions >=7
// The messages between Electron's main process and its renderers. All else is unknown.
const EventEmitter = require('events');
const support = require('internal/support');

// An emit on one of these goes to the other end.
function ToMain() {}
$class(ToMain, null, { label: 'main process', channel: 'electron to main' }, {});

function ToHandler() {}
$class(ToHandler, null, { label: 'main process', channel: 'electron to handler' }, {});

function ToRenderer() {}
$class(ToRenderer, null, { label: 'renderer', channel: 'electron to renderer' }, {});

const toMain = new ToMain();
const toHandler = new ToHandler();
const toRenderer = new ToRenderer();

function sendToRenderer(name) {
  if (name !== 'error') $dispatch(toRenderer, name);
}

function sendToMain(name) {
  if (name !== 'error') $dispatch(toMain, name);
  return $unknown();
}

function WebContents() {}

$class(WebContents, null, { label: 'web contents' }, {
  send: sendToRenderer,
  postMessage(name, message, transferred) {
    if (name !== 'error') $dispatch(toRenderer, name);
    $escape(transferred);
  },
});
Object.setPrototypeOf(WebContents.prototype, $unknown());

function BrowserWindow(options) {
  $escape(options);
  this.webContents = new WebContents();
}
Object.setPrototypeOf(BrowserWindow.prototype, $unknown());
Object.setPrototypeOf(BrowserWindow, $unknown());

function MainEvent() {
  this.sender = new WebContents();
  this.reply = sendToRenderer;
}
Object.setPrototypeOf(MainEvent.prototype, $unknown());

// Started on demand, so that a process pays only for the side that it is on.
function receive(inbox, makeEvent) {
  if (inbox.$isReceiving) return;
  inbox.$isReceiving = true;
  $peer(() => $emitPeer(inbox, makeEvent(), $unknown(), $unknown(), $unknown(), $unknown(), $unknown()));
}

function on(name, listener) {
  $listen(this, name, listener, false, false);
  this.$receive();
  return this;
}

const receiving = {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener) {
    $listen(this, name, listener, true, false);
    this.$receive();
    return this;
  },
  $receive() { receive(this, () => new MainEvent()); },
};

function Handlers() {}
$class(Handlers, EventEmitter, { label: 'ipcMain object', peer: true, channel: 'electron to handler' }, receiving);

function IpcMain() {
  this.$handlers = new Handlers();
}

$class(IpcMain, EventEmitter, { label: 'ipcMain object', peer: true, channel: 'electron to main' }, {
  ...receiving,
  handle(name, handler) {
    $listen(this.$handlers, name, handler, false, false);
    this.$handlers.$receive();
  },
  handleOnce(name, handler) {
    $listen(this.$handlers, name, handler, true, false);
    this.$handlers.$receive();
  },
  removeHandler(name) { $unlistenAll(this.$handlers, name); },
});

function IpcRenderer() {}

$class(IpcRenderer, EventEmitter, { label: 'ipcRenderer object', peer: true, channel: 'electron to renderer' }, {
  ...receiving,
  $receive() { receive(this, support.anything); },
  send: sendToMain,
  sendSync: sendToMain,
  postMessage(name, message, transferred) {
    if (name !== 'error') $dispatch(toMain, name);
    $escape(transferred);
  },
  invoke(name) {
    if (name !== 'error') $dispatch(toHandler, name);
    return support.promiseLater();
  },
  sendToHost: support.nothing,
});

exports.BrowserWindow = BrowserWindow;
exports.ipcMain = new IpcMain();
exports.ipcRenderer = new IpcRenderer();
Object.setPrototypeOf(exports, $unknown());

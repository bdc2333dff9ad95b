const EventEmitter = require('events');
const files = require('internal/files');
const streams = require('internal/file-streams');
const support = require('internal/support');

// A change to a file's metadata counts as a read: it needs the file, and leaves its content alone.
exports.readFile = (path, options, callback) => files.later(files.touch(path, 'read'), callback || options, $unknown());
exports.stat = (path, options, callback) => files.later(files.touch(path, 'read'), callback || options, $unknown());
exports.lstat = (path, options, callback) => files.later(files.touch(path, 'read'), callback || options, $unknown());
exports.readlink = (path, options, callback) => files.later(files.touch(path, 'read'), callback || options, $string());
exports.realpath = (path, options, callback) =>
  files.later(files.touch(path, 'probe'), callback || options, files.locate(path));
exports.access = (path, mode, callback) => files.later(files.touch(path, 'probe'), callback || mode);
exports.readdir = (path, options, callback) => files.later(files.touch(path, 'list'), callback || options, $unknown());
exports.opendir = (path, options, callback) => files.later(files.touch(path, 'list'), callback || options, $unknown());
exports.writeFile = (path, data, options, callback) => files.later(files.write(path, options), callback || options);
exports.appendFile = (path, data, options, callback) => files.later(files.touch(path, 'append'), callback || options);
exports.truncate = (path, length, callback) => files.later(files.touch(path, 'write'), callback || length);
exports.mkdir = (path, options, callback) => files.later(files.touch(path, 'mkdir'), callback || options, $unknown());
exports.mkdtemp = (prefix, options, callback) => files.later([], callback || options, $string());
exports.rm = (path, options, callback) => files.later(files.touch(path, 'remove'), callback || options);
exports.rmdir = (path, options, callback) => files.later(files.touch(path, 'remove'), callback || options);
exports.unlink = (path, callback) => files.later(files.touch(path, 'remove'), callback);
exports.rename = (from, to, callback) => files.later(files.move(from, to), callback);
exports.copyFile = (from, to, mode, callback) => files.later(files.copy(from, to), callback || mode);
exports.cp = (from, to, options, callback) => files.later(files.copy(from, to), callback || options);
exports.link = (from, to, callback) => files.later(files.copy(from, to), callback);
exports.symlink = (target, path, type, callback) => files.later(files.touch(path, 'write'), callback || type);
exports.chmod = (path, mode, callback) => files.later(files.touch(path, 'read'), callback);
exports.chown = (path, user, group, callback) => files.later(files.touch(path, 'read'), callback);
exports.utimes = (path, accessed, modified, callback) => files.later(files.touch(path, 'read'), callback);
exports.open = (path, flags, mode, callback) =>
  files.later(files.touch(path, files.modeOfFlags(flags, 'read')), callback || mode || flags, $number());
exports.exists = (path, callback) => files.later(files.touch(path, 'probe'), () => callback($unknown()));
exports.exists[Symbol.for('nodejs.util.promisify.custom')] = (path) =>
  files.promise(files.touch(path, 'probe'), $unknown());

exports.readFileSync = (path) => files.now(files.touch(path, 'read'), $unknown());
exports.statSync = (path) => files.now(files.touch(path, 'read'), $unknown());
exports.lstatSync = (path) => files.now(files.touch(path, 'read'), $unknown());
exports.readlinkSync = (path) => files.now(files.touch(path, 'read'), $string());
exports.realpathSync = (path) => files.now(files.touch(path, 'probe'), files.locate(path));
exports.accessSync = (path) => files.now(files.touch(path, 'probe'));
exports.readdirSync = (path) => files.now(files.touch(path, 'list'), $unknown());
exports.opendirSync = (path) => files.now(files.touch(path, 'list'), $unknown());
exports.writeFileSync = (path, data, options) => files.now(files.write(path, options));
exports.appendFileSync = (path, data) => files.now(files.touch(path, 'append'));
exports.truncateSync = (path) => files.now(files.touch(path, 'write'));
exports.mkdirSync = (path) => files.now(files.touch(path, 'mkdir'), $unknown());
exports.mkdtempSync = (prefix) => files.now([], $string());
exports.rmSync = (path) => files.now(files.touch(path, 'remove'));
exports.rmdirSync = (path) => files.now(files.touch(path, 'remove'));
exports.unlinkSync = (path) => files.now(files.touch(path, 'remove'));
exports.renameSync = (from, to) => files.now(files.move(from, to));
exports.copyFileSync = (from, to) => files.now(files.copy(from, to));
exports.cpSync = (from, to) => files.now(files.copy(from, to));
exports.linkSync = (from, to) => files.now(files.copy(from, to));
exports.symlinkSync = (target, path) => files.now(files.touch(path, 'write'));
exports.chmodSync = (path, mode) => files.now(files.touch(path, 'read'));
exports.chownSync = (path, user, group) => files.now(files.touch(path, 'read'));
exports.utimesSync = (path, accessed, modified) => files.now(files.touch(path, 'read'));
exports.openSync = (path, flags) => files.now(files.touch(path, files.modeOfFlags(flags, 'read')), $number());
exports.existsSync = function (path) {
  $fileDone($file(files.locate(path), 'probe'));
  return $unknown();
};
exports.realpath.native = exports.realpath;
exports.realpathSync.native = exports.realpathSync;

// A descriptor is a number, which does not tell its file.
const onDescriptor = (descriptor, ...args) => files.later([], args.pop(), $unknown());
const onDescriptorSync = () => files.now([], $unknown());
exports.close = onDescriptor;
exports.closeSync = onDescriptorSync;
exports.fchmod = onDescriptor;
exports.fchmodSync = onDescriptorSync;
exports.fchown = onDescriptor;
exports.fchownSync = onDescriptorSync;
exports.fdatasync = onDescriptor;
exports.fdatasyncSync = onDescriptorSync;
exports.fstat = onDescriptor;
exports.fstatSync = onDescriptorSync;
exports.fsync = onDescriptor;
exports.fsyncSync = onDescriptorSync;
exports.ftruncate = onDescriptor;
exports.ftruncateSync = onDescriptorSync;
exports.futimes = onDescriptor;
exports.futimesSync = onDescriptorSync;
exports.read = onDescriptor;
exports.readSync = onDescriptorSync;
exports.readv = onDescriptor;
exports.readvSync = onDescriptorSync;
exports.write = onDescriptor;
exports.writeSync = onDescriptorSync;
exports.writev = onDescriptor;
exports.writevSync = onDescriptorSync;

exports.ReadStream = streams.ReadStream;
exports.WriteStream = streams.WriteStream;
exports.createReadStream = (path, options) => new streams.ReadStream(path, options);
exports.createWriteStream = (path, options) => new streams.WriteStream(path, options);

function FSWatcher(options) {
  this.$closed = false;
  this.$changes = $peer(() => $emit(this, 'change', $string(), $string()));
  this.$failure = $fault(() => $emit(this, 'error', support.failure()));
  this.$stopWatching = support.onAbort(options, () => this.close());
}

$class(FSWatcher, EventEmitter, {
  label: 'file watcher',
  types: ['fs.FSWatcher'],
  events: ['change', 'close', 'error'],
  once: ['close'],
  optional: ['change'],
  fallible: true,
  instead: { rename: 'change', add: 'change', unlink: 'change', changed: 'change' },
}, {
  close() {
    if (this.$closed) return;
    this.$closed = true;
    $cancel(this.$changes);
    $cancel(this.$failure);
    this.$stopWatching();
    $tick(() => $emit(this, 'close'));
  },
  ref: support.self,
  unref: support.self,
});

// A path that cannot be watched is thrown at once, so this is no attempt that a `try` misses.
exports.watch = function (path, options, listener) {
  const watcher = new FSWatcher(typeof options === 'object' ? options : undefined);
  const onChange = listener || options;
  if (typeof onChange === 'function') watcher.on('change', onChange);
  return watcher;
};

const statWatchers = [];

function StatWatcher(path) {
  this.$path = path;
  this.$changes = $peer(() => $emit(this, 'change', $unknown(), $unknown()));
}

$class(StatWatcher, EventEmitter, { label: 'stat watcher', types: ['fs.StatWatcher'], events: ['change', 'stop'] }, {
  stop() {
    $cancel(this.$changes);
    $tick(() => $emit(this, 'stop'));
  },
  ref: support.self,
  unref: support.self,
});

exports.watchFile = function (path, options, listener) {
  const watcher = new StatWatcher(path);
  statWatchers.push(watcher);
  return watcher.on('change', listener || options);
};

exports.unwatchFile = function (path) {
  for (const watcher of statWatchers) if (watcher.$path === path) watcher.stop();
};

exports.promises = require('fs/promises');

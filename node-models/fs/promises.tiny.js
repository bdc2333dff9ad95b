const EventEmitter = require('events');
const Readable = require('internal/readable');
const files = require('internal/files');
const streams = require('internal/file-streams');
const support = require('internal/support');

exports.readFile = (path) => files.promise(files.touch(path, 'read'), $unknown());
exports.stat = (path) => files.promise(files.touch(path, 'read'), $unknown());
exports.lstat = (path) => files.promise(files.touch(path, 'read'), $unknown());
exports.readlink = (path) => files.promise(files.touch(path, 'read'), $string());
exports.realpath = (path) => files.promise(files.touch(path, 'probe'), files.locate(path));
exports.access = (path) => files.promise(files.touch(path, 'probe'));
exports.readdir = (path) => files.promise(files.touch(path, 'list'), $unknown());
exports.opendir = (path) => files.promise(files.touch(path, 'list'), $unknown());
exports.truncate = (path) => files.promise(files.touch(path, 'write'));
exports.mkdir = (path) => files.promise(files.touch(path, 'mkdir'), $unknown());
exports.mkdtemp = (prefix) => files.promise([], $string());
exports.rm = (path) => files.promise(files.touch(path, 'remove'));
exports.rmdir = (path) => files.promise(files.touch(path, 'remove'));
exports.unlink = (path) => files.promise(files.touch(path, 'remove'));
exports.rename = (from, to) => files.promise(files.move(from, to));
exports.copyFile = (from, to) => files.promise(files.copy(from, to));
exports.cp = (from, to) => files.promise(files.copy(from, to));
exports.link = (from, to) => files.promise(files.copy(from, to));
exports.symlink = (target, path) => files.promise(files.touch(path, 'write'));
exports.chmod = (path, mode) => files.promise(files.touch(path, 'read'));
exports.chown = (path, user, group) => files.promise(files.touch(path, 'read'));
exports.utimes = (path, accessed, modified) => files.promise(files.touch(path, 'read'));

function FileHandle(path, mode) {
  this.fd = $number();
  this.$path = path;
  this.$writeMode = mode === 'append' ? 'append' : 'write';
}

function readHandle() {
  return files.promise(files.touch(this.$path, 'read'), $unknown());
}

// Reads and writes at positions of their own may overlap, so only those of the whole file are recorded.
$class(FileHandle, EventEmitter, {
  label: 'file handle',
  types: ['fs/promises.FileHandle'],
  events: ['close'],
  once: ['close'],
}, {
  readFile: readHandle,
  stat: readHandle,
  writeFile(data) { return afterDraining(data, files.touch(this.$path, this.$writeMode)); },
  appendFile(data) { return afterDraining(data, files.touch(this.$path, 'append')); },
  createReadStream(options) { return new streams.ReadStream(this.$path, { ...options, fd: this.fd }); },
  createWriteStream(options) { return new streams.WriteStream(this.$path, { ...options, fd: this.fd }); },
  close() {
    $emit(this, 'close');
    return support.promiseLater();
  },
  [Symbol.asyncDispose]() { return this.close(); },
  chmod: support.promiseLater,
  chown: support.promiseLater,
  datasync: support.promiseLater,
  read: support.promiseLater,
  readv: support.promiseLater,
  sync: support.promiseLater,
  truncate: support.promiseLater,
  utimes: support.promiseLater,
  write: support.promiseLater,
  writev: support.promiseLater,
});

exports.open = function (path, flags) {
  const mode = files.modeOfFlags(flags, 'read');
  return files.promise(files.touch(path, mode), new FileHandle(path, mode));
};

// The data to write may be a stream or a generator, which is then read to its end.
function afterDraining(data, operation) {
  if (typeof data !== 'object') return files.promise(operation);
  if (data.$reads === true) return data.toArray().then(() => files.promise(operation));
  if (!data[Symbol.asyncIterator] && !data.next) return files.promise(operation);
  return Readable.from(data).toArray().then(() => files.promise(operation));
}

exports.writeFile = (path, data, options) => afterDraining(data, files.write(path, options));
exports.appendFile = (path, data) => afterDraining(data, files.touch(path, 'append'));

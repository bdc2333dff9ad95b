// What the three faces of `fs` share. An operation is the list of the `$file` handles that it holds.
const support = require('internal/support');

// A `file:` URL stands for its path.
function locate(path) {
  return typeof path === 'object' && path !== null && typeof path.$location === 'string' ? path.$location : path;
}

exports.locate = locate;
exports.touch = (path, mode) => [$file(locate(path), mode)];
exports.move = (from, to) => [$file(locate(from), 'remove'), $file(locate(to), 'replace')];
exports.copy = (from, to) => [$file(locate(from), 'read'), $file(locate(to), 'write')];

exports.modeOfFlags = function (flags, otherwise) {
  if (typeof flags !== 'string') return otherwise;
  if (flags.includes('x')) return 'lock';
  if (flags.startsWith('a')) return 'append';
  return flags.startsWith('r') ? 'read' : 'write';
};

exports.write = (path, options) => exports.touch(path, exports.modeOfFlags(options && options.flag, 'write'));

exports.now = function (operation, result) {
  for (const handle of operation) $fileDone(handle);
  if ($fails()) throw support.failure();
  return result;
};

exports.later = function (operation, callback, result) {
  $io(() => {
    for (const handle of operation) $fileDone(handle);
    if (typeof callback !== 'function') return;
    if ($fails()) callback(support.failure());
    else callback(null, result, $unknown());
  });
};

exports.promise = function (operation, result) {
  return new Promise((resolve, reject) => {
    exports.later(operation, (error) => (error ? reject(error) : resolve(result)));
  });
};

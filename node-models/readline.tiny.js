const Interface = require('internal/line-reader').Interface;

function control(stream, first, second, callback) {
  const done = callback || second || first;
  if (typeof done === 'function') $tick(() => done(null));
  return true;
}

exports.Interface = Interface;
exports.createInterface = (options) => new Interface(options);
exports.emitKeypressEvents = function (stream) {
  $listen(stream, 'data', () => $emit(stream, 'keypress', $string(), $unknown()), false, false);
  stream.resume();
};
exports.clearLine = control;
exports.clearScreenDown = control;
exports.cursorTo = control;
exports.moveCursor = control;
exports.promises = require('readline/promises');

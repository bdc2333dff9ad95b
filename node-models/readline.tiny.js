const Interface = require('internal/line-reader').Interface;
const support = require('internal/support');

exports.Interface = Interface;
exports.createInterface = (input, output, completer, terminal) => new Interface(input, output, completer, terminal);
exports.emitKeypressEvents = function (stream) {
  $listen(stream, 'data', () => $emit(stream, 'keypress', $string(), $unknown()), false, false);
  stream.resume();
};
exports.clearLine = support.controlTerminal;
exports.clearScreenDown = support.controlTerminal;
exports.cursorTo = support.controlTerminal;
exports.moveCursor = support.controlTerminal;
exports.promises = require('readline/promises');

const Readable = require('internal/readable');

function consume(source) {
  const stream = source instanceof Readable ? source : Readable.from(source);
  return stream.toArray().then(() => $unknown());
}

exports.arrayBuffer = consume;
exports.blob = consume;
exports.buffer = consume;
exports.json = consume;
exports.text = consume;

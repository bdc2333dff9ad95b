const Transform = require('internal/duplex').Transform;
const support = require('internal/support');

function Zlib(options) {
  if (!(this instanceof Zlib)) return new Zlib(options);
  Transform.call(this, options);
}

$class(Zlib, Transform, {
  label: 'compression stream',
  types: [
    'zlib.BrotliCompress', 'zlib.BrotliDecompress', 'zlib.Deflate', 'zlib.DeflateRaw', 'zlib.Gunzip', 'zlib.Gzip',
    'zlib.Inflate', 'zlib.InflateRaw', 'zlib.Unzip', 'zlib.ZstdCompress', 'zlib.ZstdDecompress',
  ],
}, {
  _transform(chunk, encoding, callback) {
    $io(() => {
      if ($fails()) return callback(support.failure());
      if ($choose()) this.$addChunk($unknown());
      callback();
    });
  },
  // It finishes before it has flushed, so its last chunk comes after 'finish'.
  _final(callback) { callback(); },
  _flush(callback) {
    $io(() => {
      if ($choose()) this.$addChunk($unknown());
      callback();
    });
  },
  flush(kind, callback) { support.later(callback || kind); },
  params(level, strategy, callback) { support.later(callback); },
  close(callback) {
    if (callback) this.$whenFinished(true, true, callback);
    this.destroy();
  },
  reset: support.nothing,
  bytesWritten: $number(),
});

// Only decompression fails on bad input.
function Unzip(options) {
  if (!(this instanceof Unzip)) return new Unzip(options);
  $attempts(this);
  Transform.call(this, options);
}

$class(Unzip, Zlib, { fallible: true }, {
  // It ends by itself when other bytes follow the compressed data.
  _transform(chunk, encoding, callback) {
    Zlib.prototype._transform.call(this, chunk, encoding, (error) => {
      if (!error && $fails()) this.$addEof();
      callback(error);
    });
  },
});

const create = (options) => new Zlib(options);
const createUnzip = (options) => new Unzip(options);
const convert = (buffer, options, callback) => support.later(callback || options);

function convertSync() {
  if ($fails()) throw support.failure();
  return $unknown();
}

exports.BrotliCompress = Zlib;
exports.createBrotliCompress = create;
exports.brotliCompress = convert;
exports.brotliCompressSync = convertSync;

exports.BrotliDecompress = Unzip;
exports.createBrotliDecompress = createUnzip;
exports.brotliDecompress = convert;
exports.brotliDecompressSync = convertSync;

exports.Deflate = Zlib;
exports.createDeflate = create;
exports.deflate = convert;
exports.deflateSync = convertSync;

exports.DeflateRaw = Zlib;
exports.createDeflateRaw = create;
exports.deflateRaw = convert;
exports.deflateRawSync = convertSync;

exports.Gunzip = Unzip;
exports.createGunzip = createUnzip;
exports.gunzip = convert;
exports.gunzipSync = convertSync;

exports.Gzip = Zlib;
exports.createGzip = create;
exports.gzip = convert;
exports.gzipSync = convertSync;

exports.Inflate = Unzip;
exports.createInflate = createUnzip;
exports.inflate = convert;
exports.inflateSync = convertSync;

exports.InflateRaw = Unzip;
exports.createInflateRaw = createUnzip;
exports.inflateRaw = convert;
exports.inflateRawSync = convertSync;

exports.Unzip = Unzip;
exports.createUnzip = createUnzip;
exports.unzip = convert;
exports.unzipSync = convertSync;

exports.ZstdCompress = Zlib;
exports.createZstdCompress = create;
exports.zstdCompress = convert;
exports.zstdCompressSync = convertSync;

exports.ZstdDecompress = Unzip;
exports.createZstdDecompress = createUnzip;
exports.zstdDecompress = convert;
exports.zstdDecompressSync = convertSync;

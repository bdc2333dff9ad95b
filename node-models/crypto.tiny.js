const Transform = require('internal/duplex').Transform;
const Writable = require('internal/writable').Writable;
const support = require('internal/support');

function Hash(options) {
  Transform.call(this, options);
}

$class(Hash, Transform, { label: 'hash', types: ['crypto.Hash', 'crypto.Hmac'] }, {
  _transform(chunk, encoding, callback) { callback(); },
  _flush(callback) {
    this.$addChunk($unknown());
    callback();
  },
  update: support.self,
  digest: support.anything,
  copy: () => new Hash(),
});

function Cipher(options) {
  Transform.call(this, options);
}

$class(Cipher, Transform, {
  label: 'cipher',
  types: ['crypto.Cipher', 'crypto.Cipheriv', 'crypto.Decipher', 'crypto.Decipheriv'],
  fallible: true,
}, {
  _transform(chunk, encoding, callback) {
    if ($choose()) this.$addChunk($unknown());
    callback();
  },
  _flush(callback) {
    if ($fails()) return callback(support.failure());
    if ($choose()) this.$addChunk($unknown());
    callback();
  },
  update: support.anything,
  final: support.anything,
  getAuthTag: support.anything,
  setAAD: support.self,
  setAuthTag: support.self,
  setAutoPadding: support.self,
});

function Signature(options) {
  Writable.call(this, options);
}

$class(Signature, Writable, { label: 'signature stream', types: ['crypto.Sign', 'crypto.Verify'] }, {
  update: support.self,
  sign: support.anything,
  verify: support.anything,
});

// These run in the thread pool when their last argument is a callback, and at once when it is not.
function compute(...args) {
  const callback = args.pop();
  if (typeof callback !== 'function') return $unknown();
  support.later(callback);
}

exports.createHash = (algorithm, options) => new Hash(options);
exports.createHmac = (algorithm, key, options) => new Hash(options);
exports.createCipheriv = (algorithm, key, iv, options) => new Cipher(options);
exports.createDecipheriv = (algorithm, key, iv, options) => new Cipher(options);
exports.createSign = (algorithm, options) => new Signature(options);
exports.createVerify = (algorithm, options) => new Signature(options);
exports.randomUUID = support.anyString;

exports.checkPrime = compute;
exports.generateKey = compute;
exports.generateKeyPair = compute;
exports.generatePrime = compute;
exports.hkdf = compute;
exports.pbkdf2 = compute;
exports.randomBytes = compute;
exports.randomFill = compute;
exports.randomInt = compute;
exports.scrypt = compute;
exports.sign = compute;
exports.verify = compute;

exports.createPrivateKey = support.anything;
exports.createPublicKey = support.anything;
exports.createSecretKey = support.anything;
exports.generateKeyPairSync = support.anything;
exports.getRandomValues = support.anything;
exports.hash = support.anything;
exports.hkdfSync = support.anything;
exports.pbkdf2Sync = support.anything;
exports.privateDecrypt = support.anything;
exports.publicEncrypt = support.anything;
exports.randomFillSync = support.anything;
exports.scryptSync = support.anything;
exports.timingSafeEqual = support.anything;

const support = require('internal/support');

// An assertion that fails is out of the ordinary, like any failure.
function check() {
  if ($fails()) throw support.failure();
}

function assert() {
  check();
}

function run(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

function settle(action) {
  return new Promise((resolve) => resolve(typeof action === 'function' ? action() : action)).then(check, check);
}

assert.deepEqual = check;
assert.deepStrictEqual = check;
assert.doesNotMatch = check;
assert.equal = check;
assert.ifError = check;
assert.match = check;
assert.notDeepEqual = check;
assert.notDeepStrictEqual = check;
assert.notEqual = check;
assert.notStrictEqual = check;
assert.ok = check;
assert.partialDeepStrictEqual = check;
assert.strictEqual = check;
assert.throws = function (action, expected) {
  const error = run(action);
  if (typeof expected === 'function') $escape([expected, error]);
  if (!error) check();
};
assert.doesNotThrow = (action) => { action(); };
assert.rejects = settle;
assert.doesNotReject = settle;
assert.fail = function () { throw support.failure(); };
assert.strict = assert;

module.exports = assert;

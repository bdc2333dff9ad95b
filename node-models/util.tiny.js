const support = require('internal/support');

const CUSTOM = Symbol.for('nodejs.util.promisify.custom');

exports.inherits = function (Child, Parent) {
  Child.super_ = Parent;
  Object.setPrototypeOf(Child.prototype, Parent.prototype);
};

exports.promisify = function (original) {
  if (original[CUSTOM]) return original[CUSTOM];
  return function (...args) {
    return new Promise((resolve, reject) => {
      original.call(this, ...args, (error, value) => (error ? reject(error) : resolve(value)));
    });
  };
};
exports.promisify.custom = CUSTOM;

exports.callbackify = function (original) {
  return function (...args) {
    const callback = args.pop();
    original.apply(this, args).then(
      (value) => { $tick(() => callback(null, value)); },
      (error) => { $tick(() => callback(error)); },
    );
  };
};

exports.aborted = (signal) => new Promise((resolve) => { support.onAbort({ signal }, () => resolve()); });
exports.deprecate = (original) => original;
exports._extend = (target, source) => Object.assign(target, source);
exports.debuglog = () => support.nothing;
exports.debug = exports.debuglog;

exports.inspect = () => $string();
exports.inspect.custom = Symbol.for('nodejs.util.inspect.custom');
exports.inspect.defaultOptions = $unknown();
exports.inspect.colors = $unknown();
exports.inspect.styles = $unknown();
exports.format = support.anyString;
exports.formatWithOptions = support.anyString;
exports.stripVTControlCharacters = support.anyString;
exports.styleText = support.anyString;
exports.log = support.nothing;
exports.isDeepStrictEqual = support.anything;
exports.parseArgs = support.anything;
exports.isArray = (value) => Array.isArray(value);
exports.isFunction = (value) => typeof value === 'function';
exports.isString = (value) => typeof value === 'string';
exports.types = require('util/types');

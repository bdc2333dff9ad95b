'use strict';

const path = require('node:path');
const { load } = require('./addon.js');

/**
 * Fixes the working directory now, since the process may leave it before the work is done.
 * @param {import('./types.js').Options | import('./types.js').FormatOptions} options
 */
function serialize(options) {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError("the options must be an object, such as { paths: ['src'] }");
  }
  const cwd = options.cwd ?? '.';
  return JSON.stringify({ ...options, cwd: typeof cwd === 'string' ? path.resolve(cwd) : cwd }, (_key, value) =>
    // A half-typed buffer can hold a lone surrogate, which UTF-8 cannot.
    typeof value === 'string' ? value.toWellFormed() : value,
  );
}

/** @type {typeof import('./types.js').analyze} */
exports.analyze = async (options = {}) => JSON.parse(await load().analyze(serialize(options), false));

/** @type {typeof import('./types.js').analyzeSync} */
exports.analyzeSync = (options = {}) => JSON.parse(load().analyzeSync(serialize(options), false));

/** @type {typeof import('./types.js').createSession} */
exports.createSession = () => {
  const session = load().createSession();
  return {
    analyze: async (options = {}) => JSON.parse(await load().analyze(serialize(options), false, session)),
    analyzeSync: (options = {}) => JSON.parse(load().analyzeSync(serialize(options), false, session)),
  };
};

/** @type {typeof import('./types.js').graph} */
exports.graph = async (options = {}) => JSON.parse(await load().analyze(serialize(options), true));

/** @type {typeof import('./types.js').format} */
exports.format = (report, options = {}) =>
  load().format(JSON.stringify(report ?? null), serialize(typeof options === 'string' ? { format: options } : options));

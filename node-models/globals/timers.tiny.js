const timers = require('timers');

exports.setTimeout = timers.setTimeout;
exports.setInterval = timers.setInterval;
exports.setImmediate = timers.setImmediate;
exports.clearTimeout = timers.clearTimeout;
exports.clearInterval = timers.clearInterval;
exports.clearImmediate = timers.clearImmediate;

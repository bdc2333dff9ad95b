// @versions >=3 <5
exports.Emitter = require('internal/component-emitter').Emitter;

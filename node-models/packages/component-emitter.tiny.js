// @versions >=1 <3
module.exports = require('internal/component-emitter').Emitter;

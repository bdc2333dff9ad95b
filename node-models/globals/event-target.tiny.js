const targets = require('internal/event-target');

exports.EventTarget = targets.EventTarget;
exports.Event = targets.Event;
exports.CustomEvent = targets.CustomEvent;
exports.MessageEvent = targets.MessageEvent;

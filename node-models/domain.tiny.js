const EventEmitter = require('events');
const support = require('internal/support');

// The model does not follow which domain is active: once there is one, it may get any error.
function Domain() {
  EventEmitter.$hasDomains = true;
  $fault(() => $emit(this, 'error', $unknown()));
}

$class(Domain, EventEmitter, { label: 'domain', types: ['domain.Domain'] }, {
  run(action, ...args) { return action.apply(this, args); },
  bind: (callback) => function (...args) { return callback.apply(this, args); },
  intercept(callback) {
    const domain = this;
    return function (error, ...args) {
      if (error) $emit(domain, 'error', error);
      else return callback.apply(this, args);
    };
  },
  add(emitter) { $escape(emitter); },
  remove: support.nothing,
  enter: support.nothing,
  exit: support.nothing,
});

exports.Domain = Domain;
exports.create = () => new Domain();
exports.createDomain = exports.create;

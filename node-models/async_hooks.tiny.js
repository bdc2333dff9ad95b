const support = require('internal/support');

// The store is handed back by `getStore` somewhere else, which the model does not follow.
function AsyncLocalStorage() {}

$class(AsyncLocalStorage, null, { label: 'async local storage', types: ['async_hooks.AsyncLocalStorage'] }, {
  run(store, callback, ...args) {
    $escape(store);
    return callback(...args);
  },
  exit: (callback, ...args) => callback(...args),
  enterWith(store) { $escape(store); },
  getStore: support.anything,
  disable: support.nothing,
});

// Without a receiver, the callback gets that of each call.
function bind(callback, receiver) {
  return receiver === undefined ? callback : callback.bind(receiver);
}

function AsyncResource() {}

$class(AsyncResource, null, { label: 'async resource', types: ['async_hooks.AsyncResource'] }, {
  runInAsyncScope: (callback, receiver, ...args) => callback.apply(receiver, args),
  bind,
  emitDestroy: support.self,
});

AsyncLocalStorage.bind = (callback) => bind(callback, undefined);
AsyncResource.bind = (callback, type, receiver) => bind(callback, receiver);

exports.AsyncLocalStorage = AsyncLocalStorage;
exports.AsyncResource = AsyncResource;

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

function AsyncResource() {}

$class(AsyncResource, null, { label: 'async resource', types: ['async_hooks.AsyncResource'] }, {
  runInAsyncScope: (callback, receiver, ...args) => callback.apply(receiver, args),
  bind: (callback) => callback,
  emitDestroy: support.self,
});

AsyncLocalStorage.bind = (callback) => callback;
AsyncResource.bind = (callback) => callback;

exports.AsyncLocalStorage = AsyncLocalStorage;
exports.AsyncResource = AsyncResource;

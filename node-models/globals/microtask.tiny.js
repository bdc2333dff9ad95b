exports.queueMicrotask = function (callback) {
  $microtask(() => callback());
};

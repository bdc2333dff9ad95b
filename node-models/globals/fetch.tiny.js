const support = require('internal/support');

exports.fetch = function (resource, options) {
  if (options && options.body) $escape(options.body);
  return new Promise((resolve, reject) => {
    const stopWatching = support.onAbort(options, () => reject(options.signal.reason));
    $io(() => {
      stopWatching();
      if ($fails()) reject(support.failure());
      else resolve($unknown());
    });
  });
};

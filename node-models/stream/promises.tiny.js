const plumbing = require('internal/pipeline');

exports.finished = function (stream, options) {
  return new Promise((resolve, reject) => {
    const stop = plumbing.finished(stream, options || {}, (error) => {
      if (options && options.cleanup) stop();
      if (error) reject(error);
      else resolve();
    });
  });
};

exports.pipeline = function (...stages) {
  return new Promise((resolve, reject) => {
    const last = stages[stages.length - 1];
    const hasOptions = typeof last === 'object' && typeof last.on !== 'function' && !Array.isArray(last);
    const options = hasOptions ? stages.pop() : {};
    plumbing.pipeline(stages.length === 1 ? stages[0] : stages, options, (error, value) => {
      if (error) reject(error);
      else resolve(value);
    });
  });
};

exports.performance = require('perf_hooks').performance;

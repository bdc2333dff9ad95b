const url = require('url');

exports.URL = url.URL;
exports.URLSearchParams = url.URLSearchParams;

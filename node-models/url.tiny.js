const support = require('internal/support');

function locationOf(url) {
  if (url instanceof URL) return url.$location;
  return typeof url === 'string' && url.startsWith('file://') ? url.slice(7) : url;
}

// `$location` is the path that a `file:` URL stands for, so that `new URL('./x', import.meta.url)` names a file.
function URL(input, base) {
  if ($fails()) throw support.failure();
  this.$location = base === undefined ? locationOf(input) : $path(locationOf(base), '..', input);
  this.href = $string();
  this.searchParams = $unknown();
}

// A URL is also a valid options object for `http.request`, which reads the last four.
$class(URL, null, { label: 'URL', types: ['url.URL', 'globalThis.URL'] }, {
  toString() { return this.href; },
  toJSON() { return this.href; },
  agent: undefined,
  createConnection: undefined,
  headers: undefined,
  signal: undefined,
});

URL.canParse = support.anything;

exports.URL = URL;
exports.URLSearchParams = function () { return $unknown(); };
exports.fileURLToPath = locationOf;
exports.pathToFileURL = (path) => new URL(path);
exports.format = support.anyString;
exports.parse = support.anything;
exports.resolve = support.anyString;
exports.urlToHttpOptions = support.anything;

exports.parse = () => $unknown();
exports.decode = exports.parse;
exports.stringify = () => $string();
exports.encode = exports.stringify;
exports.escape = exports.stringify;
exports.unescape = exports.stringify;

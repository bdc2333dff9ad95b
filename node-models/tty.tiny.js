const stdio = require('internal/stdio');

exports.ReadStream = stdio.StandardInput;
exports.WriteStream = stdio.StandardOutput;
exports.isatty = () => $unknown();

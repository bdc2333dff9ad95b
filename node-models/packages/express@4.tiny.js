// @versions 4
// Unlike version 5, `app.listen` does not pass the server's errors to its callback.
module.exports = require('express');
module.exports.$isVersion4 = true;

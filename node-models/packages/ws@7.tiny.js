// @versions >=5 <8
// Unlike version 8, `addEventListener` takes any name, and `removeEventListener` also removes what `on` has added.
module.exports = require('ws');
module.exports.$isBeforeVersion8 = true;

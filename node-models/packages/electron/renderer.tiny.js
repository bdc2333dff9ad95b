// @versions >=7
module.exports = require('electron');

const queue = require('queue').open();
queue.on('error', () => {});
queue.on('drained', () => {});
queue.on('end', () => {});
queue.start();

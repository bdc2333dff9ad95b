const bus = (module.exports = new (require('events'))());
setTimeout(() => bus.emit('for users'));

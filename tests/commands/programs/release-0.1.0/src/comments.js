require('./public');
const job = new (require('events'))();
job.on('done', () => {});
// radar-disable-next-line dead-listener -- a reason
job.on('first', () => {});
job.on('second', () => {}); // radar-disable-line
/* radar-disable dead-listener, listener-race */
job.on('third', () => {});
/* radar-enable */
job.on('dnoe', () => {});
job.on('known', () => {});
job.emit('done'); // radar-disable-line dead-emit

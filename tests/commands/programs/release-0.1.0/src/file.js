// radar-disable-file dead-listener
new (require('events'))().on('never', () => {});

import { EventEmitter } from 'node:events';

class Queue extends EventEmitter {
  add(file) {
    this.emit('job', file);
  }

  finish(file) {
    this.emit('done', file);
  }

  fail(file) {
    this.emit('failed', file);
  }
}

export const queue = new Queue();

import { queue } from './queue.js';

export const totals = { done: 0, failed: 0 };

queue.on('done', () => totals.done++);
queue.on('failure', () => totals.failed++);

import { Server } from 'socket.io';
import { totals } from './metrics.js';
import { queue } from './queue.js';
import './resize.js';

const io = new Server(8080);
io.on('connection', (socket) => {
  socket.on('resize', (id) => queue.add(`uploads/${Number(id)}`));
});
queue.on('done', (file) => io.emit('thumbnail', file, totals));
queue.on('failed', (file) => console.error(`cannot resize ${file}`));

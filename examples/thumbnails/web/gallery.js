import { io } from 'socket.io-client';

const socket = io('http://localhost:8080');
socket.on('thumbnail', (file) => console.log(`${file}.png is ready`));
socket.emit('resize', 1);

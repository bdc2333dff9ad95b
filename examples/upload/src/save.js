import { createReadStream, createWriteStream } from 'node:fs';

export function save(from, to, onSaved) {
  const copy = createWriteStream(to);
  copy.on('end', onSaved);
  createReadStream(from).pipe(copy);
}

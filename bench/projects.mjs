// Generated projects, to measure growth.
import fs from 'node:fs';
import path from 'node:path';
import { home } from './packages.mjs';

/**
 * @param {string} name
 * @param {Record<string, string>} files
 */
function write(name, files) {
  const folder = path.join(home, name);
  fs.mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries({ 'package.json': '{}', ...files })) fs.writeFileSync(path.join(folder, file), text);
  return folder;
}

/** @param {number} index */
function service(index) {
  const steps = Array.from({ length: 12 }, (_, step) => `
  step${step}(job) {
    const result = { job, attempts: this.attempts++ };
    if (result.attempts > 100) return this.emit('failed', result);
    setImmediate(() => this.emit('step${step}', result));
  }
`);
  const wiring = steps.slice(1).map((_, step) => `service.on('step${step}', ({ job }) => service.step${step + 1}(job));`);
  return `const { EventEmitter } = require('events');
const bus = require('./bus');

class Service extends EventEmitter {
  attempts = 0;
${steps.join('')}}

const service = new Service();
${wiring.join('\n')}
service.on('step11', () => bus.emit('done:${index}'));
service.on('failed', console.error);
bus.on('start:${index}', (job) => service.step0(job));
bus.once('done:${index}', () => console.log('done'));
bus.emit('start:${index}', process.argv[2]);
`;
}

/**
 * One program of services that each have an emitter, and that share a bus.
 * @param {number} lines
 */
export function services(lines) {
  const indices = [...Array(Math.round(lines / service(0).split('\n').length)).keys()];
  return write(`services-${lines}`, {
    ...Object.fromEntries(indices.map((index) => [`service${index}.js`, service(index)])),
    'bus.js': "module.exports = new (require('events'))();\n",
    'main.js': indices.map((index) => `require('./service${index}');\n`).join(''),
  });
}

/**
 * Emitters with deferred emits that have nothing to do with each other, and one bug.
 * @param {number} count
 */
export function independentEmitters(count) {
  const emitters = Array.from({ length: count }, (_, index) =>
    `const e${index} = new Emitter();\ne${index}.once('done', () => {});\nsetImmediate(() => e${index}.emit('done'));\n`);
  const bug = "const odd = new Emitter();\nodd.emit('done');\nsetImmediate(() => odd.on('done', () => {}));\n";
  return write(`emitters-${count}`, { 'main.js': `const Emitter = require('events');\n${emitters.join('')}${bug}` });
}

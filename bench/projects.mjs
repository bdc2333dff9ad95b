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
  for (const [file, text] of Object.entries({ 'package.json': '{}', ...files })) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
  return folder;
}

/**
 * The numbers of as many files as come to some lines.
 * @param {number} lines
 * @param {(index: number) => string} text
 */
const indicesToFill = (lines, text) => [...Array(Math.round(lines / text(0).split('\n').length)).keys()];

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
  const indices = indicesToFill(lines, service);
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

/**
 * One program whose classes each extend an earlier one, and call each other through a table.
 * @param {number} lines
 */
export function hierarchy(lines) {
  const record = (/** @type {number} */ index) => `const kinds = require('./kinds');

module.exports = kinds.record${index} = class extends require('${index === 0 ? 'events' : `./record${(index - 1) >> 2}`}') {
${Array.from({ length: 12 }, (_, step) => `
  step${step}(key, value) {
    const child = (this.children[key] ??= new kinds[key](this));
    child.once('step${step}', () => this.emit('step${(step + 1) % 12}', child));
    this.emit('step${step}', { ...value, child });
    return child.step${(step + 5) % 12}(key, value[key]);
  }
`).join('')}
  children = {};
};
`;
  const indices = indicesToFill(lines, record);
  return write(`hierarchy-${lines}`, {
    ...Object.fromEntries(indices.map((index) => [`record${index}.js`, record(index)])),
    'kinds.js': 'module.exports = {};\n',
    'index.js': `${indices.map((index) => `require('./record${index}');\n`).join('')}module.exports = require('./kinds');\n`,
  });
}

/**
 * Workspaces of 2,500 lines each, which share the bus of another.
 * @param {number} lines
 */
export function workspaces(lines) {
  const indices = indicesToFill(2500, service);
  const workspace = (/** @type {number} */ number) => [
    [`app${number}/package.json`, `{ "name": "app${number}", "dependencies": { "bus": "*" } }`],
    [`app${number}/main.js`, indices.map((index) => `require('./service${index}');\n`).join('')],
    ...indices.map((index) => [`app${number}/service${index}.js`, service(index).replace('./bus', 'bus')]),
  ];
  return write(`workspaces-${lines}`, {
    ...Object.fromEntries([...Array(lines / 2500).keys()].flatMap(workspace)),
    'package.json': '{ "workspaces": ["*"] }',
    'bus/package.json': '{ "name": "bus" }',
    'bus/index.js': "module.exports = new (require('events'))();\n",
  });
}

/**
 * Workspaces of one line that each listen to a class of a library.
 * @param {string} name
 * @param {number} count
 * @param {Record<string, string>} library
 */
function withDependents(name, count, library) {
  const app = (/** @type {number} */ number) => [
    [`app${number}/package.json`, `{ "name": "app${number}", "dependencies": { "kit": "*" } }`],
    [`app${number}/main.js`, `new (require('kit').Service${number})().on('step0', console.log).step0();\n`],
  ];
  return write(`${name}-${count}`, {
    ...Object.fromEntries([...Array(count).keys()].flatMap(app)),
    ...library,
    'package.json': '{ "workspaces": ["*"] }',
    'kit/package.json': '{ "name": "kit" }',
  });
}

/**
 * On a library of 50,000 lines.
 * @param {number} count
 */
export function dependents(count) {
  const indices = indicesToFill(50_000, service);
  return withDependents('dependents', count, {
    ...Object.fromEntries(indices.map((index) => [`kit/service${index}.js`, `${service(index)}module.exports = Service;\n`])),
    'kit/bus.js': "module.exports = new (require('events'))();\n",
    'kit/index.js': indices.map((index) => `exports.Service${index} = require('./service${index}');\n`).join(''),
  });
}

/**
 * The worst case: a library whose streams make it almost too costly for each dependent to follow its code.
 * @param {number} count
 */
export function dependentsOfSmallLibrary(count) {
  const exported = [...Array(20).keys()].map((index) => `exports.Service${index} = Service;\n`);
  return withDependents('small-library', count, {
    'kit/index.js': `const { PassThrough } = require('stream');
class Service extends require('events') {
  step0() { setImmediate(() => this.emit('step0')); }
}
process.stdin${'.pipe(new PassThrough())'.repeat(16)}.resume();
${exported.join('')}`,
  });
}

// Holds the language's built-ins against Node, in each of the three passes: a built-in is exact or unknown.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import vm from 'node:vm';
import { EXACT, OPEN } from './built-in-cases.mjs';

const require = createRequire(import.meta.url);
const radar = require('../../js/index.js');
const read = (file) => fs.readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');
const PRELUDE = read('node-models/language/prelude.tiny.js');

const casesOf = (table, isExact) => Object.values(table).flat().map((expression) => ({ expression, isExact }));
const quiet = Object.fromEntries(Object.keys(console).map((name) => [name, () => {}]));

async function evaluate(expression) {
  const value = await vm.compileFunction(`return (async () => ${expression})()`, ['require', 'console'])(require, quiet);
  assert.notEqual(Object(value), value, `${expression} gives an object`);
  return value;
}

/** The survey must let the value name an event. A pass that takes a branch shows that by the late listener in it. */
const probe = (expression, value) => `const EventEmitter = require('events');
const named = new EventEmitter(), same = new EventEmitter(), other = new EventEmitter();
named.on(${JSON.stringify(`is ${value}`)}, () => {});
(async () => {
  const value = ${expression};
  named.emit(\`is \${value}\`);
  if (value === ${JSON.stringify(value)}) { same.emit('same');
    same.on('same', () => {});
  } else { other.emit('other');
    other.on('other', () => {});
  }
})();
`;
const LINES = { listen: 3, same: 8, other: 10 };

test('every value that Radar gives a built-in covers the one that Node gives, and is that value where it is exact', async () => {
  const cases = [...casesOf(EXACT, true), ...casesOf(OPEN, false)];
  const files = { 'package.json': '{}' };
  for (const [index, it] of cases.entries()) {
    Object.assign(it, { file: `c${index}.js`, value: await evaluate(it.expression) });
    files[it.file] = probe(it.expression, it.value);
  }
  const options = { cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files };
  const [{ nodes, edges }, report] = await Promise.all([radar.graph(options), radar.analyze(options)]);
  assert.deepEqual(report.notices, []);
  const placesOf = (items) => new Set(items.map((it) => `${it.file}:${it.line}`));
  const targets = (kind) => placesOf(edges.filter((edge) => edge.kind === kind).map((edge) => nodes[edge.to]));
  const [called, ordered] = [targets('emit'), targets('may-happen-before')];
  const replayed = placesOf(report.diagnostics.filter((it) => it.related.some((step) => step.line === it.line - 1)));
  const problems = cases.flatMap(({ file, expression, value, isExact }) => {
    const [listen, same, other] = Object.values(LINES).map((line) => `${file}:${line}`);
    const faults = [
      !called.has(listen) && 'the survey rules it out',
      !ordered.has(same) && 'the order pass rules it out',
      !replayed.has(same) && (isExact || replayed.has(other)) && 'no replay has it',
      isExact && replayed.has(other) && 'a replay has another',
    ];
    return faults.filter(Boolean).map((fault) => `${expression} is ${value}, but ${fault}`);
  });
  assert.deepEqual(problems, [], problems.join('\n'));
});

/** Runs the prelude with empty natives, for the names of all that it defines. */
function builtIns() {
  const define = (object, key, value) => Object.defineProperty(object, key, { value, enumerable: true, writable: true });
  const natives = {
    'Object.assign': Object.assign,
    'Object.define': define,
    'Object.defineGetter': define,
    'Object.setPrototypeOf': (object) => object,
    'String.wellKnownSymbol': Symbol,
  };
  const isObject = (name) => !name.includes('.') || name.endsWith('.prototype');
  const $builtin = (name) => (natives[name] ??= isObject(name) ? {} : function () {});
  vm.compileFunction(PRELUDE, ['$builtin', '$string', '$unknown'])($builtin, String, () => {});
  const holders = Object.entries(natives.global).filter(([name]) => !name.startsWith('$'));
  const prototypes = holders.map(([name, holder]) => [`${name}.prototype`, holder.prototype ?? {}]);
  prototypes.push(...['Generator.prototype', 'Iterator.prototype'].map((name) => [name, natives[name]]));
  const members = [...holders, ...prototypes].flatMap(([name, holder]) =>
    holder === natives.global ? [] : Object.keys(holder).filter((key) => holder[key] !== undefined).map((key) => `${name}.${key}`),
  );
  const namespaces = ['Reflect', 'JSON', 'console'];
  const names = [...holders.map(([name]) => name).filter((name) => !namespaces.includes(name)), ...members];
  return names.filter((name) => !/\.(prototype|constructor)$|.Error\.prototype\.name$/.test(name));
}

test('every built-in of the prelude has a case that uses it', () => {
  const entries = [...Object.entries(EXACT), ...Object.entries(OPEN)];
  const isTried = (name) =>
    entries.some(([names, expressions]) => names.split(' ').includes(name) && expressions.join().includes(name.split('.').at(-1)));
  const names = builtIns();
  assert.ok(names.includes('Array.prototype.sort'));
  assert.deepEqual(names.filter((name) => !isTried(name)), []);
});

test('every native of the language is reached through the prelude', () => {
  const folder = 'src/interp/natives';
  const sources = fs.readdirSync(new URL(`../../${folder}`, import.meta.url)).map((file) => read(`${folder}/${file}`));
  const natives = [...sources.join('').matchAll(/^ {4}\w+ = "(\w+\.\w+)",$/gm)].map((match) => match[1]);
  assert.ok(natives.includes('Array.sort'));
  assert.deepEqual(natives.filter((name) => !PRELUDE.includes(`$builtin('${name}')`)), []);
});

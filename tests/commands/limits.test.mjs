// Huge and endless-looking input, through the command and through the API, under caps on memory and processor time.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, places, project, repository, run, launcher } from '../support/project.mjs';

/** The threads' stacks count toward the memory, although they are hardly touched. */
const CAPS = 'ulimit -d 5000000 -t 300; exec "$@"';
const THROUGH_API = `require(process.argv[1]).analyze({ threads: 2 }).then((report) => console.log(JSON.stringify(report)))`;

function checkBothWays(folder) {
  const capped = (...args) => run(folder, 'bash', ['-c', CAPS, 'bash', process.execPath, ...args]);
  const command = capped(launcher, '--format', 'json', '--threads', '2');
  const host = capped('-e', THROUGH_API, repository);
  assert.deepEqual([command.signal, host.signal, host.status], [null, null, 0], command.stderr + host.stderr);
  assert.deepEqual(JSON.parse(host.stdout), JSON.parse(command.stdout));
  return { ...JSON.parse(command.stdout), status: command.status };
}

function assertRefusedByLimit(folder, message, name = 'huge.js') {
  const report = checkBothWays(folder);
  assert.deepEqual([report.status, places(report)], [2, ['job.js:3']]);
  assert.deepEqual(report.notices.map(({ kind, file }) => [kind, file]), [['limit', name]]);
  assert.match(report.notices[0].message, message);
}

const NESTED = { parentheses: ['(', ')'], arrays: ['[', ']'], blocks: ['{', '}'], 'template literals': ['`${', '}`'] };
for (const [what, [open, close]] of Object.entries(NESTED)) {
  test(`100,000 nested ${what} are refused`, () => {
    assertRefusedByLimit(project({ 'job.js': BUG, 'huge.js': `${open.repeat(100_000)}1${close.repeat(100_000)}` }), /nest/);
  });
}

test('nesting is limited in a script of a component, and in Flow types', () => {
  const nested = `${'('.repeat(100_000)}1${')'.repeat(100_000)}`;
  assertRefusedByLimit(project({ 'job.js': BUG, 'huge.vue': `<script>${nested}</script>` }), /nest/, 'huge.vue');
  assertRefusedByLimit(project({ 'job.js': BUG, 'huge.js': `// @flow\ntype Deep = ${nested};` }), /limit/);
});

test('a 200 MB file is refused', () => {
  const folder = project({ 'job.js': BUG, 'huge.js': '' });
  fs.truncateSync(path.join(folder, 'huge.js'), 200 << 20);
  assertRefusedByLimit(folder, /200 MB, past the limit of \d+ MB/);
});

const numbered = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const bundled = (n) => `function module${n}(exports, value) {
  /* ${'A licence and some documentation. '.repeat(8)} */
  exports.size = value.length + ${n};
  return exports.size > 3 ? [exports, value] : { name: 'module ${n}' };
}\n`;

/** The code of each goes into job.js after the bug, which must still be found. */
const WITHIN_LIMITS = {
  'a 10 MB bundle': { code: numbered(24_000, bundled).join('') },
  'a chain of 50,000 terms': { code: `console.log(${numbered(50_000, (n) => `'${n}'`).join('+')});` },
  'a chain of 5,000 imports': {
    code: "require('./chain/0');",
    files: Object.fromEntries(numbered(5000, (n) => [`chain/${n}.js`, n < 4999 ? `exports.next = require('./${n + 1}');` : ''])),
  },
  'a page of 100,000 unclosed tags': { code: '', files: { 'page.html': `<script>let a;</script>${'<a b="c" <é'.repeat(100_000)}` } },
  'endless recursion': { code: 'function down(n) { return down({ n }) + up([n]); }\nfunction up(n) { return down(() => n); }\ndown(0);' },
  'a growing string': {
    code: "const bus = new EventEmitter();\nbus.on('a', () => {});\nfor (let name = 'a'; ; name += name) bus.emit(name);",
  },
  'a cycle of emits': {
    code: "const bus = new EventEmitter();\nbus.on('a', () => bus.emit('b'));\nbus.on('b', () => bus.emit('a'));\nbus.emit('a');",
  },
  'listeners that register listeners': {
    code: `const bus = new EventEmitter();
function again() { bus.once('a', () => { again(); again(); setImmediate(() => bus.emit('a')); }); }
again();
bus.emit('a');`,
  },
};

for (const [what, { code, files }] of Object.entries(WITHIN_LIMITS)) {
  test(`${what} is analysed`, () => {
    const report = checkBothWays(project({ 'job.js': BUG + code, ...files }));
    assert.deepEqual([report.status, places(report)[0]], [1, 'job.js:3']);
  });
}

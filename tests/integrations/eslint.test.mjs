import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import { ESLint } from 'eslint';
import radar from 'event-radar/eslint';
import { BUG, CLEAN, project, write } from '../support/project.mjs';

const api = createRequire(import.meta.url)('event-radar');

const eslint = (cwd, rules = {}, options = {}) =>
  new ESLint({ cwd, overrideConfigFile: true, overrideConfig: [radar.configs.recommended, { rules }], ...options });

const problems = (results) =>
  results.flatMap(({ filePath, messages }) =>
    messages.map(({ line, column, severity, ruleId }) => `${path.basename(filePath)}:${line}:${column} ${severity} ${ruleId}`),
  );

const JOB = "const job = new (require('events'))();\nsetTimeout(() => job.emit('done'));\nmodule.exports = job;";
const USER = "require('./job').on('done', () => {});";

test('one analysis gives the findings of all files, as errors where they are proved', async (t) => {
  const analyzeSync = t.mock.method(api, 'analyzeSync');
  const folder = project({
    'a.js': `'\u2028';${BUG}`,
    'b.js': BUG.replace('});', '}); // eslint-disable-line radar/dead-listener'),
    'job.js': JOB,
    'unheard.js': `${BUG}require('unknown')(job);`,
    'user.js': USER,
  });
  const results = await eslint(folder).lintFiles('.');
  assert.deepEqual(problems(results), ['a.js:4:5 2 radar/dead-listener', 'unheard.js:3:5 1 radar/possible-dead-listener']);
  assert.match(results[0].messages[0].message, /'dnoe' can never run; .*'done'/);
  assert.equal(results[3].messages[0].suggestions[0].fix.text, '"done"');
  assert.equal(analyzeSync.mock.callCount(), 1);
});

test('unsaved text counts, and so does a change in another file', async () => {
  const folder = project({ 'job.js': JOB, 'user.js': USER });
  const lint = async (text) => problems(await eslint(folder).lintText(text, { filePath: 'user.js' })).length;
  assert.deepEqual([await lint(USER), await lint(USER.replace('done', 'dnoe')), await lint(USER)], [0, 1, 0]);
  write(folder, { 'job.js': JOB.replace('done', 'dnoe') });
  assert.equal(await lint(USER), 1);
});

test('--fix mends what is proved', async () => {
  const [result] = await eslint(project({ 'a.js': BUG }), {}, { fix: true }).lintFiles('.');
  assert.deepEqual([result.output, result.messages], [CLEAN, []]);
});

test('a rule that is off by default can be switched on', async () => {
  const folder = project({ 'a.js': `${CLEAN}function unused() {}` });
  assert.deepEqual(problems(await eslint(folder).lintFiles('.')), []);
  const rules = { 'radar/unreachable-function': 'warn', 'radar/possible-unreachable-function': 'warn' };
  assert.match(problems(await eslint(folder, rules).lintFiles('.')).join(), /^a\.js:6:\d+ 1 radar\/.*unreachable-function$/);
});

test('a file that Radar cannot check is not shown as clean', async () => {
  const folder = project({ 'a.js': CLEAN, 'radar.config.json': { rule: {} } });
  await assert.rejects(eslint(folder).lintFiles('a.js'), /unknown key 'rule'/);

  const program = { type: 'Program', body: [], tokens: [], comments: [], range: [0, 0], loc: { start: { line: 1, column: 0 }, end: { line: 1, column: 0 } } };
  const overrideConfig = [radar.configs.recommended, { languageOptions: { parser: { parse: () => program } } }];
  const results = await eslint(project({ 'a.js': 'a |> b' }), {}, { overrideConfig }).lintFiles('.');
  assert.deepEqual(problems(results), ['a.js:1:1 2 radar/incomplete']);
});

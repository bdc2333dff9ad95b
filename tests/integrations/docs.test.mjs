// Runs the examples of the pages for users, each in a project that has Radar installed and one bug.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { format } from 'event-radar';
import { BUG, check, gitProject, launcher, link, places, radar, read, repository, run, succeed, write } from '../support/project.mjs';

const FINDING = /dead-listener/;

function installed(files) {
  const folder = gitProject({});
  write(folder, { 'src/job.js': BUG, ...files });
  succeed(folder, 'git', 'add', '--all');
  link(folder, 'node_modules/event-radar', repository);
  link(folder, 'node_modules/.bin/radar', launcher);
  return folder;
}

/** Gives all that the script prints. */
function sh(folder, script) {
  const PATH = [folder, repository].map((root) => path.join(root, 'node_modules/.bin')).concat(process.env.PATH).join(path.delimiter);
  const { stdout, stderr } = run(folder, 'sh', ['-c', script], { PATH });
  return stdout + stderr;
}

const lastStep = (yaml) => yaml.match(/^- run: (.*radar.*)$/m)[1];
const keys = (object) => Object.keys(object).sort();

/** For each page, what each of its blocks must do, in order. `null` is for a block that is not an example to run. */
const PAGES = {
  'api.md': [
    (code) => assert.match(sh(installed({ 'check.mjs': code }), 'node check.mjs'), /src\/job\.js:3:5[^]*src\/unsaved\.js:1:/),
    (code) => assert.match(sh(installed({ 'vite.config.mjs': code }), 'vite build --ssr src/job.js'), FINDING),
    (code) => assert.match(sh(installed({ 'eslint.config.mjs': code }), 'eslint src'), /3:5 +error .* radar\/dead-listener/),
  ],
  'configuration.md': [
    (code) => assert.deepEqual(places(check(installed({ 'radar.config.json': code, 'vendor/a.js': BUG }))), ['src/job.js:3']),
    (code) => {
      const report = check(installed({ 'src/job.js': `const bus = new (require('events'))();\n${code}` }));
      assert.deepEqual([report.diagnostics, report.summary.suppressed], [[], 2]);
    },
    (code) => assert.match(sh(installed({}), code), /written with 1 finding[^]*0 errors[^]*written with 1 finding, 0 removed/),
    (code) => {
      const save = "const copy = require('fs').createWriteStream('a');\ncopy.on('end', onSaved);";
      assert.deepEqual(places(check(installed({ 'radar-baseline.json': code, 'src/save.js': save }))), ['src/job.js:3']);
    },
  ],
  'hooks-and-ci.md': [
    (code) => assert.match(sh(installed({}), code), FINDING),
    (code) => assert.match(sh(installed({ 'package.json': code }), 'lint-staged'), FINDING),
    (code) => assert.match(sh(installed({}), lastStep(code)), /^::error file=src\/job\.js/),
    (code) => {
      const folder = installed({});
      sh(folder, lastStep(code));
      assert.match(read(folder, code.match(/sarif_file: (.*)/)[1]), FINDING);
    },
  ],
  'output.md': [
    (code) => {
      const [shown, real] = [JSON.parse(code), check(installed({}))];
      assert.match(format(shown), FINDING);
      assert.deepEqual([keys(shown.diagnostics[0]), keys(shown.summary)], [keys(real.diagnostics[0]), keys(real.summary)]);
    },
    (code) => {
      const [shown, real] = [JSON.parse(code), JSON.parse(radar(installed({}), 'graph').stdout)];
      const listen = ({ kind }) => kind === 'listen';
      for (const part of ['nodes', 'edges']) assert.deepEqual(keys(shown[part].find(listen)), keys(real[part].find(listen)));
    },
  ],
  'cli.md': [null],
  'editor.md': [null],
  'projects.md': [],
};

const blocksOf = (page) => [...read(repository, page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(([, language, code]) => ({ language, code }));

for (const [page, examples] of Object.entries(PAGES)) {
  test(`the examples of docs/${page} work`, () => {
    const blocks = blocksOf(`docs/${page}`);
    assert.equal(blocks.length, examples.length, 'each block needs an entry in this test');
    blocks.forEach(({ code }, index) => examples[index]?.(code));
  });
}

test('the model of docs/models.md works', () => {
  const [config, model] = blocksOf('docs/models.md').slice(-2);
  const files = { 'radar.config.json': config.code, 'models/job-queue.tiny.js': model.code };
  const report = check(installed({ ...files, 'src/job.js': "new (require('job-queue').Queue)().on('end', () => {});" }));
  assert.deepEqual(report.diagnostics.map(({ fix }) => fix.text), ["'close'"]);
});

test("the README's runs on the examples print what it shows", () => {
  const runs = blocksOf('README.md').filter(({ code }) => code.startsWith('$ radar examples/'));
  assert.ok(runs.length > 0);
  for (const { code } of runs) {
    const [, command, output] = code.match(/^\$ radar (.*)\n([^]*)$/);
    assert.equal(radar(repository, ...command.split(' ')).stdout, output);
  }
});

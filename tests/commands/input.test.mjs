// Files as people save them, and files that are broken.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BUG, CLEAN, check, gitProject, link, places, project, radar, succeed, write } from '../support/project.mjs';

const BOM = '\ufeff';
const utf16 = (text) => Buffer.from(BOM + text, 'utf16le');
const beforeSite = (text) => BUG.replace('job.on(', `${text}job.on(`);
const inScript = (markup) => `${markup}<script>${BUG}</script>`;

/** Each has a file's name, its content, and the line and column of the finding. */
const SAVED = {
  'with a BOM': ['a.js', BOM + BUG, 3, 5],
  'with a BOM, on one line': ['a.js', BOM + BUG.replaceAll('\n', ' '), 1, BUG.indexOf('on("') + 1],
  'with CRLF': ['a.js', `// note\n${BUG}`.replaceAll('\n', '\r\n'), 4, 5],
  'with lone CRs': ['a.js', `// note\n${BUG}`.replaceAll('\n', '\r'), 4, 5],
  'as UTF-16 LE': ['a.js', utf16(beforeSite('/*é*/')), 3, 10],
  'as UTF-16 BE': ['a.js', utf16(beforeSite('/*é*/')).swap16(), 3, 10],
  'as Latin-1': ['a.js', Buffer.from(beforeSite("'é';/*ü*/"), 'latin1'), 3, 14],
  'with a shebang and no extension': ['bin/tool', `#!/usr/bin/env node\n${BUG}`, 4, 5],
  'with tabs': ['a.js', beforeSite('\t\t'), 3, 7],
  'with an emoji before the site': ['a.js', beforeSite("'😀';"), 3, 10],
  'with U+2028 in a string': ['a.js', beforeSite("'\u2028';"), 3, 9],
  'in sloppy mode': ['a.js', `${BUG}var await = 010, yield; with (Math) { leaked = PI; } return;`, 3, 5],
  'with JSX in a .js file': ['a.js', `${BUG}const view = <p>it's {1}</p>;`, 3, 5],
  'that is a Vue component, as UTF-16 with CRLF': ['a.vue', utf16(inScript('<p>é😀</p>').replaceAll('\n', '\r\n')), 3, 5],
  'that is a Svelte component, with lone CRs': ['a.svelte', inScript('<p>é</p>\n').replaceAll('\n', '\r'), 4, 5],
  'that is an Astro component, with a BOM and CRLF': ['a.astro', `${BOM}---\n${BUG}---\n<p />`.replaceAll('\n', '\r\n'), 4, 5],
  'that is a page, as Latin-1 on one line': ['a.html', Buffer.from(inScript('é').replaceAll('\n', ' '), 'latin1'), 1, BUG.indexOf('on("') + 10],
};

for (const [how, [name, content, line, column]] of Object.entries(SAVED)) {
  test(`a file ${how}`, () => {
    const folder = project({ [name]: content });
    const { diagnostics, notices } = check(folder);
    assert.deepEqual([diagnostics.map((found) => [found.file, found.line, found.column]), notices], [[[name, line, column]], []]);
    assert.ok(radar(folder).stdout.includes(`┌─ ${name}:${line}:${column}\n`));
  });
}

test('package.json may have a BOM, and tsconfig.json comments and parents that are not installed', () => {
  const report = check(
    project({
      'package.json': BOM + JSON.stringify({ imports: { '#name': './src/name.ts' } }),
      'tsconfig.json': `${BOM}{ // shared\n "extends": ["@absent/tsconfig", "./config/base"], }`,
      'config/base.json': utf16('{ /* aliases */ "compilerOptions": { "paths": { "@/*": ["../src/*"] } } }'),
      'src/bus.ts': "import { EventEmitter } from 'events';\nexport const bus = new EventEmitter();",
      'src/types.d.ts': 'export type Name = string;',
      'src/name.ts': "export * from './types.js';\nexport const DONE = 'done';",
      'src/main.ts': `import { bus } from '@/bus';
import { DONE } from '#name';
bus.on('dnoe', () => {});
bus.on('done', () => {});
bus.emit(DONE);`,
    }),
  );
  assert.deepEqual([places(report), report.notices], [['src/main.ts:3'], []]);
});

const BROKEN = {
  'merge markers': ['let a;\n<<<<<<< HEAD\nlet b;\n=======\nlet c;\n>>>>>>> other\n', 2, /./],
  'an error after Flow types': ['// @flow\nfunction f(a: ?string): void {}\nf(]);', 3, /./],
  'a half-typed call': ["let a;\nfoo('x', (", 2, /./],
  'binary content': [Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 0, 0xff, 0x80]), 1, /binary/],
};

for (const [what, [content, line, message]] of Object.entries(BROKEN)) {
  test(`a file with ${what} is named, and the rest is checked`, () => {
    const folder = project({ 'broken.js': content, 'src/job.js': BUG });
    const report = check(folder);
    assert.deepEqual([report.status, places(report)], [2, ['src/job.js:3']]);
    assert.deepEqual(report.notices.map((notice) => [notice.kind, notice.file, notice.line]), [['parse-error', 'broken.js', line]]);
    assert.match(report.notices[0].message, message);
    assert.match(radar(folder).stderr, /^radar: the check is incomplete: broken\.js:/);
    assert.match(radar(folder, '--quiet').stdout, /The check is incomplete\.\n$/);
    assert.equal(check(folder, 'src').status, 1);
  });
}

test('a link that leads nowhere is named, and fails nothing', () => {
  const folder = project({ 'job.js': CLEAN });
  link(folder, 'gone.js', 'dist/unbuilt.js');
  const { status, notices, summary } = check(folder);
  assert.deepEqual([status, summary.files, notices.map(({ kind, file }) => [kind, file])], [0, 1, [['unreadable', 'gone.js']]]);
});

const failures = (report) => report.notices.filter((notice) => notice.fatal).map((notice) => notice.file);

test('a fixture or a template that does not parse fails the run only if it is named, staged or imported', () => {
  const samples = {
    'src/boot.js': 'window.settings = <%- settings %>;',
    'templates/app/main.js': 'const __NAME__ = ;',
    'test/__fixtures__/a.js': 'const = ;',
    'test/badSyntax.js': 'const = ;',
  };
  const folder = gitProject({ ...samples, 'job.js': CLEAN, 'test/__fixtures__/b.js': "require('./a');" });
  const report = check(folder);
  assert.deepEqual([report.status, report.notices.map(({ file }) => file)], [0, Object.keys(samples)]);
  assert.deepEqual(failures(check(folder, 'test')), []);
  for (const name of Object.keys(samples)) assert.deepEqual(failures(check(folder, name)), [name]);

  write(folder, { 'job.js': "require('./templates/app/main');", 'test/badSyntax.js': '(' });
  assert.deepEqual(failures(check(folder)), ['templates/app/main.js']);
  succeed(folder, 'git', 'add', 'test');
  assert.deepEqual(failures(check(folder, '--staged')), ['test/badSyntax.js']);
});

test('a test, a helper or a component that does not parse fails the run', () => {
  const broken = { 'a.jsx': '<p style={{ a: ] }} />', 'a.vue': '<script>(</script>', 'test/errors.test.js': '(', 'test/helper.js': '(' };
  assert.deepEqual(failures(check(project(broken))), Object.keys(broken));
});

test("a page's script that does not parse fails the run only if the page is named and is no template", () => {
  const folder = project({ 'a.html': '<script>(</script>', 'b.html': '<script>let a = {% json %};</script>' });
  assert.deepEqual([check(folder).notices.length, failures(check(folder))], [2, []]);
  assert.deepEqual(failures(check(folder, 'a.html', 'b.html')), ['a.html']);
});

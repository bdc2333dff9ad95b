// Radar finds the bug of each question in stackoverflow-cases/, and is silent on its fix.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const CASES = path.join(ROOT, 'stackoverflow-cases');
const readJson = (...parts) => JSON.parse(readFileSync(path.join(...parts), 'utf8'));
const LAUNCHER = path.join(ROOT, readJson(ROOT, 'package.json').bin.radar);

/** Checks a copy of the program, as a package of its own, out of reach of this repository's configuration. */
function diagnose(program) {
  const copy = mkdtempSync(path.join(tmpdir(), 'radar-case-'));
  try {
    cpSync(program, copy, { recursive: true });
    writeFileSync(path.join(copy, 'package.json'), '{ "private": true }');
    // The programs leave out what their questions are not about, such as a socket's errors.
    const flags = ['--format', 'json', '--rule', 'missing-error-listener=off'];
    const run = spawnSync(process.execPath, [LAUNCHER, '.', ...flags], { cwd: copy, encoding: 'utf8' });
    assert.ok(run.status === 0 || run.status === 1, run.stderr);
    return JSON.parse(run.stdout).diagnostics;
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

for (const entry of readdirSync(CASES, { withFileTypes: true }).filter((candidate) => candidate.isDirectory())) {
  const { question, rules, at } = readJson(CASES, entry.name, 'case.json');
  const isExpected = (place) => at.some(({ file, line }) => file === place.file && line === place.line);

  describe(question, () => {
    test('the bug is found', () => {
      const diagnostics = diagnose(path.join(CASES, entry.name, 'bug'));
      const isFound = diagnostics.some(
        (found) => rules.includes(found.rule) && [found, ...(found.related ?? [])].some(isExpected),
      );
      assert.ok(isFound, `expected ${rules.join(' or ')}, got ${JSON.stringify(diagnostics, null, 2)}`);
    });

    test('the fix is silent', () => {
      assert.deepEqual(diagnose(path.join(CASES, entry.name, 'fixed')), []);
    });
  });
}

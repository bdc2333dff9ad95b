import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { instance } from '@viz-js/viz';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { BUG, CLEAN, assertRefused, check, program, project, radar, write } from '../support/project.mjs';

const graphviz = await instance();
const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const fitsSarif = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

function sarifRun(folder) {
  const log = JSON.parse(radar(folder, '--format', 'sarif').stdout);
  assert.ok(fitsSarif(log), JSON.stringify(fitsSarif.errors));
  return log.runs[0];
}

test('SARIF has the rule, the region, a code flow, and the failures of the run', () => {
  const { results, tool, invocations } = sarifRun(project({ 'my src/job.js': BUG, 'broken.js': '(' }));
  const [{ ruleIndex, level, locations, codeFlows, fixes }] = results;
  assert.deepEqual([tool.driver.rules[ruleIndex].id, level, fixes.length], ['dead-listener', 'error', 1]);
  const { artifactLocation, region } = locations[0].physicalLocation;
  assert.deepEqual([artifactLocation.uri, region.startLine, region.startColumn], ['my%20src/job.js', 3, 5]);
  const steps = codeFlows[0].threadFlows[0].locations.map(({ location }) => location.physicalLocation.region.startLine);
  assert.ok(steps.includes(2) && steps.at(-1) === 3);
  assert.equal(invocations[0].executionSuccessful, false);
  assert.equal(invocations[0].toolExecutionNotifications[0].descriptor.id, 'parse-error');
});

test('fingerprints differ between findings, and stay when lines move', () => {
  const twice = `${BUG}job.on('dnoe', console.log);`;
  const folder = project({ 'job.js': twice });
  const fingerprints = () => sarifRun(folder).results.map((result) => result.partialFingerprints['radar/v1']);
  const before = fingerprints();
  write(folder, { 'job.js': `\n\n${twice}` });
  assert.equal(new Set(before).size, 2);
  assert.deepEqual(fingerprints(), before);
});

test('the GitHub format has one command for each finding and notice', () => {
  const lines = radar(project({ 'job.js': BUG, 'broken.js': '(' }), '--format', 'github').stdout.split('\n');
  assert.match(lines[0], /^::error file=job\.js,line=3,endLine=3,col=5,endColumn=\d+,title=radar\(dead-listener\)::.*%0A/);
  assert.match(lines[1], /^::error file=broken\.js,line=1,title=radar\(parse-error\)::/);
  assert.match(lines[2], /^1 error/);
});

test('the graph leads from listen and emit sites to the listener', () => {
  const { version, nodes, edges } = JSON.parse(radar(project({ 'job.js': BUG }), 'graph').stdout);
  const name = (id) => `${nodes[id].kind}@${nodes[id].line}`;
  const arrows = edges.map(({ kind, from, to }) => `${name(from)} ${kind} ${name(to)}`);
  assert.equal(version, 1);
  for (const arrow of ['listen@4 listen function@4', 'emit@5 emit function@4', 'listen@4 may-happen-before emit@5']) {
    assert.ok(arrows.includes(arrow), `${arrow} is not among ${arrows}`);
  }
  assert.equal(nodes.find(({ event }) => event === 'dnoe').verdict, 'dead');
});

test('explain tells why a site is live, dead or undecided', () => {
  const folder = project({ 'job.js': `${BUG}require('absent').make().on('x', () => {});` });
  const explain = (subject) => radar(folder, 'explain', subject);
  assert.match(explain('job.js:4').stdout, /^job\.js:4:5: listener for 'done': live\n[^]*created at job\.js:2:[^]*triggered by job\.js:5:5/);
  assert.match(explain('job.js:3:5').stdout, /'dnoe': dead\n[^]*error\[dead-listener\]/);
  assert.match(explain('job.js:6').stdout, /'x': undecided \(.+\)\n {2}\w/);
  assertRefused(explain('job.js:1'), /no listen or emit site; the nearest is on line 3/);
});

test("explain prints a rule's page", () => {
  const folder = project({ 'job.js': CLEAN });
  assert.match(radar(folder, 'explain', 'dead-emit').stdout, /^# dead-emit\n/);
  assertRefused(radar(folder, 'explain', 'dead-emmit'), /did you mean 'dead-emit'/);
});

test("the user's text is inert in every format", () => {
  const event = 'a"\\\n::error::x\u001b[31m\u009b\u202e%0A &lt; [link](1) {0}';
  const file = 'b",\n::error::y\u001b[2J.js';
  const folder = project({ [file]: `${program(event).replace('\n', ' // \u001b]0;title\u0007\n')}`, [`${file}.mjs`]: '\u001b(' });
  const [found] = check(folder).diagnostics;
  assert.deepEqual([found.event, found.file], [event, file]);

  const outputs = Object.fromEntries(['text', 'json', 'sarif', 'github'].map((format) => [format, radar(folder, '--format', format)]));
  outputs.dot = radar(folder, 'graph', '--format', 'dot');
  outputs.mermaid = radar(folder, 'graph', '--format', 'mermaid');
  outputs.explain = radar(folder, 'explain', `${file}:3`);
  for (const [format, { stdout, stderr }] of Object.entries(outputs)) {
    assert.match(stdout, /error::x/, format);
    assert.doesNotMatch(stdout + stderr, /(?!\n)\p{Cc}|\u202e/u, format);
    assert.doesNotMatch(stdout + stderr, /^\s*::error::/m, format);
  }
  assert.match(outputs.github.stdout, /^::error file=b"%2C%0A%3A%3Aerror%3A%3Ay.*%250A/);
  assert.ok(sarifRun(folder).results[0].message.text.includes('\\[link\\](1) {{0}}'));

  assert.equal(graphviz.renderJSON(outputs.dot.stdout).objects.filter(({ shape }) => shape === 'box').length, 3);
  assert.match(outputs.mermaid.stdout, /^(?:[^"\n]*(?:"[^"\n]*"[^"\n]*)?\n)+$/);
});

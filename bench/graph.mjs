// Measures the graph, and prints Markdown tables. Times are of the CPU, in the least of three runs. Needs GNU time.
//   node bench/graph.mjs questions              each policy on the StackOverflow programs
//   node bench/graph.mjs policies [PACKAGE...]  each policy on corpus packages
//   node bench/graph.mjs drawing [PACKAGE...]   `radar graph` against a check, and Graphviz on its DOT
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { instance } from '@viz-js/viz';
import { corpusPackages, home, launcher } from './packages.mjs';

const POLICIES = ['baseline', 'event', 'listener', 'combined'];
const RUNS = Number(process.env.RUNS ?? 3);
const [command, ...names] = process.argv.slice(2);

const row = (/** @type {unknown[]} */ ...cells) => console.log(`| ${cells.join(' | ')} |`);

/**
 * @param {string} cwd
 * @param {string[]} args
 */
function radar(cwd, args, runs = RUNS) {
  const all = Array.from({ length: runs }, () => {
    const run = spawnSync('time', ['-f', '%U %S', process.execPath, launcher, ...args], { cwd, encoding: 'utf8', maxBuffer: Infinity });
    if (run.error) throw new Error(`GNU time is needed: ${run.error.message}`);
    if (run.status !== 0 && run.status !== 1) throw new Error(run.stderr);
    const [user, system] = (run.stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
    return { output: run.stdout, ms: Math.round((user + system) * 1000) };
  });
  return all.sort((a, b) => a.ms - b.ms)[0];
}

/**
 * The may-happen-before edges of one program, the findings of another, and the time of the graph.
 * @param {string} cwd
 * @param {string} checked
 * @param {string[]} paths
 */
function underEachPolicy(cwd, checked, paths) {
  return POLICIES.map((policy) => {
    const args = [...paths, '--sensitivity', policy, '--rule', 'missing-error-listener=off', '--format', 'json'];
    const { output, ms } = radar(cwd, ['graph', ...args]);
    const { diagnostics } = JSON.parse(radar(checked, args, 1).output);
    return `${output.split('"may-happen-before"').length - 1} / ${diagnostics.length} / ${ms}`;
  });
}

function questions() {
  const folder = path.join(import.meta.dirname, '..', 'stackoverflow-cases');
  row('question: edges / false alarms / ms', ...POLICIES);
  for (const question of fs.readdirSync(folder).filter((name) => fs.existsSync(path.join(folder, name, 'bug')))) {
    const copy = path.join(home, 'questions', question);
    fs.cpSync(path.join(folder, question), copy, { recursive: true });
    row(question, ...underEachPolicy(path.join(copy, 'bug'), path.join(copy, 'fixed'), []));
  }
}

function policies() {
  row('package: edges / findings / ms', ...POLICIES);
  for (const { name, cwd, paths } of corpusPackages(names)) row(name, ...underEachPolicy(cwd, cwd, paths));
}

async function drawing() {
  const graphviz = await instance();
  row('package', 'check ms', 'graph ms', 'page ms', 'lines of DOT', 'Graphviz ms');
  for (const { name, cwd, paths } of corpusPackages(names)) {
    const times = [[], ['graph'], ['graph', '--format', 'html']].map((args) => radar(cwd, [...args, ...paths]).ms);
    const [dot, start] = [radar(cwd, ['graph', '--format', 'dot', ...paths], 1).output, process.cpuUsage()];
    graphviz.renderString(dot, { format: 'svg' });
    const { user, system } = process.cpuUsage(start);
    row(name, ...times, dot.split('\n').length - 1, Math.round((user + system) / 1000));
  }
}

const measure = new Map(Object.entries({ questions, policies, drawing })).get(command);
if (!measure) throw new Error('expected questions, policies or drawing');
await measure();

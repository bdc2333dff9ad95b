// Measures Radar on published packages: node bench/accuracy.mjs [findings|mutants|bugs] [--seed N] [PACKAGE...]
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { check, checkOut, corpus, corpusPackages, install, sources } from './packages.mjs';

const MUTANTS_PER_PACKAGE = 8;
/** Events of Node's that few objects have. */
const MISPLACED = ['OCSPRequest', 'frameError', 'localSettings', 'resumeSession'];
const LISTEN = /^(?!\s*(?:\/?\*|\/\/))(.*?\.(?:on|once|addListener)\(\s*(['"]))([\w:.-]{2,})(?=\2\s*,)/;

const { values, positionals: [command, ...names] } = parseArgs({ allowPositionals: true, options: { seed: { type: 'string', default: '1' } } });

function findings() {
  const total = { lines: 0, sites: 0, undecided: 0 };
  for (const { name, cwd, paths } of corpusPackages(names)) {
    const { summary, diagnostics } = check(cwd, paths);
    total.lines += summary.lines;
    total.sites += summary.listenSites + summary.emitSites;
    total.undecided += summary.undecidedSites;
    for (const it of diagnostics) console.log(`${name} ${it.file}:${it.line} ${it.severity} ${it.rule}: ${it.message}`);
  }
  console.log(`${total.sites - total.undecided} of ${total.sites} sites decided in ${total.lines} lines`);
}

/** Changes one listener's name at a time: to a misspelling, or to an event of another class. */
function mutants() {
  const total = { made: 0, caught: 0 };
  for (const { name, cwd, paths } of corpusPackages(names)) {
    const texts = new Map(sources(cwd, paths).map((file) => [file, fs.readFileSync(path.join(cwd, file), 'utf8')]));
    const misplaced = MISPLACED.find((event) => ![...texts.values()].some((text) => text.includes(event)));
    const sites = [...texts].flatMap(([file, text]) => text.split('\n').flatMap((line, index) => {
      const rank = createHash('sha256').update(`${values.seed} ${file} ${index}`).digest('hex');
      return LISTEN.test(line) ? [{ file, text, index, rank }] : [];
    }));
    sites.sort((left, right) => left.rank.localeCompare(right.rank));
    for (const [number, { file, text, index }] of sites.slice(0, MUTANTS_PER_PACKAGE).entries()) {
      const lines = text.split('\n');
      lines[index] = lines[index].replace(LISTEN, (_, before, _quote, event) =>
        before + (number % 2 === 1 && misplaced ? misplaced : event[0] + event[1] + event.slice(1)));
      fs.writeFileSync(path.join(cwd, file), lines.join('\n'));
      const isCaught = isReportedAt(check(cwd, paths), file, index + 1);
      fs.writeFileSync(path.join(cwd, file), text);
      total.made++;
      if (isCaught) total.caught++;
      else console.log(`missed ${name} ${file}:${index + 1}: ${lines[index].trim()}`);
    }
  }
  console.log(`${total.caught} of ${total.made} injected bugs found`);
}

/**
 * @param {import('../js/types.js').Report} report
 * @param {string} file
 * @param {number} line
 */
function isReportedAt({ diagnostics }, file, line) {
  const places = diagnostics.filter((it) => it.rule.startsWith('dead-')).flatMap((it) => [it, ...it.related]);
  return places.some((place) => place.file === file && place.line === line);
}

function bugs() {
  for (const { name, buggy, fixed, paths, at: [{ file, line }] } of corpus.bugs) {
    const [before, after] = [buggy, fixed].map((version) => check(checkOut(install(`${name}@${version}`, { [name]: version }), name), paths));
    const inFile = (/** @type {typeof before} */ report) =>
      report.diagnostics.filter((it) => it.rule.startsWith('dead-') && [it, ...it.related].some((place) => place.file === file)).length;
    console.log(`${name}@${buggy}: ${isReportedAt(before, file, line) ? 'found' : 'missed'}; ${inFile(after) < inFile(before) ? 'gone' : 'not gone'} in ${fixed}`);
  }
}

const measurements = Object.entries({ findings, mutants, bugs }).filter(([name]) => !command || name === command);
if (measurements.length === 0) throw new Error(`no such measurement: ${command}`);
for (const [, measure] of measurements) measure();

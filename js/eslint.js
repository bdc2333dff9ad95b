'use strict';

// ESLint has one level for a rule, so each of Radar's is two: one for what is proved, and one for the rest.

const path = require('node:path');
const { name, version } = require('../package.json');
const { load } = require('./addon.js');
const { findingsIn } = require('./eslint-project.js');

/** @typedef {import('eslint').Rule.RuleContext} Context */
/** @typedef {{ name: string, summary: string, isOnByDefault: boolean }} RadarRule */

/** @type {WeakMap<object, { extraRules: string[], findings?: ReturnType<typeof findingsIn> }>} By ESLint's source. */
const passes = new WeakMap();

/**
 * All the rules of a file are created before any of them runs, so the first to run knows which are on.
 * @param {Context} context
 * @param {string[]} extraRules
 * @param {(findings: ReturnType<typeof findingsIn>) => void} report
 * @returns {import('eslint').Rule.RuleListener}
 */
function listener(context, extraRules, report) {
  const { filename, physicalFilename, sourceCode, cwd } = context;
  // A block that a processor has cut out of a file, or a text with no name, belongs to no project.
  if (filename !== physicalFilename || !path.isAbsolute(filename)) return {};
  const pass = passes.get(sourceCode) ?? { extraRules: [] };
  passes.set(sourceCode, pass);
  pass.extraRules.push(...extraRules);
  return { Program: () => report((pass.findings ??= findingsIn(filename, sourceCode.text, pass.extraRules, cwd))) };
}

/**
 * Offsets, since ESLint also ends a line at U+2028.
 * @param {string} text
 * @param {import('./types.js').Location} location
 * @returns {[number, number]}
 */
function rangeOf(text, { line, column, endLine, endColumn }) {
  const starts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
  return [starts[line - 1] + column - 1, starts[endLine - 1] + endColumn - 1];
}

/**
 * @param {Context} context
 * @param {import('./types.js').Diagnostic} diagnostic
 */
function reportFinding(context, diagnostic) {
  const { sourceCode } = context;
  const [start, end] = rangeOf(sourceCode.text, diagnostic).map((offset) => sourceCode.getLocFromIndex(offset));
  const text = diagnostic.help ? `${diagnostic.message}; ${diagnostic.help}` : diagnostic.message;
  const problem = { loc: { start, end }, messageId: 'finding', data: { text } };
  const edit = diagnostic.fix;
  if (!edit) return context.report(problem);
  const fix = () => ({ range: rangeOf(sourceCode.text, edit), text: edit.text });
  const suggest = [{ messageId: 'replace', data: { text: edit.text }, fix }];
  return context.report(diagnostic.basis === 'proof' ? { ...problem, fix } : { ...problem, suggest });
}

/**
 * @param {RadarRule} rule
 * @param {boolean} isProved
 * @returns {import('eslint').Rule.RuleModule}
 */
function ruleFor(rule, isProved) {
  return {
    meta: {
      type: 'problem',
      docs: { description: isProved ? rule.summary : `${rule.summary} (not proved)` },
      messages: { finding: '{{text}}', replace: 'Replace with {{text}}' },
      schema: [],
      ...(isProved ? { fixable: 'code' } : { hasSuggestions: true }),
    },
    create: (context) =>
      listener(context, rule.isOnByDefault ? [] : [rule.name], ({ diagnostics }) => {
        for (const found of diagnostics) {
          if (found.rule === rule.name && (found.basis === 'proof') === isProved) reportFinding(context, found);
        }
      }),
  };
}

/** @type {import('eslint').Rule.RuleModule} */
const incomplete = {
  meta: {
    type: 'problem',
    docs: { description: 'A file that Radar could not check' },
    messages: { failure: 'not checked: {{text}}' },
    schema: [],
  },
  create: (context) =>
    listener(context, [], ({ failures }) => {
      for (const { message } of failures) {
        context.report({ loc: { line: 1, column: 0 }, messageId: 'failure', data: { text: message } });
      }
    }),
};

/** @type {typeof import('./eslint-types.js')} */
const plugin = {
  meta: { name, version },
  rules: { incomplete },
  configs: { recommended: { name: 'radar/recommended', plugins: {}, rules: { 'radar/incomplete': 'error' } } },
};
plugin.configs.recommended.plugins.radar = plugin;
for (const rule of /** @type {RadarRule[]} */ (JSON.parse(load().rules()))) {
  plugin.rules[rule.name] = ruleFor(rule, true);
  plugin.rules[`possible-${rule.name}`] = ruleFor(rule, false);
  if (rule.isOnByDefault) {
    Object.assign(plugin.configs.recommended.rules, { [`radar/${rule.name}`]: 'error', [`radar/possible-${rule.name}`]: 'warn' });
  }
}

module.exports = plugin;

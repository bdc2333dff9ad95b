// One place: its verdict, its findings and its source.
import { currentRoute, data, element, findingsAt, keyOf, link, placeLink, shortPath, siteAt } from './data.js';

/** @typedef {import('./data.js').Finding} Finding */

const CONTEXT_LINES = 80;
const LONGEST_LINE = 400;
const LISTED_COUNTERPARTS = 12;
/** How a report numbers the steps of a schedule. */
const STEP = /^\d+\. /;

const ruleOf = (/** @type {Finding} */ { rule, severity }) => element('strong', severity, rule);

export function findingList(/** @type {Finding[]} */ findings) {
  const items = findings.map((finding) => {
    const where = element('small', '', `${shortPath(finding.file)}:${finding.line}`);
    return link({ ...currentRoute(), at: keyOf(finding) }, '', ruleOf(finding), ` ${finding.message} `, where);
  });
  return items.length > 0 ? [element('div', 'findings', ...items)] : [];
}

/** Time runs down, and each function has a lane. */
function timeline(/** @type {Finding['related']} */ steps, /** @type {string} */ finding) {
  const laneOf = (/** @type {import('./data.js').Place} */ step) => `${data.functions[keyOf(step)]}\n${shortPath(step.file)}`;
  const lanes = [...new Set(steps.map(laneOf))];
  const heads = lanes.map((lane) => element('li', 'lane', lane));
  const cells = steps.map((step, index) => {
    const text = [element('b', '', `${index + 1}`), step.message.replace(STEP, ''), element('small', '', ` line ${step.line}`)];
    const cell = element('li', 'step', link({ ...currentRoute(), at: keyOf(step), finding }, '', ...text));
    cell.style.gridArea = `${index + 2} / ${lanes.indexOf(laneOf(step)) + 1}`;
    return cell;
  });
  heads.forEach((head, index) => (head.style.gridArea = `1 / ${index + 1} / ${steps.length + 2}`));
  const list = element('ol', 'timeline', ...heads, ...cells);
  list.style.gridTemplateRows = `3.2em repeat(${steps.length}, auto)`;
  return list;
}

function describeFinding(/** @type {Finding} */ finding) {
  const steps = finding.related.filter((related) => STEP.test(related.message));
  const others = finding.related.filter((related) => !steps.includes(related));
  return element(
    'div',
    'finding',
    element('p', '', ruleOf(finding), `: ${finding.message}`),
    ...(steps.length > 0 ? [timeline(steps, keyOf(finding))] : []),
    ...others.map((related) => element('p', 'hint', placeLink(related), ` ${related.message}`)),
    element('p', 'hint', finding.help ?? ''),
  );
}

function describeSite(/** @type {import('./data.js').Site} */ site, /** @type {import('./data.js').Entry[]} */ entries) {
  const emitters = entries.filter((entry) => entry.sites.includes(site)).map((entry) => link(entry.route, 'name', entry.group.title));
  const gap = site.gap ? ` (${site.gap})` : '';
  const parts = [element('p', '', element('strong', site.verdict, site.verdict), `: ${site.explanation}${gap}`)];
  if (emitters.length > 0) parts.push(element('p', '', 'On ', ...emitters));
  const others = site.counterparts.slice(0, LISTED_COUNTERPARTS).map((place) => placeLink(place));
  const more = site.counterparts.length > others.length ? ` and ${site.counterparts.length - others.length} more` : '';
  if (others.length > 0) parts.push(element('p', '', site.kind === 'emit' ? 'Heard by ' : 'Triggered by ', ...others, more));
  return parts;
}

/**
 * @param {import('./data.js').Route} route Its `finding` stays in sight while that finding's steps are visited.
 * @param {import('./data.js').Entry[]} entries
 */
export function detailView({ at = '', finding, ...route }, entries) {
  const [, file = '', lineText] = at.match(/^(.*):(\d+):\d+$/s) ?? [];
  const [line, site] = [Number(lineText), siteAt.get(at)];
  const close = link(route, 'close', '×');
  close.ariaLabel = 'Close';
  const about = element(
    'div',
    'about',
    element('h2', '', close, link({ path: file, at }, '', file), `:${line}`),
    ...(site ? describeSite(site, entries) : []),
    ...(findingsAt.get(at) ?? findingsAt.get(finding ?? '') ?? []).map(describeFinding),
  );
  const first = Math.max(1, line - CONTEXT_LINES);
  const text = Object.hasOwn(data.sources, file) ? data.sources[file] : '';
  const rows = text.split(/\r\n|\r|\n/).slice(first - 1, line + CONTEXT_LINES).map((code, index) => {
    const number = first + index;
    return element('div', number === line ? 'line here' : 'line', element('span', '', `${number}`), code.slice(0, LONGEST_LINE));
  });
  return [about, Object.assign(element('pre', '', ...rows), { tabIndex: 0 })];
}

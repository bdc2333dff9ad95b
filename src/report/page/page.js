// Draws the data that `html.rs` puts in the page. The user's text enters the document only as text nodes.

/**
 * @typedef {import('../../../js/types.js').Location} Location
 * @typedef {{ label: string, created: Location | null }} Emitter
 * @typedef {Location & { kind: 'listen' | 'emit', events: string[], verdict: 'live' | 'dead' | 'undecided',
 *   reason: string | null, explanation: string, emitters: Emitter[], counterparts: Location[] }} Site
 * @typedef {{ emitters: Emitter[], sites: Site[] }} Card Emitters that have the same sites.
 */

const CONTEXT_LINES = 60;
const LONGEST_LINE = 400;
const LISTED_ORIGINS = 4;
/** A site with more names, such as a relay, gets one row instead of flooding the table. */
const LISTED_NAMES = 4;

const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {{ summary: string, sites: Site[], sources: Record<string, string>,
 *   diagnostics: import('../../../js/types.js').Diagnostic[] }} */
const data = JSON.parse(byId('data').textContent ?? '');

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

const keyOf = (/** @type {Location} */ place) => `${place.file}:${place.line}:${place.column}`;
const deadCount = (/** @type {Site[]} */ sites) => sites.filter((site) => site.verdict === 'dead').length;
const siteAt = new Map(data.sites.map((site) => [keyOf(site), site]));

/** The file and its folder; for a file of another package, that package's folder too. */
function shortName(/** @type {Location} */ { file, line }) {
  const foreign = file.match(/^(?:.*node_modules\/|(?:\.\.\/)+)(.*)/s)?.[1];
  return `${foreign ?? file.split('/').slice(-2).join('/')}:${line}`;
}

/** The rows in which a site is shown. */
function rowsOf(/** @type {Site} */ { events }) {
  if (events.length > LISTED_NAMES) return ['(many names)'];
  if (events.length === 0) return ['(unknown name)'];
  return events.map((event) => (/^\S.*\S$|^\w$/.test(event) ? event : JSON.stringify(event)));
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string[]} keysOf
 */
function groupBy(items, keysOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    for (const key of new Set(keysOf(item))) {
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
  }
  return groups;
}

/** @returns {Card[]} Those with dead sites first, then the busiest; sites on unknown objects last. */
function makeCards() {
  const emittersOf = (/** @type {Site} */ site) =>
    site.emitters.length > 0 ? site.emitters : [{ label: '', created: null, file: site.file }];
  const byEmitter = groupBy(data.sites, (site) => emittersOf(site).map((emitter) => JSON.stringify(emitter)));
  const alike = groupBy([...byEmitter], ([, sites]) => [sites.map(keyOf).join('\n')]);
  const cards = [...alike.values()].map((group) => ({ emitters: group.map(([json]) => JSON.parse(json)), sites: group[0][1] }));
  const isUnknown = (/** @type {Card} */ card) => Number(card.emitters[0].label === '');
  return cards.sort(
    (a, b) => deadCount(b.sites) - deadCount(a.sites) || isUnknown(a) - isUnknown(b) || b.sites.length - a.sites.length,
  );
}

const titleOf = (/** @type {Card} */ card) =>
  [...new Set(card.emitters.map((emitter) => emitter.label))].join(', ') || 'unknown objects';

/** @param {Location} place */
function placeButton(place) {
  const site = siteAt.get(keyOf(place));
  const breakable = shortName(place).split(/(?<=\/)/).flatMap((part) => [part, element('wbr', '')]);
  const button = element('button', `place ${site?.verdict ?? ''}`, ...breakable);
  button.title = site ? `${keyOf(place)}: ${site.verdict}` : keyOf(place);
  button.addEventListener('click', () => {
    document.querySelector('main .chosen')?.classList.remove('chosen');
    button.classList.add('chosen');
    showSource(place, site);
  });
  return button;
}

/**
 * @param {Location} place
 * @param {Site} [site]
 */
function showSource(place, site) {
  const about = element('div', 'about', element('h2', '', keyOf(place)));
  if (site) {
    about.append(element('p', '', element('strong', site.verdict, site.verdict), ': ', site.explanation));
    if (site.events.length > 1) about.append(element('p', 'hint', `Names: ${site.events.join(', ')}`));
    if (site.counterparts.length > 0) {
      const relation = site.kind === 'emit' ? 'Heard by ' : 'Triggered by ';
      about.append(element('p', '', relation, ...site.counterparts.map(placeButton)));
    }
  }
  for (const { rule, message, help } of data.diagnostics.filter((found) => keyOf(found) === keyOf(place))) {
    about.append(element('p', 'finding', element('strong', 'dead', rule), `: ${message}${help ? `; ${help}` : ''}`));
  }
  const first = Math.max(1, place.line - CONTEXT_LINES);
  const lines = (data.sources[place.file] ?? '').split(/\r\n|\r|\n/).slice(first - 1, place.line + CONTEXT_LINES);
  const rows = lines.map((text, index) => {
    const number = first + index;
    return element('div', number === place.line ? 'line here' : 'line', element('span', '', `${number}`), text.slice(0, LONGEST_LINE));
  });
  byId('source').replaceChildren(about, element('pre', '', ...rows));
  rows[place.line - first]?.scrollIntoView({ block: 'center', inline: 'start' });
}

/**
 * @param {string} event
 * @param {Site[]} sites
 */
function eventRow(event, sites) {
  const cell = (/** @type {Site['kind']} */ kind) => {
    const buttons = sites.filter((site) => site.kind === kind).map(placeButton);
    return element('td', kind, ...(buttons.length > 0 ? buttons : [element('span', 'hint', 'none in this code')]));
  };
  return element('tr', '', cell('emit'), element('th', deadCount(sites) > 0 ? 'dead' : '', event), cell('listen'));
}

/**
 * @param {Card} card
 * @param {[string, Site[]][]} events
 */
function drawCard(card, events) {
  const created = card.emitters.flatMap((emitter) => emitter.created ?? []);
  const origins = [...groupBy(created, (place) => [keyOf(place)]).values()].map(([place]) => place);
  const more = origins.length > LISTED_ORIGINS ? ` and ${origins.length - LISTED_ORIGINS} more` : '';
  const subtitle = origins.length > 0 ? ['created at ', ...origins.slice(0, LISTED_ORIGINS).map(placeButton), more] : [];
  const columns = element('tr', 'hint', ...['emitted at', 'event', 'listened for at'].map((name) => element('td', '', name)));
  const section = element(
    'section',
    '',
    element('h2', '', titleOf(card), element('small', '', ...subtitle)),
    element('table', '', columns, ...events.map(([event, sites]) => eventRow(event, sites))),
  );

  const dead = deadCount(card.sites);
  const where = origins.length > 0 ? shortName(origins[0]) : card.emitters[0].label ? 'global' : card.sites[0].file;
  const badge = element('span', dead > 0 ? 'count dead' : 'count', dead > 0 ? `${dead} dead` : `${card.sites.length}`);
  const link = element('button', '', badge, titleOf(card), element('small', '', where));
  link.addEventListener('click', () => section.scrollIntoView());
  return { section, link };
}

/** @param {Card[]} cards */
function draw(cards) {
  const words = byId('search').value.toLowerCase().split(/\s+/);
  const verdict = byId('verdict').value;
  const drawn = cards.flatMap((card) => {
    const byEvent = groupBy(card.sites, rowsOf);
    const events = [...byEvent].filter(([event, sites]) => {
      const text = [titleOf(card), event, ...sites.flatMap((site) => [site.file, ...site.events])].join(' ').toLowerCase();
      return words.every((word) => text.includes(word)) && sites.some((site) => !verdict || site.verdict === verdict);
    });
    events.sort(([a, aSites], [b, bSites]) => deadCount(bSites) - deadCount(aSites) || a.localeCompare(b));
    return events.length > 0 ? [drawCard(card, events)] : [];
  });
  const nothing = element('p', 'hint', cards.length > 0 ? 'Nothing matches.' : 'This code has no listen or emit sites.');
  byId('emitters').replaceChildren(...drawn.map(({ link }) => link));
  byId('events').replaceChildren(...(drawn.length > 0 ? drawn.map(({ section }) => section) : [nothing]));
}

const allCards = makeCards();
byId('summary').textContent = data.summary;
for (const control of ['search', 'verdict']) byId(control).addEventListener('input', () => draw(allCards));
draw(allCards);

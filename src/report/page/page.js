// The index, the search, the keys, and which view the address stands for.
import { byId, currentRoute, data, element, groupBy, hrefOf, link, rankedGroups, shortPath, whereIs } from './data.js';
import { detailView, findingList } from './detail.js';
import { emitterView } from './emitter.js';
import { overview } from './overview.js';

const MOST_RESULTS = 50;

byId('tests').checked = data.sites.every((site) => site.isTest);
byId('tests-label').hidden = !data.sites.some((site) => site.isTest);
byId('summary').textContent = data.summary;

let ranked = rankedGroups();
/** The route of the view that is drawn, which stays as it is while places are opened beside it. */
let drawn = '?';
/** @type {HTMLElement | null} */
let opener = null;

/**
 * @param {import('./data.js').Route} route
 * @param {string} title
 * @param {string} note
 */
function indexItem(route, title, note, size = 0, findings = 0) {
  const badge = findings > 0 ? [element('span', 'count flag', `${findings}`)] : [];
  const item = link(route, '', element('span', 'count', size > 0 ? `${size}` : ''), ...badge, title, element('small', '', note));
  return Object.assign(item, { title });
}

const emitterItem = (/** @type {import('./data.js').Entry} */ entry) =>
  indexItem(entry.route, entry.group.title, whereIs(entry), entry.sites.length, entry.findings.length);

const indexSection = (/** @type {string} */ title, /** @type {HTMLElement[]} */ items) =>
  items.length > 0 ? [element('h3', '', title), ...items] : [];

function searchResults(/** @type {string} */ query) {
  const fits = (/** @type {string} */ text) => query.split(/\s+/).every((word) => text.toLowerCase().includes(word));
  const isExact = (/** @type {string} */ text) => Number(text.toLowerCase() === query);
  const events = ranked
    .flatMap((entry) => [...groupBy(entry.points, (point) => point.events)].map(([event, points]) => ({ entry, event, points })))
    .filter(({ event }) => fits(event))
    .sort((a, b) => isExact(b.event) - isExact(a.event))
    .map(({ entry, event, points }) => indexItem({ ...entry.route, event }, event, entry.group.title, points.length));
  const files = [...groupBy(new Set(ranked.flatMap((entry) => entry.sites)), (site) => [site.file])]
    .filter(([file]) => fits(file))
    .map(([file, sites]) => indexItem({ path: file }, shortPath(file), file, sites.length));
  const emitters = ranked.filter((entry) => fits(entry.group.title)).map(emitterItem);
  const results = Object.entries({ Events: events, Emitters: emitters, Files: files }).flatMap(([title, items]) =>
    indexSection(items.length > MOST_RESULTS ? `${title}: ${MOST_RESULTS} of ${items.length}` : title, items.slice(0, MOST_RESULTS)),
  );
  return results.length > 0 ? results : [element('p', 'hint', 'Nothing matches.')];
}

function drawIndex() {
  const query = byId('search').value.trim().toLowerCase();
  const views = [indexItem({}, 'Overview', ''), indexItem({ findings: 'all' }, 'Findings', '', 0, data.diagnostics.length)];
  byId('index').replaceChildren(...(query ? searchResults(query) : [...views, ...indexSection('Emitters', ranked.map(emitterItem))]));
  markCurrent();
}

function markCurrent() {
  const { at, finding: _, ...view } = currentRoute();
  const here = [hrefOf(view), hrefOf({ ...view, at }), ...(view.emitter ? [hrefOf({ emitter: view.emitter })] : [])];
  for (const anchor of document.querySelectorAll('nav a, main a, .step a')) {
    const { finding: _, ...route } = Object.fromEntries(new URLSearchParams(anchor.getAttribute('href')?.slice(1)));
    anchor.setAttribute('aria-current', `${here.includes(hrefOf(route))}`);
  }
}

function mainView(/** @type {import('./data.js').Route} */ { emitter, event, path = '', findings }) {
  const entry = ranked.find(({ route }) => route.emitter === emitter);
  if (entry) return emitterView(entry, event);
  if (!findings) return overview(ranked, path);
  return [element('h2', '', 'Findings'), findingList(data.diagnostics)[0] ?? element('p', 'hint', 'There are none.')];
}

function draw() {
  const { at, finding, ...view } = currentRoute();
  const [main, detail] = [byId('view'), byId('detail')];
  if (main.contains(document.activeElement)) opener = /** @type {HTMLElement} */ (document.activeElement);
  detail.hidden = !at;
  if (hrefOf(view) !== drawn) {
    drawn = hrefOf(view);
    main.replaceChildren(...mainView(view));
    main.scrollTo(0, 0);
    opener = null;
  }
  detail.replaceChildren(...(at ? detailView({ ...view, at, finding }, ranked) : []));
  detail.querySelector('.here')?.scrollIntoView({ block: 'center', inline: 'start' });
  markCurrent();
  (at ? detail : (opener ?? main)).focus({ preventScroll: true });
}

/** To the next or the last link of the pane that has the focus. From the search box, that is the index. */
function moveFocus(/** @type {number} */ step) {
  const pane = document.activeElement?.closest('main, aside') ?? byId('index');
  const links = /** @type {HTMLElement[]} */ ([...pane.querySelectorAll('a')]);
  links[links.indexOf(/** @type {HTMLElement} */ (document.activeElement)) + step]?.focus();
}

/** Says whether the key had a meaning. */
function press(/** @type {string} */ key) {
  const [search, active] = [byId('search'), document.activeElement];
  if (key === '/' && active !== search) search.focus();
  else if (key === 'Enter' && active === search) byId('index').querySelector('a')?.click();
  else if (key === 'Escape' && active !== search) byId('detail').querySelector('a')?.click();
  else if (key === 'ArrowLeft' && active?.matches('main, main a')) byId('index').querySelector(/** @type {'a'} */ ('a[aria-current=true]'))?.focus();
  else if (['ArrowDown', 'ArrowUp'].includes(key) && !active?.matches('pre')) moveFocus(key === 'ArrowDown' ? 1 : -1);
  else return false;
  return true;
}

document.addEventListener('keydown', (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey && press(event.key)) event.preventDefault();
});
byId('search').addEventListener('input', drawIndex);
byId('tests').addEventListener('change', () => {
  [ranked, drawn] = [rankedGroups(), '?'];
  drawIndex();
  draw();
});
addEventListener('hashchange', draw);
drawIndex();
draw();

// One emitter: its events, who emits and who listens, and their order.
import { COMPUTED, count, currentRoute, element, findingsAt, groupBy, keyOf, link, marksOf, namesOf, placeLink, shortPath, siteOf } from './data.js';
import { findingList } from './detail.js';
import { diagram } from './diagram.js';

/** @typedef {import('./data.js').Point} Point */

const LISTED_ORIGINS = 4;
const MOST_ORDERED_POINTS = 30;

const KINDS = {
  emitter: '',
  channel: 'A channel: what is emitted at one end is heard at the other.',
  untraced: 'These objects were not traced. The sites are here for their declared class or their spelling, and may be on different objects.',
};

/** One line for each file. */
function sitesCell(/** @type {Point[]} */ points, /** @type {Point['kind']} */ kind) {
  const own = points.filter((point) => point.kind === kind);
  const byFile = groupBy(own.flatMap((point) => siteOf(point) ?? []), (site) => [site.file]);
  const lines = [...byFile.values()].map(([first, ...rest]) =>
    element('div', '', placeLink(first), ...rest.map((site) => placeLink(site, `${site.line}`))),
  );
  if (own.some((point) => point.site === null)) lines.unshift(element('div', 'hint', 'its library'));
  return element('td', kind, ...(lines.length > 0 ? lines : [element('div', 'hint', '–')]));
}

/** The order among some of a group's points, through any that are left out. */
function orderAmong(/** @type {import('./data.js').Group} */ { points, order }, /** @type {Point[]} */ chosen) {
  const [later, isChosen] = [groupBy(order, ([first]) => [`${first}`]), new Set(chosen)];
  const after = (/** @type {number} */ index) => (later.get(`${index}`) ?? []).map(([, second]) => second);
  const reach = (/** @type {number[]} */ starts, /** @type {(index: number) => boolean} */ passes) => {
    const seen = new Set(starts);
    for (const index of seen) if (passes(index)) after(index).forEach((next) => seen.add(next));
    return seen;
  };
  return chosen.flatMap((point) => {
    const first = points.indexOf(point);
    const nearest = [...reach(after(first), (index) => !isChosen.has(points[index]))].filter((index) => isChosen.has(points[index]));
    const implied = reach(nearest.flatMap(after), () => true);
    return nearest.filter((second) => !implied.has(second)).map((second) => [first, second]);
  });
}

function orderDiagram(/** @type {import('./data.js').Group} */ group, /** @type {Point[]} */ chosen) {
  const pairs = orderAmong(group, chosen);
  const ends = [...new Set(pairs.flat())];
  if (ends.length === 0) return [element('p', 'hint', 'No order among these was found to hold in every run.')];
  if (ends.length > MOST_ORDERED_POINTS) return [element('p', 'hint', `${ends.length} sites have an order. Choose an event to see its own.`)];
  const boxes = ends.map((index) => {
    const [point, site] = [group.points[index], siteOf(group.points[index])];
    return {
      id: `${index}`,
      title: `${point.kind === 'emit' ? 'emit' : 'on'} ${namesOf(point).join(', ')}`,
      note: site ? `${shortPath(site.file)}:${site.line}` : 'its library',
      className: `${point.kind} ${site ? marksOf(site) : 'library'}`,
      route: site && { ...currentRoute(), at: keyOf(site) },
    };
  });
  const arrows = pairs.map(([first, second]) => ({ from: `${first}`, to: `${second}`, className: 'order' }));
  return [element('p', 'hint', 'On one object, the end of an arrow never comes before its start.'), diagram(boxes, arrows, ['TB', 'LR'])];
}

/**
 * @param {import('./data.js').Entry} entry
 * @param {string | undefined} event
 */
export function emitterView({ group, route, points, findings }, event) {
  const origins = group.created.slice(0, LISTED_ORIGINS).map((place) => placeLink(place));
  const more = group.created.length > LISTED_ORIGINS ? ` and ${count(group.created.length - LISTED_ORIGINS, 'other place')}` : '';
  const chosen = points.filter((point) => event === undefined || namesOf(point).includes(event));
  const isFlagged = (/** @type {Point[]} */ same) => same.map(siteOf).some((site) => site && findingsAt.has(keyOf(site)));
  const rows = [...groupBy(chosen, (point) => (event === undefined ? namesOf(point) : [event]))]
    .sort(([a, aPoints], [b, bPoints]) => Number(isFlagged(bPoints)) - Number(isFlagged(aPoints)) || Number(a === COMPUTED) - Number(b === COMPUTED) || a.localeCompare(b))
    .map(([name, same]) => {
      const title = element('th', '', link({ ...route, event: name }, '', name));
      return element('tr', '', sitesCell(same, 'emit'), title, sitesCell(same, 'listen'));
    });
  const head = element('tr', 'hint', ...['emitted by', 'event', 'listened for at'].map((name) => element('td', '', name)));
  const order = group.kind === 'emitter' ? [element('section', 'order', element('h3', '', 'Order'), ...orderDiagram(group, chosen))] : [];
  return [
    element('h2', '', ...(event === undefined ? [group.title] : [link(route, '', group.title), ` / ${event}`])),
    element('p', 'hint', ...(origins.length > 0 ? ['Created at ', ...origins, more] : [KINDS[group.kind]])),
    ...findingList(findings),
    element('div', 'columns', element('section', '', element('h3', '', 'Events'), element('table', 'events', head, ...rows)), ...order),
  ];
}

// The data that `html.rs` puts in the page, and what all views share. The user's text enters only as text nodes.

/**
 * @typedef {import('../../../js/types.js').Location} Place
 * @typedef {import('../../../js/types.js').Diagnostic} Finding
 * @typedef {Place & { kind: 'listen' | 'emit', events: string[], verdict: 'live' | 'dead' | 'undecided',
 *   explanation: string, gap?: string, receiver: string, isTest: boolean, counterparts: Place[] }} Site
 * @typedef {{ kind: 'listen' | 'emit', site: number | null, events: string[] }} Point The library's has no site.
 * @typedef {{ kind: 'emitter' | 'channel' | 'untraced', title: string, created: Place[], points: Point[],
 *   order: [number, number][] }} Group
 * @typedef {{ emitter?: string, event?: string, path?: string, findings?: string, at?: string, finding?: string }} Route
 * @typedef {Node | string} Child
 */

export const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {{ summary: string, sites: Site[], groups: Group[], diagnostics: Finding[], functions: Record<string, string>,
 *   sources: Record<string, string> }} */
export const data = JSON.parse(byId('data').textContent ?? '');

export const COMPUTED = '(computed name)';

/**
 * @param {string} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** @returns {Route} */
export const currentRoute = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export const hrefOf = (/** @type {Route} */ route) =>
  `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value !== undefined))}`;

/**
 * @param {Route} route
 * @param {string} className
 * @param {Child[]} children
 */
export const link = (route, className, ...children) =>
  Object.assign(element('a', className, ...children), { href: hrefOf(route) });

/**
 * @template T
 * @param {Iterable<T>} items
 * @param {(item: T) => string[]} keysOf
 */
export function groupBy(items, keysOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    for (const key of new Set(keysOf(item))) {
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
  }
  return groups;
}

export const keyOf = (/** @type {Place} */ place) => `${place.file}:${place.line}:${place.column}`;
export const siteAt = new Map(data.sites.map((site) => [keyOf(site), site]));
export const findingsAt = groupBy(data.diagnostics, (finding) => [keyOf(finding)]);
export const count = (/** @type {number} */ number, /** @type {string} */ noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;
export const siteOf = (/** @type {Point} */ point) => (point.site === null ? undefined : data.sites[point.site]);
export const namesOf = (/** @type {Point} */ point) => (point.events.length > 0 ? point.events : [COMPUTED]);
export const isShown = (/** @type {Site | undefined} */ site) => !site?.isTest || byId('tests').checked;
export const isUnder = (/** @type {string} */ file, /** @type {string} */ path) => !path || `${file}/`.startsWith(`${path}/`);

/** `a/b/c` ends in `b/c` and in `a/b/c`. */
const endsOf = (/** @type {string} */ path) => path.split('/').map((_, index, parts) => parts.slice(-index - 2).join('/'));
const pathsByEnd = groupBy(Object.keys(data.sources), endsOf);

/** The name, with as many folders as tell it from the others and say where it is. */
export const shortPath = (/** @type {string} */ path) =>
  endsOf(path).find((end) => (pathsByEnd.get(end)?.length ?? 0) <= 1 && !/^(lib|src|dist)\//.test(end)) ?? path;

/** A library's emit is shown while a listener for it is. */
export function shownPoints(/** @type {Group} */ group) {
  const points = group.points.filter((point) => isShown(siteOf(point)));
  const heard = new Set(points.filter((point) => point.kind === 'listen').flatMap(namesOf));
  return points.filter((point) => point.site !== null || heard.has(point.events[0]));
}

/** The findings that stand at one of these places, or point to one. */
export function findingsAbout(/** @type {Place[]} */ places) {
  const keys = new Set(places.map(keyOf));
  return data.diagnostics.filter((finding) => [finding, ...finding.related].some((place) => keys.has(keyOf(place))));
}

/** The groups that have a site to show. Those that carry events between the most files come first. */
export function rankedGroups() {
  const entries = data.groups.map((group, index) => {
    const points = shownPoints(group);
    const sites = points.flatMap((point) => siteOf(point) ?? []);
    const passing = [...groupBy(points, (point) => (point.site === null ? [] : point.events)).values()]
      .filter((same) => new Set(same.map((point) => point.kind)).size > 1)
      .map((same) => [...new Set(same.map((point) => siteOf(point)?.file))]);
    const reach = new Set(passing.filter((files) => files.length > 1).flat()).size;
    // A minified file has many sites on one line.
    const lines = new Set(sites.map((site) => `${site.file}:${site.line}`)).size;
    return { group, route: { emitter: `${index}` }, points, sites, reach, lines, findings: findingsAbout([...sites, ...group.created]) };
  });
  const isTraced = (/** @type {{ group: Group }} */ { group }) => Number(group.kind !== 'untraced');
  return entries
    .filter((entry) => entry.sites.length > 0)
    .sort((a, b) => b.reach - a.reach || isTraced(b) - isTraced(a) || b.lines - a.lines);
}

/** @typedef {ReturnType<typeof rankedGroups>[number]} Entry */

export function whereIs(/** @type {Entry} */ { group, sites }) {
  if (group.kind === 'channel') return 'channel';
  const created = group.created.find((place) => sites.some((site) => site.file === place.file)) ?? group.created[0];
  if (created) return `${shortPath(created.file)}:${created.line}`;
  const files = new Set(sites.map((site) => site.file));
  return files.size > 1 ? `in ${files.size} files` : shortPath(sites[0].file);
}

/** A place's classes: its verdict, and whether a finding stands there. */
export const marksOf = (/** @type {Place} */ place) =>
  `${siteAt.get(keyOf(place))?.verdict ?? ''} ${findingsAt.has(keyOf(place)) ? 'flagged' : ''}`;

/** Opens the source beside the present view. */
export function placeLink(/** @type {Place} */ place, text = `${shortPath(place.file)}:${place.line}`) {
  return Object.assign(link({ ...currentRoute(), at: keyOf(place) }, `place ${marksOf(place)}`, text), { title: keyOf(place) });
}

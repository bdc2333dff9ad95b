// The overview: which modules talk to which, and through what. A path narrows it to a folder or a file.
import { count, data, element, groupBy, isUnder, link, namesOf, placeLink, shortPath, siteOf, whereIs } from './data.js';
import { findingList } from './detail.js';
import { diagram } from './diagram.js';

/** @typedef {import('./data.js').Entry} Entry */

const MOST_EMITTERS = 10;
const MOST_MODULES = 20;
const MOST_LABELLED_ARROWS = 24;

/** For each file, itself or a folder that stands for it. Folders are opened while there is room, the fullest first. */
function modulesOf(/** @type {string[]} */ files, /** @type {string} */ path) {
  /** @type {Map<string, string[]>} */
  const modules = new Map([['', files]]);
  const partsOf = (/** @type {string} */ folder, /** @type {string[]} */ inside) =>
    groupBy(inside, (file) => [file.split('/', folder ? folder.split('/').length + 1 : 1).join('/')]);
  for (;;) {
    const folders = [...modules].filter(([name, inside]) => name !== inside[0]).sort((a, b) => b[1].length - a[1].length);
    // What leads to the path is always opened, and so is what has no sibling.
    const next =
      folders.find(([name]) => isUnder(path, name) || modules.size === 1) ??
      folders.find(([name, inside]) => modules.size - 1 + partsOf(name, inside).size <= MOST_MODULES);
    if (!next) return new Map([...modules].flatMap(([name, inside]) => inside.map((file) => [file, name])));
    modules.delete(next[0]);
    for (const [name, inside] of partsOf(...next)) modules.set(name, inside);
  }
}

/**
 * @param {Entry[]} entries
 * @param {string} path
 */
function overviewDiagram(entries, path) {
  // From outside the path come only the sites of the events that are used inside it.
  const uses = entries.flatMap((entry) => {
    const all = entry.points.flatMap((point) => [siteOf(point) ?? []].flat().map(({ file }) => ({ entry, point, file })));
    const inside = all.filter((use) => isUnder(use.file, path));
    const wanted = new Set(inside.flatMap(({ point }) => point.events.map((event) => `${point.kind === 'emit' ? 'listen' : 'emit'} ${event}`)));
    return all.filter(({ point, file }) => isUnder(file, path) || point.events.some((event) => wanted.has(`${point.kind} ${event}`)));
  });
  const moduleOf = modulesOf([...new Set(uses.map((use) => use.file))], path);
  const byModule = groupBy(uses, (use) => [moduleOf.get(use.file) ?? '']);
  const modules = [...byModule].map(([name, inside]) => {
    const isFile = inside[0].file === name;
    const parts = (isFile ? shortPath(name) : name).split('/');
    const [folder, last] = [parts.slice(isFile ? 0 : -3, -1).join('/'), parts.at(-1)];
    return {
      id: `module ${name}`,
      title: isFile ? `${last}` : `${last}/`,
      note: isFile ? folder : `${folder} (${count(new Set(inside.map((use) => use.file)).size, 'file')})`.trim(),
      tip: name,
      className: isUnder(name, path) ? 'module' : 'module outside',
      route: { path: name },
      badge: data.diagnostics.filter((finding) => isUnder(finding.file, name)).length,
    };
  });
  const emitters = entries.map((entry) => {
    const { group, route, findings } = entry;
    return { id: route.emitter, title: group.title, note: whereIs(entry), className: group.kind, route, badge: findings.length };
  });
  const arrows = [...byModule].flatMap(([name, inside]) =>
    [...groupBy(inside, (use) => [use.entry.route.emitter])].map(([emitter, same]) => {
      const [emitted, heard] = ['emit', 'listen'].map((kind) => [
        ...new Set(same.flatMap(({ point }) => (point.kind === kind ? namesOf(point) : []))),
      ]);
      const names = [...new Set([...emitted, ...heard])];
      const [from, to] = emitted.length >= heard.length ? [`module ${name}`, emitter] : [emitter, `module ${name}`];
      const tip = [emitted.length > 0 && `emits ${emitted.join(', ')}`, heard.length > 0 && `listens for ${heard.join(', ')}`];
      return {
        from,
        to,
        className: heard.length === 0 ? 'emit' : emitted.length === 0 ? 'listen' : 'both',
        label: names.join(', ').length <= 20 || names.length === 1 ? names.join(', ') : count(names.length, 'event'),
        tip: `${name}\n${tip.filter(Boolean).join('\n')}`,
      };
    }),
  );
  const labelled = arrows.length <= MOST_LABELLED_ARROWS ? arrows : arrows.map((arrow) => ({ ...arrow, label: undefined }));
  return diagram([...emitters, ...modules], labelled, ['LR', 'TB']);
}

function breadcrumbs(/** @type {string} */ path) {
  const parts = path.split('/');
  return parts.flatMap((part, index) => [' / ', link({ path: parts.slice(0, index + 1).join('/') }, '', part)]);
}

/** The sites of one file, in their order there. */
function siteTable(/** @type {Entry[]} */ entries, /** @type {string} */ file) {
  const uses = entries.flatMap((entry) => entry.points.flatMap((point) => (siteOf(point)?.file === file ? [{ entry, point }] : [])));
  const rows = [...groupBy(uses, ({ point }) => [`${point.site}`])].sort(([a], [b]) => Number(a) - Number(b)).map(([index, same]) => {
    const [site, { point }] = [data.sites[Number(index)], same[0]];
    const emitters = same.map(({ entry }) => link({ ...entry.route, event: namesOf(point)[0] }, 'name', entry.group.title));
    const cells = [[placeLink(site, `line ${site.line}`)], [site.kind === 'emit' ? 'emits' : 'listens for'], [namesOf(point).join(', ')], emitters];
    return element('tr', '', ...cells.map((cell) => element('td', '', ...cell)));
  });
  return rows.length > 0 ? [element('h3', '', 'Sites'), element('table', 'sites', ...rows)] : [];
}

/**
 * @param {Entry[]} all
 * @param {string} path
 */
export function overview(all, path) {
  const entries = all.filter((entry) => entry.sites.some((site) => isUnder(site.file, path)));
  const title = element('h2', '', ...(path ? [link({}, '', 'Overview'), ...breadcrumbs(path)] : ['Overview']));
  const findings = findingList(data.diagnostics.filter((finding) => isUnder(finding.file, path)));
  if (entries.length === 0) return [title, element('p', 'hint', 'This code has no listen or emit sites.'), ...findings];
  const keys = { module: 'module', emitter: 'emitter', channel: 'channel', untraced: 'object not traced', emit: 'emits', listen: 'is heard by', both: 'both' };
  const legend = element('p', 'legend hint', ...Object.entries(keys).map(([kind, text]) => element('span', kind, text)));
  const joining = entries.filter((entry) => entry.reach > 0).length;
  const shown = entries.slice(0, joining > 1 && entries.length > MOST_EMITTERS ? Math.min(joining, MOST_EMITTERS) : MOST_EMITTERS);
  if (entries.length > shown.length) legend.append(`The ${shown.length} of ${entries.length} emitters that join the most files. Open a folder for its own.`);
  return [title, legend, overviewDiagram(shown, path), ...findings, ...siteTable(entries, path)];
}

// Draws boxes and arrows as SVG. dagre, which `html.rs` puts in the page, lays them out.
import { byId, element, hrefOf } from './data.js';

/**
 * @typedef {{ id: string, title: string, note: string, className: string, route?: import('./data.js').Route,
 *   badge?: number, tip?: string }} Box
 * @typedef {{ from: string, to: string, className: string, label?: string, tip?: string }} Arrow
 */

const LONGEST_TEXT = 34;
const BOX_HEIGHT = 38;
/** A wider diagram scrolls. */
const LEAST_SCALE = 0.7;
const FITTING_SCALE = 0.9;
const TITLE_FONT = '600 13px system-ui, sans-serif';
const NOTE_FONT = '11px system-ui, sans-serif';

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement('canvas').getContext('2d'));
const widthOf = (/** @type {string} */ text, /** @type {string} */ font) => Object.assign(ruler, { font }).measureText(text).width;
const clip = (/** @type {string} */ text) => (text.length > LONGEST_TEXT ? `${text.slice(0, 14)}…${text.slice(15 - LONGEST_TEXT)}` : text);

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
}

/** A curve through the points that leaves and meets each along the direction of the layout. */
function curve(/** @type {{ x: number, y: number }[]} */ points, /** @type {boolean} */ isAcross) {
  const steps = points.slice(1).map(({ x, y }, index) => {
    const last = points[index];
    const [middleX, middleY] = [(last.x + x) / 2, (last.y + y) / 2];
    return isAcross ? `C${middleX},${last.y} ${middleX},${y} ${x},${y}` : `C${last.x},${middleY} ${x},${middleY} ${x},${y}`;
  });
  return `M${points[0].x},${points[0].y}${steps.join('')}`;
}

/**
 * @param {Box} box
 * @param {{ x: number, y: number, width: number }} at Its centre.
 */
function drawBox({ title, note, className, route, badge, tip }, { x, y, width }) {
  const node = shape(
    route ? 'a' : 'g',
    { class: `box ${className}`, transform: `translate(${x},${y})`, ...(route && { href: hrefOf(route) }) },
    shape('title', {}, tip ?? `${title}\n${note}`),
    shape('rect', { x: -width / 2, y: -BOX_HEIGHT / 2, width, height: BOX_HEIGHT }),
    shape('text', { y: note ? -2 : 5, style: `font: ${TITLE_FONT}` }, clip(title)),
    shape('text', { y: 12, class: 'note', style: `font: ${NOTE_FONT}` }, clip(note)),
  );
  const corner = { class: 'badge', transform: `translate(${width / 2 - 3},${3 - BOX_HEIGHT / 2})` };
  if (badge) node.append(shape('g', corner, shape('circle', { r: 8 }), shape('text', { y: 4 }, `${badge}`)));
  return node;
}

/**
 * @param {Box[]} boxes
 * @param {Arrow[]} arrows
 * @param {'LR' | 'TB'} rankdir
 */
function layOut(boxes, arrows, rankdir) {
  const dagre = /** @type {typeof import('@dagrejs/dagre')} */ (Reflect.get(globalThis, 'dagre'));
  const isAcross = rankdir === 'LR';
  const spacing = { nodesep: isAcross ? 10 : 22, edgesep: 4, ranksep: isAcross ? 64 : 34, marginx: 10, marginy: 10 };
  const graph = new dagre.graphlib.Graph().setGraph({ rankdir, ...spacing });
  // graphlib keeps its nodes in a plain object, so the user's text is no safe key.
  const keys = new Map(boxes.map((box, index) => [box.id, `n${index}`]));
  const key = (/** @type {string} */ id) => keys.get(id) ?? '';
  for (const { id, title, note } of boxes) {
    const width = Math.max(widthOf(clip(title), TITLE_FONT), widthOf(clip(note), NOTE_FONT)) + 24;
    graph.setNode(key(id), { width, height: BOX_HEIGHT });
  }
  for (const { from, to, label } of arrows) {
    graph.setEdge(key(from), key(to), label ? { width: widthOf(clip(label), NOTE_FONT), height: 14, labelpos: 'c' } : {});
  }
  dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return { graph, key, isAcross, width, height };
}

/**
 * @param {Box[]} boxes
 * @param {Arrow[]} arrows
 * @param {('LR' | 'TB')[]} directions The first that fits the pane is taken, or else the narrowest.
 */
function drawPart(boxes, arrows, directions) {
  const layouts = directions.map((direction) => layOut(boxes, arrows, direction));
  const { graph, key, isAcross, width, height } =
    layouts.find((it) => it.width * FITTING_SCALE <= byId('view').clientWidth) ?? layouts.sort((a, b) => a.width - b.width)[0];
  const lines = arrows.map(({ from, to, className, label, tip }) => {
    const [start, end, { points, x, y }] = [graph.node(key(from)), graph.node(key(to)), graph.edge(key(from), key(to))];
    const side = Math.sign(isAcross ? end.x - start.x : end.y - start.y);
    const port = (/** @type {typeof start} */ box, /** @type {number} */ sign) =>
      isAcross ? { x: box.x + (sign * box.width) / 2, y: box.y } : { x: box.x, y: box.y + (sign * box.height) / 2 };
    const path = shape('path', { d: curve([port(start, side), ...points.slice(1, -1), port(end, -side)], isAcross) });
    const text = label ? [shape('text', { x, y: y + 4, style: `font: ${NOTE_FONT}` }, clip(label))] : [];
    return shape('g', { class: `arrow ${className}` }, shape('title', {}, tip ?? ''), path, ...text);
  });
  const tip = { id: 'tip', viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: 'auto-start-reverse' };
  const size = { viewBox: `0 0 ${width} ${height}`, style: `flex-basis: ${width}px; min-width: ${width * LEAST_SCALE}px` };
  const svg = shape('svg', size, shape('marker', tip, shape('path', { d: 'M0,0L8,4L0,8z' })), ...lines);
  const nodes = boxes.map((box) => drawBox(box, graph.node(key(box.id))));
  svg.append(...nodes);

  function highlight(/** @type {string | undefined} */ id) {
    const near = arrows.filter((arrow) => arrow.from === id || arrow.to === id);
    const ends = new Set([id, ...near.flatMap((arrow) => [arrow.from, arrow.to])]);
    lines.forEach((line, index) => line.classList.toggle('far', id !== undefined && !near.includes(arrows[index])));
    nodes.forEach((node, index) => node.classList.toggle('far', id !== undefined && !ends.has(boxes[index].id)));
  }
  nodes.forEach((node, index) => {
    for (const event of ['mouseenter', 'focus']) node.addEventListener(event, () => highlight(boxes[index].id));
    for (const event of ['mouseleave', 'blur']) node.addEventListener(event, () => highlight(undefined));
  });
  return svg;
}

/**
 * The parts that no arrow joins are laid out one by one, and wrap like words.
 * @param {Box[]} boxes
 * @param {Arrow[]} arrows
 * @param {('LR' | 'TB')[]} directions
 */
export function diagram(boxes, arrows, directions) {
  const [parts, left] = [element('div', 'diagram'), new Set(boxes.map((box) => box.id))];
  for (const first of left) {
    const ids = new Set([first]);
    for (const id of ids) {
      left.delete(id);
      for (const { from, to } of arrows) if (from === id || to === id) ids.add(from).add(to);
    }
    parts.append(drawPart(boxes.filter((box) => ids.has(box.id)), arrows.filter((arrow) => ids.has(arrow.from)), directions));
  }
  return parts;
}

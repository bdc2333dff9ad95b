const same = (actual, expected) => assert.deepEqual(actual, expected);

(function operandsKeepTheirValue() {
  let a = 1;
  same([a, a++, a, (a = 7), a + (a = 1), a], [1, 1, 2, 7, 8, 1]);
  a += a += 2;
  same(a, 4);
  a = a++;
  same(a, 4);
  let o = { n: 1, m() { return this.n; } };
  const first = o;
  same(o.m((o = { n: 2 })), 1);
  o = first;
  o.next = o = {};
  same([first.next === o, o.next], [true, undefined]);
  let i = 0;
  const list = [];
  list[i] = ++i;
  list[i++] = i;
  same(list, [1, 2]);
  let f = () => 'old';
  same(f((f = null)), 'old');
  a = { a };
  a = a && [a.a, a.a];
  same(a, [4, 4]);
  let s = '5';
  same([s++, s, --s, ~s, -s, +'3', void s, !0, typeof missing], [5, 6, 5, -6, -5, 3, undefined, true, 'undefined']);
  same(`${s}${(s = 'x')}-${[s]}`, '5x-x');
})();

(function shortCircuits() {
  const values = [0, 1, '', 'a', null, undefined];
  const pick = (test, yes, no) => (test ? yes : no);
  for (const a of values) for (const b of values) for (const c of values) {
    same(a && b, pick(a, b, a));
    same(a || b || c, pick(a, a, pick(b, b, c)));
    same((a && b) || c, pick(pick(a, b, a), b, c));
    same(a ?? b ?? c, pick(a == null, pick(b == null, c, b), a));
    same(!a || (typeof b === 'string' && c), pick(a, pick(typeof b === 'string', c, false), true));
    same(!(a || b) || (c ? a : b) ? 1 : 2, pick(pick(pick(a, a, b), pick(c, a, b), true), 1, 2));
    same(a == b ? 1 : 2, pick(a == b, 1, 2));
    same(a != '' ? 1 : 2, pick(a != '', 1, 2));
    same(a?.length || c, pick(a === 'a', 1, c));
    let x = a;
    const box = { x };
    same([(x ||= b), (box.x &&= b), (x ??= c)], [a || b, a && b, (a || b) ?? c]);
    same(box.x, a && b);
  }
})();

(function optionalChains() {
  let calls = 0;
  const none = null;
  const o = { n: 1, inner: { m() { return this; } }, none };
  same([none?.a.b[calls++](calls++), o.none?.(calls++), o.missing?.a, calls], [undefined, undefined, undefined, 0]);
  assert(o?.inner.m() === o.inner && o.inner.m?.() === o.inner && (o?.inner.m)() === o.inner);
  assert.throws(() => (none?.a).b);
  if (none?.a) assert.fail();
  if (!o?.n) assert.fail();
  delete none?.a.b;
  delete o?.n;
  same('n' in o, false);
})();

(function patterns() {
  const key = 'k';
  const { a, b: [c, , d = 4, ...e], [key]: f = 9, g = a + 1, ...rest } = { a: 1, b: [2, 3, undefined, 5], k: null, z: 6 };
  same([a, c, d, e, f, g, rest], [1, 2, 4, [5], null, 2, { z: 6 }]);
  let x = 1, y = 2;
  [x, y] = [y, x];
  same([x, y], [2, 1]);
  var node = { node: 'next', value: 3 };
  var { node, value } = node;
  same([node, value], ['next', 3]);
  x = { x: 1, y: 2 };
  ({ x, y } = x);
  same([x, y], [1, 2]);
  const order = [];
  const note = (step, result) => (order.push(step), result);
  ({ [note('key', 'p')]: note('target', {}).p = note('default') } = note('source', {}));
  same(order, ['source', 'key', 'target', 'default']);
  same((({ p = 1 } = {}, [q] = [p], ...[r]) => [p, q, r])(undefined, undefined, 3), [1, 1, 3]);
})();

(function literals() {
  const base = { hello() { return 'base'; } };
  const o = {
    __proto__: base, 1: 'one', ...{ spread: true }, ['com' + 'puted']: () => {}, named: () => {},
    get n() { return this.stored; },
    set n(value) { this.stored = value * 2; },
    hello() { return (() => super.hello())() + '!'; },
  };
  o.n = 2;
  o.n++;
  same([o[1], o.spread, o.n, o.hello(), o.named.name], ['one', true, 10, 'base!', 'named']);
  const tags = { tag(strings, ...values) { return [this === tags, [...strings], strings.raw[0], values]; } };
  same(tags.tag`\n${1}b${2}`, [true, ['\n', 'b', ''], '\\n', [1, 2]]);
  same([...'ab', ...[1], /a/g.flags, Math.max(...[1, 2], 0)], ['a', 'b', 1, 'g', 2]);
})();

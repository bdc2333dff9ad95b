const same = (actual, expected) => assert.deepEqual(actual, expected);
function trace(body) {
  const steps = [];
  try {
    steps.push(body((step) => steps.push(step)));
  } catch (error) {
    steps.push(`threw ${error}`);
  }
  return steps.join(' ').trim();
}

const fallThrough = (n) => trace((log) => {
  switch (n) {
    case 1: log('one');
    default: log('other');
    case 2: log('two'); break;
    case (n = 3): log('three');
  }
});
same([1, 2, 3, 4].map(fallThrough), ['one other two', 'two', 'three', 'other two']);
same([1, 'a', null].map((x) => { switch (typeof x) { case 'number': case 'string': return 1; } }), [1, 1, undefined]);

same(trace((log) => {
  outer: for (let i = 0; i < 3; i++) {
    for (const j of [0, 1, 2]) {
      try {
        if (j === 1) continue outer;
        if (i === 2) break outer;
        switch (j) { case 0: log(`${i}${j}`); continue; }
      } finally {
        log('f');
      }
    }
  }
  block: { if (log('in')) break block; log('never'); }
  let n = 0;
  do { if (++n < 2) continue; log(n); } while (n < 3);
  while (true) if (n-- === 0) break;
  for (const key in { a: 1, b: 2 }) log(key);
  for (const first of [1, 2]) break;
  return n;
}), '00 f f 10 f f f in 2 3 a b -1');

same(trace(() => { let x = 1; try { return x; } finally { x = 2; } }), '1');
same(trace(() => { try { throw 'lost'; } finally { return 'kept'; } }), 'kept');
same(trace((log) => {
  try { try { return 1; } catch { log('wrong'); } finally { log('inner'); throw 'up'; } } finally { log('outer'); }
}), 'inner outer threw up');
same(trace((log) => {
  try { try { throw { code: 1 }; } catch ({ code }) { log(code); throw 2; } finally { log('f'); } } catch (e) { log(e); }
  try { log('ok'); } catch { log('wrong'); }
  throw 3;
}), '1 f 2 ok threw 3');
same(trace((log) => {
  const outer = 'seen';
  for (const exit of [true, false]) {
    try {
      const inner = () => inner;
      if (exit) continue;
    } finally {
      log((() => outer)());
    }
  }
}), 'seen seen');

function* numbers() {
  const sent = yield 1;
  yield* [sent, 3];
}
const running = numbers();
same([running.next().value, running.next(2).value, running.next().value, running.next().done], [1, 2, 3, true]);

(async () => {
  const steps = [];
  const source = {
    [Symbol.asyncIterator]: () => ({ next: async () => ({ value: 'v' }), return: async () => (steps.push('closed'), {}) }),
  };
  for await (const value of source) {
    if (steps.push(value) < 2) continue;
    break;
  }
  async function* relay() { yield await 1; yield* [Promise.resolve(2)]; }
  for await (const value of relay()) steps.push(value);
  try { await Promise.reject('no'); } catch (error) { steps.push(error); }
  same(steps, ['v', 'v', 'closed', 1, 2, 'no']);
})();

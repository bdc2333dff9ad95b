const same = (actual, expected) => assert.deepEqual(actual, expected);
const call = (f) => f();

same([hoisted(), early], ['up', undefined]);
function hoisted() { return 'up'; }
var early = 1;

(function eachPassHasItsOwnVariables(outer) {
  const made = [];
  for (let i = 0; i < 2; i++) { const twice = i * 2; made.push(() => outer + i + twice); }
  for (const key of 'ab') made.push(() => key);
  for (var shared = 0; shared < 2; shared++) made.push(() => shared);
  same(made.map(call), [10, 13, 'a', 'b', 2, 2]);
  for (let i = 0; i < 2; i++) { let fresh; same(fresh, undefined); fresh = i; }
  { let used = 5; same(used, 5); }
  { let reused; same(reused, undefined); }
})(10);

(function distantVariables(a) {
  let count = 0;
  const make = (b) => function () { { const c = 3; return () => (count++, [a, b, c, (() => count)()]); } };
  same([make(2)()(), count], [[1, 2, 3, 1], 1]);
})(1);

(function lexicalThis() {
  function Made() { this.read = () => () => [this.n, arguments[0], new.target === Made]; this.n = 1; }
  same(new Made('arg').read()(), [1, 'arg', true]);
})();

(function ownNames() {
  const count = function self(n) { return n ? 1 + (() => self(n - 1))() : 0; };
  same(count(3), 3);
  same((function self() { var self; return self; })(), undefined);
  same((function self() { self = 1; return typeof self; })(), 'function');
})();

(function parameters() {
  const x = 'outer';
  same(((a = x) => { const x = 'inner'; return [a, x]; })(), ['outer', 'inner']);
  same(((a = 1, b = () => a) => { a++; return b(); })(), 2);
  same((function (a) { var a; return (() => a)(); })(1), 1);
  same((function (a) { function a() {} return typeof a; })(1), 'function');
  same((function (a, a) { return a; })(1, 2), 2);
})();

(function sloppyMode() {
  same(typeof inBlock, 'undefined');
  { function inBlock() { return 1; } }
  if (true) function inBranch() { return 2; }
  same([inBlock(), inBranch()], [1, 2]);
  (function () { 'use strict'; { function hidden() {} } same(typeof hidden, 'undefined'); })();
  leaked = 3;
  same(globalThis.leaked, 3);
  try { throw 1; } catch (e) { var e = 2; }
  same(e, undefined);
})();

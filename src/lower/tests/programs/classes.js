const same = (actual, expected) => assert.deepEqual(actual, expected);
const order = [];
const note = (step) => (order.push(step), step);
const shadowed = 'outer';

class Base {
  #secret = 'base';
  field = shadowed;
  empty;
  [note('key')] = note('field');
  bound = () => this;
  static count = note('static') && this.make;
  static { var local; same(local, undefined); this.self = () => [this, Base]; }
  constructor(shadowed, fallback = this.field) { this.args = [shadowed, fallback]; }
  static make() { return new this(); }
  get secret() { return this.#secret; }
  #hidden() { return 'hidden'; }
  describe() { return this.#hidden(); }
  static has(object) { return #secret in object; }
}
same(order, ['key', 'static']);
assert(Base.count === Base.make && Base.self().every((it) => it === Base));

class Child extends Base {
  #secret = 'child';
  after = this.args.length;
  constructor(flag) {
    if (flag) super('yes'); else super('no');
    this.own = this.#secret;
  }
  describe() { return `${super.describe()} too`; }
  static make() { return [super.make()]; }
}
class Implied extends Child { last = this.own; }

const made = new Implied(true);
same([made.args, made.field, made.key, made.after, made.secret, made.last], [['yes', 'outer'], 'outer', 'field', 2, 'base', 'child']);
same([made.describe(), 'empty' in made, Base.has(made), Base.has({})], ['hidden too', true, true, false]);
assert(made.bound.call(null) === made && made instanceof Base && Implied.make()[0] instanceof Implied);

class Late extends Base {
  mine = [this.field, () => this];
  constructor() { (() => super())(); }
}
const late = new Late();
assert(late.mine[0] === 'outer' && late.mine[1]() === late);

const mixin = (Parent) => class Mixed extends Parent { describe() { return [Mixed.name, super.describe()]; } };
same(new (mixin(mixin(Base)))().describe(), ['Mixed', ['Mixed', 'hidden']]);
const Anonymous = class {};
same(Anonymous.name, 'Anonymous');

// The parts of the language's library through which an emitter can pass. `$element` is what iteration gives.

interface Iterable<T> { $element: T }
interface AsyncIterable<T> extends Iterable<T> {}
interface IterableIterator<T> extends Iterable<T> {}
interface ArrayLike<T> extends Iterable<T> { [index: number]: T }
interface ReadonlyArray<T> extends Array<T> {}
interface Array<T> extends ArrayLike<T> {
  at(index: number): T;
  pop(): T;
  shift(): T;
  find(test: (item: T) => any): T;
  findLast(test: (item: T) => any): T;
  filter(test: (item: T) => any): this;
  some(test: (item: T) => any): boolean;
  every(test: (item: T) => any): boolean;
  forEach(visit: (item: T) => any): void;
  map<R>(convert: (item: T) => R): R[];
  slice(): this;
  splice(): this;
  reverse(): this;
  sort(): this;
  values(): this;
  entries(): Iterable<[number, T]>;
}
declare var Array: { from<T>(items: Iterable<T>): T[] };

interface ReadonlySet<T> extends Set<T> {}
interface Set<T> extends Iterable<T> {
  forEach(visit: (item: T) => any): void;
  values(): Iterable<T>;
}
declare var Set: { new <T>(items?: Iterable<T>): Set<T> };

interface ReadonlyMap<K, V> extends Map<K, V> {}
interface WeakMap<K, V> extends Map<K, V> {}
interface Map<K, V> extends Iterable<[K, V]> {
  get(key: K): V;
  forEach(visit: (value: V, key: K) => any): void;
  keys(): Iterable<K>;
  values(): Iterable<V>;
  entries(): Iterable<[K, V]>;
}
declare var Map: { new <K, V>(): Map<K, V> };
declare var WeakMap: { new <K, V>(): Map<K, V> };

interface WeakRef<T> { deref(): T }

interface PromiseLike<T> extends Promise<T> {}
interface Promise<T> {
  then<R>(use: (value: T) => R): Promise<R>;
  catch(): this;
  finally(): this;
}
declare var Promise: {
  new <T>(): Promise<T>;
  resolve<T>(value: T): Promise<T>;
  all<T>(values: Iterable<T>): Promise<Awaited<T>[]>;
};

declare var Object: {
  assign<T, U>(target: T, source: U): T & U;
  create<T>(prototype: T): T;
  freeze<T>(object: T): T;
  keys<T>(object: T): (keyof T)[];
  values<T>(object: T): T[keyof T][];
  entries<T>(object: T): [keyof T, T[keyof T]][];
};

// Keeping members that a utility type removes loses no event.
type Partial<T> = T;
type Required<T> = T;
type Readonly<T> = T;
type NonNullable<T> = T;
type NoInfer<T> = T;
type Pick<T> = T;
type Omit<T> = T;
type Exclude<T> = T;
type Extract<T> = T;
type Record<K, V> = { [P in K]: V };
type ReturnType<F> = F extends () => infer R ? R : never;
type Parameters<F> = F extends (...args: infer P) => any ? P : never;
type InstanceType<C> = C extends new () => infer R ? R : never;


import type { Gone } from 'types';
import { OnlyAType } from 'more-types';
const same = (actual: OnlyAType, expected: Gone) => assert.deepEqual(actual, expected);
declare const assert: any;

same(Inlined.Early, 'early');
const enum Inlined { Early = 'early' }
enum Level { Low, Mid = 5, High, Twice = High * 2, Next }
enum Level { Merged = Low + 1 }
same(Level, {
  Low: 0, Mid: 5, High: 6, Twice: 12, Next: 13, Merged: 1, 0: 'Low', 5: 'Mid', 6: 'High', 12: 'Twice', 13: 'Next', 1: 'Merged',
});

namespace Types { export type T = 1; }
namespace Outer.Inner { export let count = 0; export function bump() { return ++count; } }
namespace Outer { const hidden = 2; export const total = Inner.bump() + hidden; export namespace Inner { export const seen = count; } }
import bump = Outer.Inner.bump;
same([bump(), Outer.total, Outer.Inner.count, Outer.Inner.seen, Object.keys(Outer)], [2, 3, 2, 1, ['Inner', 'total']]);

function overloaded(a: string): void;
function overloaded(this: unknown, a: any) { return a; }
namespace overloaded { export const extra = 1; }
same([overloaded('a'), overloaded.extra], ['a', 1]);

abstract class Base { kept = 'kept'; abstract run(): void; }
class Service extends Base {
  kept: string;
  accessor twice = this.port * 2;
  constructor(port: number);
  constructor(private port: number, readonly host = 'localhost') { super(); }
  run() {}
}
same({ ...new Service(80) }, { kept: 'kept', port: 80, host: 'localhost', twice: 160 });

let nothing: any;
same([nothing?.a!.b, nothing?.a!(), nothing?.a!.b.c()], [undefined, undefined, undefined]);
(nothing as number) = <number>1;
nothing!++;
same(nothing satisfies number, 2);

const steps: string[] = [];
const resource = (name: string, key: symbol) => ({ [key]: () => steps.push(name) });
for (const early of [true, false]) {
  using first = resource('first', Symbol.dispose), none = null;
  if (early) continue;
  await using second = resource('second', Symbol.asyncDispose);
  steps.push('body');
}
same(steps, ['first', 'body', 'second', 'first']);

export let counter = 0;
export const { picked } = { picked: 1 };
export default function increase() { counter++; }
export { counter as alias, type Gone, Level };
increase();
same({ ...exports }, { default: increase, counter: 1, alias: 1, picked: 1, Level });
same((() => import.meta.url)(), 'file:///app/main.js');

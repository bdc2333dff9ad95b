export const events = [
  {
    name: 'listeners run in order, with once, prepend and the meta events',
    run(t) {
      const emitter = t.watch('emitter', new (t.require('events'))(), { ordered: ['newListener'] });
      const removed = () => t.note('removed');
      emitter.on('newListener', (name) => t.note(`new ${name}`));
      emitter
        .on('job', () => t.note('on'))
        .once('job', () => t.note('once'))
        .on('job', removed);
      emitter.prependListener('job', () => t.note('first')).off('job', removed);
      t.note(`${emitter.emit('job')} ${emitter.emit('job')} ${emitter.emit('other')} ${emitter.listenerCount('job')}`);
      t.done();
    },
  },
  {
    name: 'events.once resolves, rejects and leaves no listener',
    async run(t) {
      const { EventEmitter, once } = t.require('events');
      const emitter = new EventEmitter();
      const controller = new t.globals.AbortController();
      const outcomes = [once(emitter, 'a'), once(emitter, 'b', { signal: controller.signal }), once(emitter, 'c')];
      emitter.emit('a', 7);
      controller.abort();
      emitter.emit('error', new RangeError('broken'));
      for (const { value, reason } of await Promise.allSettled(outcomes)) t.note(`${value ?? reason.name}`);
      t.note(['a', 'b', 'c', 'error'].map((name) => emitter.listenerCount(name)).join());
      t.done();
    },
  },
  {
    name: 'events.on keeps the events that come between two passes',
    async run(t) {
      const { EventEmitter, on } = t.require('events');
      const emitter = new EventEmitter();
      const jobs = on(emitter, 'job', { close: ['stop'] });
      emitter.emit('job', 1);
      emitter.emit('job', 2);
      t.globals.setImmediate(() => emitter.emit('stop'));
      for await (const [job] of jobs) t.note(`job ${job}`);
      t.note(`left ${emitter.listenerCount('job')}`);
      t.done();
    },
  },
  {
    name: 'an event target drops duplicates, and honours once, signal and handleEvent',
    run(t) {
      const { AbortController, Event, EventTarget } = t.globals;
      const target = new EventTarget();
      const controller = new AbortController();
      const twice = () => t.note('twice');
      const handler = { handleEvent: (event) => t.note(`handled ${event.type}`) };
      target.addEventListener('ping', twice);
      target.addEventListener('ping', twice);
      target.addEventListener('ping', handler);
      target.addEventListener('ping', () => t.note('once'), { once: true });
      target.addEventListener('ping', () => t.note('until aborted'), { signal: controller.signal });
      target.dispatchEvent(new Event('ping'));
      controller.abort();
      target.removeEventListener('ping', handler);
      target.dispatchEvent(new Event('ping'));
      t.done();
    },
  },
  {
    name: 'a signal aborts once, before the signals that depend on it',
    run(t) {
      const { AbortController, AbortSignal } = t.globals;
      const controller = new AbortController();
      const combined = AbortSignal.any([controller.signal]);
      combined.addEventListener('abort', () => t.note(`combined ${combined.reason}`));
      controller.signal.addEventListener('abort', () => t.note(`own ${controller.signal.aborted}`));
      controller.abort('why');
      controller.abort('again');
      t.done();
    },
  },
];

export const timers = [
  {
    name: 'ticks, microtasks, immediates and timers',
    run(t) {
      const { clearInterval, clearTimeout, process, queueMicrotask, setImmediate, setInterval, setTimeout } = t.globals;
      let beats = 0;
      const interval = setInterval(() => {
        t.note(`beat ${++beats}`);
        if (beats < 2) return;
        clearInterval(interval);
        t.done();
      }, 1);
      clearTimeout(setTimeout(() => t.note('cancelled'), 1));
      setTimeout(t.note, 1, 'timeout');
      setImmediate(t.note, 'immediate');
      queueMicrotask(() => t.note('microtask'));
      process.nextTick(t.note, 'tick');
    },
  },
  {
    name: 'a promised timer rejects on abort, and leaves no listener',
    async run(t) {
      const { setTimeout: sleep } = t.require('timers/promises');
      const controller = new t.globals.AbortController();
      t.note(await sleep(1, 'slept', { signal: controller.signal }));
      t.note(`left ${t.require('events').getEventListeners(controller.signal, 'abort').length}`);
      const long = sleep(60_000, 'slept', { signal: controller.signal });
      controller.abort();
      t.note(await long.catch((error) => error.name));
      t.note(await t.require('util').promisify(t.globals.setTimeout)(1, 'promisified'));
      t.done();
    },
  },
];

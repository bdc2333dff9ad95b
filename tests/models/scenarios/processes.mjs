const CHILD = { fields: ['connected', 'killed'] };
const PIPE = { fields: ['destroyed', 'readableEnded'] };
const ignore = () => {};

function script(t, source) {
  t.outside((require) => require('fs').writeFileSync(t.file('script.cjs'), source));
  return t.file('script.cjs');
}

function spawn(t, source, stdio) {
  return t.watch('child', t.require('child_process').spawn(process.execPath, ['-e', source], { stdio }), CHILD);
}

export const children = [
  {
    name: 'a child with output',
    run(t) {
      const child = spawn(t, 'console.log("hello")', ['ignore', 'pipe', 'ignore']).on('close', t.done);
      t.watch('stdout', child.stdout, PIPE).on('data', ignore);
    },
  },
  {
    name: 'output that nobody reads is drained when the child exits',
    run(t) {
      const child = spawn(t, 'console.log("hello")', ['ignore', 'pipe', 'ignore']).on('close', t.done);
      t.watch('stdout', child.stdout, PIPE);
    },
  },
  {
    name: 'a child with input',
    run(t) {
      const child = spawn(t, 'process.stdin.resume()', ['pipe', 'ignore', 'ignore']).on('close', t.done);
      t.watch('stdin', child.stdin).end('hello');
    },
  },
  {
    name: "without pipes, 'close' comes before a promise of 'exit' resumes",
    run(t) {
      void t
        .require('events')
        .once(spawn(t, '', 'ignore'), 'exit')
        .then(() => {
          t.note('resumed');
          t.done();
        }, ignore);
    },
  },
  {
    name: 'a killed child',
    run(t) {
      const child = spawn(t, 'setInterval(() => {}, 1000)', 'ignore').on('close', t.done);
      child.on('spawn', () => child.kill()).on('exit', (code) => t.note(`no code ${code === null}`));
    },
  },
  {
    name: "a failed spawn has no 'exit'",
    fails: true,
    run(t) {
      const child = t.require('child_process').spawn(t.file('missing'), { stdio: 'ignore' });
      t.watch('child', child).on('error', ignore).on('close', t.done);
    },
  },
  {
    name: 'execFile calls back on close',
    run(t) {
      const child = t.require('child_process').execFile(process.execPath, ['-p', '1'], (error) => {
        t.note(`called back ${error}`);
        t.done();
      });
      t.watch('child', child);
    },
  },
  {
    name: 'a fork sends a message',
    run(t) {
      const source = 'process.send("hello"); process.once("message", () => process.disconnect());';
      const child = t.require('child_process').fork(script(t, source), { execArgv: [] });
      t.watch('child', child)
        .on('message', () => child.send('bye'))
        .on('close', t.done);
    },
  },
  {
    name: 'a cluster worker',
    run(t) {
      const cluster = t.require('cluster');
      const source = 'process.send("hello"); process.once("message", () => process.disconnect());';
      t.watch('cluster', cluster).setupPrimary({ exec: script(t, source), execArgv: [] });
      const worker = t.watch('worker', cluster.fork()).on('message', () => worker.send('bye'));
      cluster.once('exit', t.done);
    },
  },
];

export const threads = [
  {
    name: 'a worker sends a message',
    run(t) {
      const { Worker } = t.require('worker_threads');
      const worker = new Worker(script(t, 'require("worker_threads").parentPort.postMessage(1)'));
      t.watch('worker', worker).on('message', ignore).on('exit', t.done);
    },
  },
  {
    name: 'a worker throws',
    fails: true,
    run(t) {
      const { Worker } = t.require('worker_threads');
      t.watch('worker', new Worker(script(t, 'throw new Error("broken")')))
        .on('error', ignore)
        .on('exit', t.done);
    },
  },
  {
    name: 'a port keeps its messages until it is listened to',
    run(t) {
      const { port1, port2 } = new t.globals.MessageChannel();
      port1.postMessage('early');
      t.globals.setImmediate(() => {
        t.note('listening');
        port2.on('message', () => {
          t.note('message');
          port1.close();
        });
        port2.on('close', () => {
          t.note('close');
          t.done();
        });
      });
    },
  },
];

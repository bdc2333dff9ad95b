// How Node's emitters lead to each other. Their events are in the models, which know a class as `module.Name`; an
// `on` is written here only for what it passes to its listener. A class that is not written here is still known by name.

import NodeJS = require('NodeJS');
declare var process: NodeJS.Process;

declare module 'NodeJS' {
  import { EventEmitter } from 'events';
  import { Readable as ReadableStream, Writable as WritableStream, Duplex as ReadWriteStream } from 'stream';
  import { ReadStream, WriteStream } from 'tty';
  class Process extends EventEmitter { stdin: ReadStream; stdout: WriteStream; stderr: WriteStream }
}

declare module 'process' {
  export = process;
}

declare module 'events' {
  class EventEmitter<Events = any> {
    on<K extends keyof Events>(name: K, listener: (...args: Events[K]) => void): this;
    once<K extends keyof Events>(name: K, listener: (...args: Events[K]) => void): this;
    addListener<K extends keyof Events>(name: K, listener: (...args: Events[K]) => void): this;
    prependListener<K extends keyof Events>(name: K, listener: (...args: Events[K]) => void): this;
    prependOnceListener<K extends keyof Events>(name: K, listener: (...args: Events[K]) => void): this;
    emit<K extends keyof Events>(name: K, ...args: Events[K]): boolean;
    removeAllListeners(): this;
    setMaxListeners(): this;
  }
  export = EventEmitter;
}

declare module 'stream' {
  import { EventEmitter } from 'events';
  class Stream extends EventEmitter {
    pipe<T>(destination: T): T;
    destroy(): this;
  }
  class Readable extends Stream {
    static from(): Readable;
    static fromWeb(): Readable;
    pause(): this;
    resume(): this;
    setEncoding(): this;
  }
  class Writable extends Stream { end(): this }
  class Duplex extends Readable { end(): this }
  class Transform extends Duplex {}
  class PassThrough extends Transform {}
  export = Stream;
}

declare module 'tty' {
  import { Socket } from 'net';
  class ReadStream extends Socket {}
  class WriteStream extends Socket {}
}

declare module 'fs' {
  import { EventEmitter } from 'events';
  import { Readable, Writable } from 'stream';
  class ReadStream extends Readable {}
  class WriteStream extends Writable {}
  class FSWatcher extends EventEmitter {}
  function createReadStream(): ReadStream;
  function createWriteStream(): WriteStream;
  function watch(): FSWatcher;
}

declare module 'zlib' {
  import { Transform } from 'stream';
  class Gzip extends Transform {}
  function createGzip(): Gzip;
  function createGunzip(): Gzip;
  function createUnzip(): Gzip;
  function createDeflate(): Gzip;
  function createInflate(): Gzip;
}

declare module 'net' {
  import { EventEmitter } from 'events';
  import { Duplex } from 'stream';
  class Socket extends Duplex {
    connect(): this;
    setKeepAlive(): this;
    setNoDelay(): this;
    setTimeout(): this;
    unref(): this;
  }
  class Server extends EventEmitter {
    on(name: 'connection', listener: (socket: Socket) => void): this;
    once(name: 'connection', listener: (socket: Socket) => void): this;
    listen(): this;
    close(): this;
    unref(): this;
  }
  function connect(): Socket;
  function createConnection(): Socket;
  function createServer(...listeners: ((socket: Socket) => void)[]): Server;
}

declare module 'tls' {
  import net = require('net');
  class TLSSocket extends net.Socket {}
  class Server extends net.Server {
    on(name: 'secureConnection', listener: (socket: TLSSocket) => void): this;
  }
  function connect(): TLSSocket;
  function createServer(...listeners: ((socket: TLSSocket) => void)[]): Server;
}

declare module 'dgram' {
  import { EventEmitter } from 'events';
  class Socket extends EventEmitter {}
  function createSocket(): Socket;
}

declare module 'http' {
  import net = require('net');
  import { Readable, Writable } from 'stream';
  type RequestListener = (request: IncomingMessage, response: ServerResponse) => void;
  type Upgrade = (message: IncomingMessage, socket: net.Socket) => void;
  class IncomingMessage extends Readable { socket: net.Socket; connection: net.Socket }
  class OutgoingMessage extends Writable { socket: net.Socket; connection: net.Socket; setTimeout(): this }
  class ServerResponse extends OutgoingMessage { req: IncomingMessage }
  class ClientRequest extends OutgoingMessage {
    on(name: 'response' | 'upgrade' | 'connect', listener: Upgrade): this;
    on(name: 'socket', listener: (socket: net.Socket) => void): this;
    once(name: 'response' | 'upgrade' | 'connect', listener: Upgrade): this;
    once(name: 'socket', listener: (socket: net.Socket) => void): this;
  }
  class Server extends net.Server {
    on(name: 'request' | 'checkContinue', listener: RequestListener): this;
    on(name: 'upgrade' | 'connect', listener: Upgrade): this;
    on(name: 'clientError', listener: (error: any, socket: net.Socket) => void): this;
    once(name: 'request' | 'checkContinue', listener: RequestListener): this;
    once(name: 'upgrade' | 'connect', listener: Upgrade): this;
  }
  function createServer(...listeners: RequestListener[]): Server;
  function request(...listeners: ((response: IncomingMessage) => void)[]): ClientRequest;
  function get(...listeners: ((response: IncomingMessage) => void)[]): ClientRequest;
}

declare module 'https' {
  import http = require('http');
  class Server extends http.Server {}
  function createServer(...listeners: http.RequestListener[]): Server;
  const request: typeof http.request;
  const get: typeof http.request;
}

declare module 'http2' {
  import net = require('net');
  import { EventEmitter } from 'events';
  import { Duplex } from 'stream';
  class ClientHttp2Stream extends Duplex {}
  class ServerHttp2Stream extends Duplex { session: ServerHttp2Session }
  class ClientHttp2Session extends EventEmitter { request(): ClientHttp2Stream }
  class ServerHttp2Session extends EventEmitter {
    on(name: 'stream', listener: (stream: ServerHttp2Stream) => void): this;
  }
  class Http2Server extends net.Server {
    on(name: 'stream', listener: (stream: ServerHttp2Stream) => void): this;
    on(name: 'session', listener: (session: ServerHttp2Session) => void): this;
  }
  class Http2SecureServer extends Http2Server {}
  function connect(): ClientHttp2Session;
  function createServer(): Http2Server;
  function createSecureServer(): Http2SecureServer;
}

declare module 'child_process' {
  import { EventEmitter } from 'events';
  import { Socket } from 'net';
  class ChildProcess extends EventEmitter { stdin: Socket; stdout: Socket; stderr: Socket }
  type ChildProcessWithoutNullStreams = ChildProcess;
  type ChildProcessByStdio = ChildProcess;
  function spawn(): ChildProcess;
  function fork(): ChildProcess;
  function exec(): ChildProcess;
  function execFile(): ChildProcess;
}

declare module 'cluster' {
  import { ChildProcess } from 'child_process';
  import { EventEmitter } from 'events';
  class Worker extends EventEmitter { process: ChildProcess }
  class Cluster extends EventEmitter {
    on(name: 'fork' | 'online' | 'exit' | 'listening' | 'disconnect' | 'message', listener: (worker: Worker) => void): this;
    fork(): Worker;
    worker: Worker;
    workers: Record<string, Worker>;
  }
  const cluster: Cluster;
  export = cluster;
}

declare module 'worker_threads' {
  import { EventEmitter } from 'events';
  import { Readable, Writable } from 'stream';
  class MessagePort extends EventEmitter {}
  class MessageChannel { port1: MessagePort; port2: MessagePort }
  class Worker extends EventEmitter { stdin: Writable; stdout: Readable; stderr: Readable }
  const parentPort: MessagePort;
}

declare module 'readline' {
  import { EventEmitter } from 'events';
  class Interface extends EventEmitter {}
  function createInterface(): Interface;
}

declare module 'readline/promises' {
  export * from 'readline';
}

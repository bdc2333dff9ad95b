// Stand-ins for packages that are not installed, or that come with no declarations: those that have a model, those
// that only give an emitter its event map, and those that hold an element.

declare module 'ws' {
  import { EventEmitter } from 'events';
  import { IncomingMessage } from 'http';
  type Accept = (socket: WebSocket, request: IncomingMessage) => void;
  class WebSocket extends EventEmitter {}
  class WebSocketServer extends EventEmitter {
    on(name: 'connection', listener: Accept): this;
    once(name: 'connection', listener: Accept): this;
    handleUpgrade(request: any, socket: any, head: any, accept: Accept): void;
    clients: Set<WebSocket>;
  }
  export { WebSocketServer as Server };
  export = WebSocket;
}

declare module 'express' {
  import { IncomingMessage, Server, ServerResponse } from 'http';
  import { EventEmitter } from 'events';
  class Request extends IncomingMessage {}
  class Response extends ServerResponse {}
  type RequestHandler = (request: Request, response: Response) => void;
  type Route = (...handlers: RequestHandler[]) => void;
  interface Router { get: Route; post: Route; put: Route; patch: Route; delete: Route; all: Route }
  function Router(): Router;
  interface Application extends EventEmitter, Router { listen(): Server }
  type Express = Application;
  function express(): Application;
  export = express;
}

declare module 'eventemitter3' {
  import events = require('events');
  class EventEmitter<Events = any> extends events.EventEmitter<Events> {}
  export = EventEmitter;
}

declare module 'tiny-typed-emitter' {
  export { EventEmitter as TypedEmitter } from 'events';
}

declare module 'typed-emitter' {
  export { EventEmitter as default } from 'events';
}

declare module 'mitt' {
  import { EventEmitter as Emitter } from 'events';
  export default function mitt<Events>(): Emitter<Events>;
}

declare module 'nanoevents' {
  import { EventEmitter as Emitter } from 'events';
  function createNanoEvents<Events>(): Emitter<Events>;
}

declare module 'react' {
  interface RefObject<T> { current: T }
  type MutableRefObject<T> = RefObject<T>;
  function useRef<T>(initial?: T): RefObject<T>;
  function createRef<T>(): RefObject<T>;
  function useState<T>(initial?: T): [T];
  function useMemo<T>(make: () => T): T;
  function useCallback<T>(callback: T): T;
}

declare module 'vue' {
  interface Ref<T> { value: T }
  type ShallowRef<T> = Ref<T>;
  function ref<T>(): Ref<T>;
  function shallowRef<T>(): Ref<T>;
  function useTemplateRef<T>(): Ref<T>;
  function computed<T>(make: () => T): Ref<T>;
}

declare module 'zustand' {
  interface Store<T> { <U>(select: (state: T) => U): U; (): T; getState(): T }
  function create<T>(initialise: any): Store<T>;
  function create<T>(): () => Store<T>;
}

declare module 'socket.io' {
  import { EventEmitter } from 'events';
  class BroadcastOperator { to(): this; in(): this; except(): this; timeout(): this; volatile: this; local: this }
  class Socket extends EventEmitter {
    to(): BroadcastOperator;
    in(): BroadcastOperator;
    broadcast: BroadcastOperator;
    nsp: Namespace;
    conn: Connection;
  }
  interface Connection {
    on(name: 'close' | 'data' | 'drain' | 'flush' | 'heartbeat' | 'message' | 'packet' | 'packetCreate' | 'upgrade' | 'upgrading'): this;
    on(name: string): this;
  }
  class Namespace extends EventEmitter {
    on(name: 'connect' | 'connection', listener: (socket: Socket) => void): this;
    use(middleware: (socket: Socket) => void): this;
    to(): BroadcastOperator;
    in(): BroadcastOperator;
  }
  class Server extends Namespace { of(): Namespace; sockets: Namespace }
  export default function listen(): Server;
  export { listen };
}

declare module 'socket.io-client' {
  import { EventEmitter } from 'events';
  interface Engine {
    on(name: 'close' | 'data' | 'drain' | 'error' | 'flush' | 'handshake' | 'heartbeat' | 'message' | 'open' | 'packet'): this;
    on(name: 'packetCreate' | 'ping' | 'pong' | 'upgrade' | 'upgradeError' | 'upgrading'): this;
    on(name: string): this;
  }
  class Manager extends EventEmitter { socket(): Socket; engine: Engine }
  class Socket extends EventEmitter { io: Manager }
  export default function io(): Socket;
  export { io, io as connect };
}

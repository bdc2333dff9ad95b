// @versions 5
const EventEmitter = require('events');
const http = require('http');
const serving = require('internal/http-server');
const support = require('internal/support');

function Request(socket) {
  serving.ServerRequest.call(this, socket);
  this.body = $unknown();
  this.params = $unknown();
  this.query = $unknown();
}

$class(Request, serving.ServerRequest, { label: 'request that a server received', types: ['express.Request'] }, {
  accepts: support.anything,
  get: support.anything,
  header: support.anything,
  is: support.anything,
  range: support.anything,
});

function Response(request) {
  serving.ServerResponse.call(this, request);
}

function send() {
  return this.end($string());
}

function sendLater(source, second, third, callback) {
  const done = callback || third || second;
  $io(() => {
    this.$endWrites();
    if (typeof done === 'function') done($fails() ? support.failure() : undefined);
  });
}

$class(Response, serving.ServerResponse, { label: 'server response', types: ['express.Response'] }, {
  send,
  json: send,
  jsonp: send,
  redirect: send,
  sendStatus: send,
  sendFile: sendLater,
  download: sendLater,
  render(view, locals, callback) {
    const done = callback || locals;
    if (typeof done === 'function') support.later(done);
    else $io(() => this.$endWrites());
  },
  get: support.anything,
  append: support.self,
  attachment: support.self,
  clearCookie: support.self,
  contentType: support.self,
  cookie: support.self,
  header: support.self,
  links: support.self,
  location: support.self,
  set: support.self,
  status: support.self,
  type: support.self,
  vary: support.self,
});

function collect(handlers, into) {
  for (const handler of handlers) {
    if (typeof handler === 'function') into.push(handler);
    else if (Array.isArray(handler)) collect(handler, into);
  }
  return into;
}

function addRoute(path, ...handlers) {
  const layer = { always: false, isMounted: false, steps: [] };
  for (const handler of collect(handlers, [])) layer.steps.push({ onRequest: handler, onError: null });
  this.$layers.push(layer);
  this.$routes.push(layer);
  return this;
}

// By halves, so that the last of many routes is as likely to be replayed as the first.
function chooseOne(routes) {
  let rest = routes;
  while (rest.length > 1) {
    const half = [];
    let keeps = $choose();
    for (const route of rest) {
      if (keeps) half.push(route);
      keeps = !keeps;
    }
    rest = half;
  }
  return rest[0];
}

function mount(app, parent) {
  app.parent = parent;
  $emit(app, 'mount', parent);
}

// Paths are not matched: a request passes all the middleware, and any one of the routes.
const routing = {
  $initRouter() {
    this.$layers = [];
    this.$routes = [];
  },
  handle(request, response, done) {
    const route = chooseOne(this.$routes);
    const steps = [];
    for (const layer of this.$layers) {
      if (layer.always || layer === route || (layer.isMounted && $choose())) steps.push(...layer.steps);
    }
    const next = (outcome) => {
      const error = outcome === 'route' || outcome === 'router' ? undefined : outcome;
      if (outcome === 'router') steps.splice(0);
      if (this.$isFramework) this.$claim(request, response);
      while (steps.length > 0) {
        const step = steps.shift();
        // Express passes what a handler throws to the error handlers.
        try {
          if (error && step.onError) return step.onError.call(undefined, error, request, response, next);
          if (!error && step.onRequest) return step.onRequest.call(undefined, request, response, next);
        } catch (thrown) {
          return next(thrown || support.failure());
        }
      }
      if (done) done(error);
      else if (!response.headersSent) response.$endWrites();
    };
    next($fails() ? support.failure() : undefined);
  },
  use(...args) {
    const isMounted = typeof args[0] === 'string';
    const steps = [];
    for (const handler of collect(args, [])) {
      // Express knows an error handler by its four parameters.
      steps.push(handler.length === 4 ? { onRequest: null, onError: handler } : { onRequest: handler, onError: null });
      if (handler.$isFramework === true) mount(handler, this);
    }
    this.$layers.push({ always: !isMounted, isMounted, steps });
    return this;
  },
  route() { return new Route(this); },
  param(name, callback) {
    return this.use((request, response, next) => {
      if ($choose()) callback(request, response, next, $string(), name);
      else next();
    });
  },
  all: addRoute,
  delete: addRoute,
  get: addRoute,
  head: addRoute,
  options: addRoute,
  patch: addRoute,
  post: addRoute,
  put: addRoute,
  // The object is a function whose prototype was replaced.
  apply: addRoute.apply,
  bind: addRoute.bind,
  call: addRoute.call,
  length: 3,
};

function Route(router) {
  this.$router = router;
}

function addToRoute(...handlers) {
  this.$router.all('', handlers);
  return this;
}

$class(Route, null, { label: 'route' }, {
  all: addToRoute,
  delete: addToRoute,
  get: addToRoute,
  head: addToRoute,
  options: addToRoute,
  patch: addToRoute,
  post: addToRoute,
  put: addToRoute,
});

function Router() {
  const router = (request, response, next) => router.handle(request, response, next);
  Object.setPrototypeOf(router, Router.prototype);
  router.$initRouter();
  return router;
}

$class(Router, null, { label: 'express router', types: ['express.Router'] }, {
  ...routing,
  $isFramework: false,
  $adopt() { $fault(() => http.createServer(express().use(this)).listen()); },
});

function Application() {}

$class(Application, EventEmitter, {
  label: 'express application',
  types: ['express.Application', 'express.Express'],
  events: ['mount'],
}, {
  ...routing,
  $isFramework: true,
  $Request: Request,
  $Response: Response,
  // All applications share these, where each has its own heir of them.
  request: Request.prototype,
  response: Response.prototype,
  parent: undefined,
  $claim(request, response) {
    if (!(request instanceof Request)) Object.setPrototypeOf(request, Request.prototype);
    if (!(response instanceof Response)) Object.setPrototypeOf(response, Response.prototype);
    if (!response.locals) response.locals = {};
    request.app = this;
    request.res = response;
    response.app = this;
  },
  listen(target, host, backlog, callback) {
    const server = http.createServer(this);
    const done = callback || backlog || host || target;
    if (typeof done === 'function' && !express.$isVersion4) $listen(server, 'error', done, true, false);
    return server.listen(target, host, backlog, callback);
  },
  get(path, ...handlers) {
    return handlers.length === 0 ? $unknown() : this.all(path, handlers);
  },
  // A setting is read back by `get` somewhere else, which the model does not follow.
  set(name, value) {
    $escape(value);
    return this;
  },
  engine(extension, render) { return this.set(extension, render); },
  disable: support.self,
  enable: support.self,
  disabled: support.anything,
  enabled: support.anything,
  $adopt() { $fault(() => this.listen()); },
});

function express() {
  const app = (request, response, next) => app.handle(request, response, next);
  Object.setPrototypeOf(app, Application.prototype);
  app.$initRouter();
  app.locals = {};
  return app;
}

// Whether a body parser reads the body depends on its type, so the model lets the request pass.
const parseBody = (options) => (request, response, next) => {
  if (options && typeof options.type === 'function') options.type(request);
  if (options && options.verify && $choose()) options.verify(request, response, $unknown(), $string());
  next();
};

express.static = (root, options) => (request, response, next) => {
  if (!options || !options.setHeaders || $choose()) return next();
  options.setHeaders(response, $string(), $unknown());
  $io(() => response.$endWrites());
};

express.Router = Router;
express.application = Application.prototype;
express.request = Request.prototype;
express.response = Response.prototype;
express.json = parseBody;
express.raw = parseBody;
express.text = parseBody;
express.urlencoded = parseBody;
express.on = undefined;

module.exports = express;

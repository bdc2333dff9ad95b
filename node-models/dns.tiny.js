const support = require('internal/support');

const query = (name, options, callback) => support.later(callback || options);
const methods = {
  lookup: query,
  lookupService: query,
  resolve: query,
  resolve4: query,
  resolve6: query,
  resolveAny: query,
  resolveCaa: query,
  resolveCname: query,
  resolveMx: query,
  resolveNaptr: query,
  resolveNs: query,
  resolvePtr: query,
  resolveSoa: query,
  resolveSrv: query,
  resolveTxt: query,
  reverse: query,
  getServers: support.anything,
  setServers: support.nothing,
};

function Resolver() {}
$class(Resolver, null, { label: 'DNS resolver', types: ['dns.Resolver'] }, methods);

Object.assign(exports, methods);
exports.Resolver = Resolver;
exports.promises = require('dns/promises');

const support = require('internal/support');

const methods = {
  lookup: support.promiseLater,
  lookupService: support.promiseLater,
  resolve: support.promiseLater,
  resolve4: support.promiseLater,
  resolve6: support.promiseLater,
  resolveAny: support.promiseLater,
  resolveCaa: support.promiseLater,
  resolveCname: support.promiseLater,
  resolveMx: support.promiseLater,
  resolveNaptr: support.promiseLater,
  resolveNs: support.promiseLater,
  resolvePtr: support.promiseLater,
  resolveSoa: support.promiseLater,
  resolveSrv: support.promiseLater,
  resolveTxt: support.promiseLater,
  reverse: support.promiseLater,
  getServers: support.anything,
  setServers: support.nothing,
};

function Resolver() {}
$class(Resolver, null, { label: 'DNS resolver', types: ['dns/promises.Resolver'] }, methods);

Object.assign(exports, methods);
exports.Resolver = Resolver;

const anything = () => $unknown();

exports.tmpdir = () => $derive('tmpdir');
exports.homedir = () => $derive('homedir');
exports.hostname = () => $derive('hostname');
exports.platform = () => $derive('platform');
exports.arch = () => $derive('arch');
exports.availableParallelism = () => $number();
exports.cpus = anything;
exports.freemem = anything;
exports.loadavg = anything;
exports.networkInterfaces = anything;
exports.release = anything;
exports.totalmem = anything;
exports.type = anything;
exports.uptime = anything;
exports.userInfo = anything;
exports.EOL = '\n';

#!/usr/bin/env node
'use strict';

try {
  process.exitCode = require('./addon.js').load().main(process.argv.slice(2), () => require('./layout.js').source());
} catch (error) {
  process.stderr.write(`radar: ${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 2;
}

#!/usr/bin/env node
'use strict';

try {
  process.exitCode = require('./addon.js').load().main(process.argv.slice(2));
} catch (error) {
  process.stderr.write(`radar: ${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 2;
}

'use strict';

const fs = require('node:fs');
const path = require('node:path');

/** The browser's build of dagre with its licence, for `radar graph --format html` to put in the page. */
exports.source = () => {
  const file = path.join(path.dirname(require.resolve('@dagrejs/dagre')), 'dagre.min.js');
  const script = fs.readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '');
  return fs.readFileSync(`${file}.LEGAL.txt`, 'utf8') + script;
};

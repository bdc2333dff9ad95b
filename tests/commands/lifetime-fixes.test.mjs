import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, project, write } from '../support/project.mjs';

// Each program has its edit marked as [before|after].
const PROGRAMS = {
  'callback-on-repeated-event': `exports.secure = (socket, done) => { socket.[on|once]('secureConnect', () => done()); };`,
  'removal-that-adds': `exports.View = class {
    componentDidMount() { window.addEventListener('wheel', this.scroll); }
    componentWillUnmount() { window.[addEventListener|removeEventListener]('wheel', this.scroll); }
  };`,
  'removal-under-other-name': `exports.Drag = class {
    begin() { this.area.on('pointermove', this.move); }
    finish() { this.area.off(['mousemove'|'pointermove'], this.move); }
  };`,
  'spent-error-listener': `const { Pool } = require('pg');
  exports.Store = class {
    constructor() { this.pool = new Pool(); this.pool.[once|on]('error', console.error); }
  };`,
};

for (const [basis, marked] of Object.entries(PROGRAMS)) {
  test(`the fix for ${basis} is the marked edit, and mends the program`, () => {
    const [before, after] = ['$1', '$2'].map((side) => marked.replace(/\[([^[\]|]+)\|([^\]]+)\]/, side));
    const folder = project({ 'main.js': before });
    const { diagnostics } = check(folder);
    assert.deepEqual(diagnostics.map((it) => it.basis), [basis]);
    const { line, column, endColumn, text } = diagnostics[0].fix;
    const edit = (row, index) => (index + 1 === line ? row.slice(0, column - 1) + text + row.slice(endColumn - 1) : row);
    assert.equal(before.split('\n').map(edit).join('\n'), after);
    write(folder, { 'main.js': after });
    assert.deepEqual(check(folder).diagnostics, []);
  });
}

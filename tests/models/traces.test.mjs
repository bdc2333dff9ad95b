// What the real Node does in a scenario must be possible in the models, and the models must keep their own word.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as core from './scenarios/core.mjs';
import * as emitters from './scenarios/emitters.mjs';
import * as network from './scenarios/network.mjs';
import * as packages from './scenarios/packages.mjs';
import * as processes from './scenarios/processes.mjs';
import * as streams from './scenarios/streams.mjs';
import { seeded } from './support/machine.mjs';
import { runOnModels, searchFor, traceOnNode } from './support/tracing.mjs';

const RANDOM_SCHEDULES = 24;

async function check(scenario) {
  const real = await traceOnNode(scenario);
  assert.ok(real.entries.length > 0, 'the scenario traces nothing');
  const { matched, instead } = await searchFor(real.entries, scenario);
  const report = `Node: ${real.entries.join(', ')}\nAt step ${matched.length + 1} the models do: ${instead.join(' | ')}`;
  assert.ok(matched.length === real.entries.length, report);

  for (let seed = 0; seed < RANDOM_SCHEDULES; seed++) {
    const { machine, trace } = await runOnModels(scenario, seeded(seed), { faults: seed % 2 === 1 });
    assert.deepEqual(machine.defects, [], `seed ${seed}`);
    for (const [object, { label }] of trace.watched) {
      const { events } = machine.describe(object);
      const isGeneric = events.length <= 2;
      const undeclared = [...(real.names.get(label) ?? [])].filter((name) => !isGeneric && !events.includes(name));
      assert.deepEqual(undeclared, [], `events of '${label}' that its model does not declare`);
    }
  }
}

const AREAS = { ...core, ...emitters, ...streams, ...network, ...processes, ...packages };
for (const [area, scenarios] of Object.entries(AREAS)) {
  describe(area, () => {
    for (const scenario of scenarios) test(scenario.name, { timeout: 120_000 }, () => check(scenario));
  });
}

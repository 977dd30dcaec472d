// What the protection from large input costs a direct call with valid input. It is compared with
// the commit in --against, or else with `maxIssues: Infinity`, which turns the protection off.
import { join } from 'node:path';
import * as current from 'r-gatekeeper';
import { buildCommit } from './earlier-build.js';
import { atMost, CHECK_ONLY, printTable, race } from './measure.js';
import {
  handler,
  orderOf,
  orderSchema,
  refinedFieldsSchema,
  refinedRowsSchema,
  refinedSchema,
  transformedFieldsSchema,
} from './workloads.js';

const commit = process.argv.findLast((arg) => arg.startsWith('--against='))?.split('=')[1];
const earlier = commit && (await import(join(buildCommit(commit), 'dist/index.js')));

const SCHEMAS = {
  compiled: [orderSchema],
  'refined at its root': [refinedSchema],
  'a refinement on each row': [refinedRowsSchema],
  'a refinement on a field of each row': [refinedFieldsSchema],
  'a transform on a field of each row': [transformedFieldsSchema],
  '`compile: false`': [orderSchema, { compile: false }],
};

/** The items of an order, each with its target. 240 items are just under 1,000 values. */
const SIZES = [
  [20, 1.1],
  [240, 1.1],
  [2000, 1.4],
];

const rows = [];
for (const [name, [makeSchema, options]] of Object.entries(SCHEMAS)) {
  for (const wrapper of ['withGate', 'withGateAsync']) {
    const gateOf = (library, more) =>
      library[wrapper]({ in: makeSchema(), out: makeSchema() }, handler, { ...options, ...more });
    const gate = gateOf(current);
    const baseline = earlier ? gateOf(earlier) : gateOf(current, { maxIssues: Infinity });
    const cells = [];
    for (const [items, target] of SIZES) {
      const input = orderOf(items);
      const times = await race({ baseline: () => baseline(input), gate: () => gate(input) });
      if (!CHECK_ONLY) cells.push(atMost(times.gate / times.baseline, target));
    }
    rows.push([name, wrapper, ...cells]);
  }
}

if (!CHECK_ONLY) {
  const head = [`share of the time of ${commit ?? 'no protection'}`, 'wrapper'];
  printTable([...head, ...SIZES.map(([items]) => `${items} items`)], rows);
}

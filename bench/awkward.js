// Bodies that are costly to read, most of about 1 MB. Each `--against=<commit>` adds a comparison.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { BODIES } from './awkward-bodies.js';
import { buildCommit } from './earlier-build.js';
import { atMost, CHECK_ONLY, figure, median, printTable } from './measure.js';

// A quick row is noisy, and gets more runs. A row that takes minutes gets only one.
const USUAL_RUNS = 3;
const MOST_RUNS = 9;
const CURRENT = join(import.meta.dirname, 'node_modules/r-gatekeeper');

function runCalls(library, name, calls) {
  const script = join(import.meta.dirname, 'awkward-calls.js');
  const args = ['--expose-gc', '--max-old-space-size=4096', script, library, name, calls];
  const cost = JSON.parse(execFileSync(process.execPath, args));
  // An earlier release may refuse a body that this one reads.
  if (library === CURRENT) deepStrictEqual(cost.statuses, [BODIES[name].status], name);
  return cost;
}

/** The median cost for each library. They take turns, so that a busy moment slows all alike. */
function measure(libraries, name, calls) {
  const rounds = [];
  const start = performance.now();
  const wantsMore = () => {
    const seconds = (performance.now() - start) / 1000;
    return rounds.length < MOST_RUNS && seconds < (rounds.length < USUAL_RUNS ? 60 : 6);
  };
  while (wantsMore()) rounds.push(libraries.map((library) => runCalls(library, name, calls)));
  return libraries.map((_library, at) => ({
    ms: median(rounds.map((round) => round[at].ms)),
    mb: median(rounds.map((round) => round[at].mb)),
  }));
}

const names = Object.keys(BODIES);

if (CHECK_ONLY) {
  for (const name of names) runCalls(CURRENT, name, 1);
  console.log('every awkward body got its status');
  process.exit();
}

const commits = process.argv.flatMap((arg) => /^--against=(.+)/.exec(arg)?.[1] ?? []);
const libraries = [CURRENT, ...commits.map(buildCommit)];
const costs = {};
for (const name of names) {
  costs[name] = { alone: measure(libraries, name, 1) };
  if (BODIES[name].size) continue;
  costs[name].four = measure([CURRENT], name, 4);
  costs[name].sixteen = measure(libraries, name, 16);
}

const HEAD = ['CPU, alone', 'peak memory', 'CPU, 16 at once', 'peak memory'];
const cellsOf = ({ alone, sixteen }, at = 0) =>
  (sixteen ? [alone[at], sixteen[at]] : [alone[at]]).flatMap(({ ms, mb }) => [ms, mb]);

printTable(
  ['ms and MB', ...HEAD, 'CPU of 16, by that of 4'],
  names.map((name) => {
    const { four, sixteen } = costs[name];
    const growth = sixteen ? [atMost(sixteen[0].ms / four[0].ms, 5)] : [];
    return [name, ...cellsOf(costs[name]).map(figure), ...growth];
  }),
);

for (const [index, commit] of commits.entries()) {
  printTable(
    [`by the cost at ${commit}`, ...HEAD],
    names.map((name) => {
      const earlier = cellsOf(costs[name], index + 1);
      return [name, ...cellsOf(costs[name]).map((cost, at) => atMost(cost / earlier[at], 1.5))];
    }),
  );
}

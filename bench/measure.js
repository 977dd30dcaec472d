import { deepStrictEqual } from 'node:assert';
import { Bench } from 'tinybench';

export const CHECK_ONLY = process.argv.includes('--check');

const ROUNDS = 15;
const ROUND_MS = 30;
// Past the point where a gate compiles.
const WARM_CALLS = 150;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Kept, so that the optimizer cannot drop the work. */
export let sink;

/**
 * The microseconds that each contender takes a call. First, before and after compiling, each must give the answer
 * that the first one gives. They then take turns, so that a busy moment slows all alike.
 */
export async function race(contenders, answerOf = (result) => result, warmCalls = WARM_CALLS) {
  const entries = Object.entries(contenders);
  const expected = await answerOf(await entries[0][1]());
  const batches = [];
  for (const [name, call] of entries) {
    const check = async () =>
      deepStrictEqual(await answerOf(await call()), expected, `${name} differs`);
    await check();
    const isAsync = (sink = call()) instanceof Promise;
    const batch = isAsync
      ? async (size) => {
          for (let index = 0; index < size; index++) sink = await call();
        }
      : (size) => {
          for (let index = 0; index < size; index++) sink = call();
        };
    const start = performance.now();
    await batch(warmCalls);
    // About a millisecond's worth, so that the clock's own cost does not count.
    const size = Math.ceil(warmCalls / (performance.now() - start));
    await check();
    batches.push({ name, isAsync, size, run: () => batch(size), times: [] });
  }
  if (CHECK_ONLY) return console.log(`${entries.length} contenders agree`);

  for (let round = 0; round < ROUNDS; round++) {
    const bench = new Bench({
      time: ROUND_MS,
      iterations: 3,
      warmup: round === 0,
      warmupIterations: 3,
      throws: true,
    });
    for (const { name, run, isAsync } of batches) bench.add(name, run, { async: isAsync });
    await bench.run();
    for (const { name, size, times } of batches)
      times.push((bench.getTask(name).result.latency.mean * 1000) / size);
  }
  return Object.fromEntries(batches.map(({ name, times }) => [name, median(times)]));
}

export const figure = (value) =>
  (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString('en');

export function atLeast(ratio, target) {
  return `${figure(ratio)}×${ratio >= target ? '' : ` (missed: ${target}×)`}`;
}

export function atMost(ratio, target) {
  return `${figure(ratio)}×${ratio <= target ? '' : ` (missed: ${target}×)`}`;
}

export function printTable(head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}`);
}

export function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The median milliseconds of an action that is too slow to race, and its last result. */
export async function timeSlow(runs, prepare, action) {
  const times = [];
  let result;
  while (times.length < (CHECK_ONLY ? 1 : runs)) {
    const prepared = prepare();
    globalThis.gc();
    const start = performance.now();
    result = await action(prepared);
    times.push(performance.now() - start);
  }
  return { ms: median(times), result };
}

import { expect } from 'vitest';
import { startScript } from './processes.js';

const KINDS = [
  ...Array(14).fill('good'),
  'malformed',
  'invalid',
  'refused',
  'transient',
  'permanent',
  'badOutput',
];
const SKUS: Record<string, string> = {
  refused: 'unknown',
  badOutput: 'mispriced',
};

export const messages = Array.from({ length: 10_000 }, (_, index) => {
  const kind: string = KINDS[index % KINDS.length];
  const id = `${kind}-${index}`;
  const order = {
    reference: id,
    items: [{ sku: SKUS[kind] ?? 'tea', qty: kind === 'invalid' ? 0 : 1 }],
  };
  return { kind, id, order, isValid: kind !== 'malformed' && kind !== 'invalid' };
});

export const idsOf = (...kinds: string[]) =>
  messages
    .filter(({ kind }) => kinds.includes(kind))
    .map(({ id }) => id)
    .sort();

export const SUCCEEDING = idsOf('good', 'transient');
export const FAILING = idsOf('malformed', 'invalid', 'refused', 'permanent', 'badOutput');

/** Starts two workers, and kills one when it is well under way. */
export async function runWorkers(file: string, env: NodeJS.ProcessEnv) {
  const workers = await Promise.all(
    [0, 1].map(() => startScript(file, /consuming/, env, ['--import', './support/watch-store.ts'])),
  );
  const [victim, survivor] = workers;
  const logged = (word: string, from = workers) =>
    from.flatMap((worker) =>
      [...worker.output().matchAll(new RegExp(`^${word} (.*)$`, 'gm'))].map(([, id]) => id),
    );
  const killed = expect
    .poll(() => logged('placing', [victim]).length, { interval: 5, timeout: 120_000 })
    .toBeGreaterThan(1500)
    .then(async () => {
      await victim.stop('SIGKILL');
      return logged('placing', [survivor]).length;
    });

  /** What holds on any broker, once every message has come to its end. */
  const expectHandledWell = async (mostTries: number) => {
    const placing = logged('placing');
    expect(logged('placing', [survivor]).length, 'work after the kill').toBeGreaterThan(
      (await killed) + 1000,
    );
    expect(survivor.isRunning()).toBe(true);
    expect(placing.filter((id) => /^(malformed|invalid)/.test(id))).toEqual([]);
    expect([...new Set(logged('placed'))].sort()).toEqual(idsOf('good', 'transient', 'badOutput'));
    expect(survivor.errors()).toMatch(/Handler threw: Database unreachable/);

    const tries = new Map<string, number>();
    for (const id of placing) tries.set(id, (tries.get(id) ?? 0) + 1);
    // The killed worker's messages are delivered once more, and it held at most 50.
    const repeated = idsOf('good', 'refused', 'badOutput').filter((id) => tries.get(id)! > 1);
    expect(repeated.length).toBeLessThanOrEqual(50);
    expect(Math.max(...tries.values())).toBeLessThanOrEqual(mostTries);
    expect(idsOf('transient').filter((id) => tries.get(id)! > 1).length).toBeGreaterThanOrEqual(
      450,
    );
    expect(idsOf('permanent').every((id) => tries.get(id)! >= 3)).toBe(true);
  };
  return { survivor, logged, expectHandledWell };
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../src/adapters/action/index.js';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { toPlainResult } from '../../src/index.js';
import { captureLog, post } from '../support/adapters.js';
import { runs } from '../support/depth.js';
import { ApiError, nextRedirect, untyped } from '../support/factory.js';
import { raise, unhandledDuring } from '../support/gates.js';

const SECRET = 'hunter2';
const secret = () => new Error(SECRET);

const FAILURES = {
  'returns a refusal': () => new ApiError(403),
  'throws a refusal': () => raise(new ApiError(403))(),
  'throws a 500': () => raise(new ApiError(500, SECRET))(),
  crashes: () => raise(secret())(),
  'throws a text': () => raise(SECRET)(),
  'throws undefined': () => raise(undefined)(),
  redirects: () => raise(nextRedirect())(),
};

type Allow = (added?: unknown) => unknown;
const ALLOWING = {
  allows: (allow: Allow) => allow(),
  adds: (allow: Allow) => allow({ added: true }),
};
const BEFORE = {
  ...ALLOWING,
  ...FAILURES,
  'returns nothing': () => undefined,
  'returns an object': () => ({ error: SECRET }),
  'forgets to return': (allow: Allow) => void allow(),
  'allows an error': (allow: Allow) => allow(secret()),
  'allows an error, and then nothing': (allow: Allow) => (allow(secret()), allow()),
  'allows a field that is an error': (allow: Allow) => allow({ user: secret() }),
  'allows a field that is a promise': (allow: Allow) => allow({ user: Promise.reject(secret()) }),
  'allows a promise': (allow: Allow) => allow(Promise.reject(secret())),
};

type Run = (argument?: unknown) => Promise<void>;
const HARMLESS = {
  runs: (run: Run) => run(),
  retries: (run: Run) => run().catch(() => run()),
  swallows: (run: Run) => run().catch(() => ({ ok: true, data: SECRET })),
  'returns the rejection': (run: Run) => run().catch((thrown: unknown) => thrown),
};
const AROUND = {
  ...HARMLESS,
  ...FAILURES,
  'returns a secret error': secret,
  'runs twice': (run: Run) => Promise.all([run(), run()]),
  'does not wait': (run: Run) => void run(),
  skips: () => undefined,
  'runs too late': (run: Run) => void setImmediate(() => void run()),
  'gives `run` an error': (run: Run) => run(secret()),
  'crashes afterwards': (run: Run) => run().finally(raise(secret())),
  'gives up': (run: Run) => Promise.race([run(), Promise.reject(secret())]),
};

const LISTENER = { listens: () => {}, ...FAILURES, hangs: () => new Promise(() => {}) };
const HANDLER = { succeeds: () => 1, 'returns invalid output': () => SECRET, ...FAILURES };

/** Mostly one of the usual names, so that many calls get to the end of a long chain. */
const nameIn = <All extends object>(all: All, usual: object) =>
  fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...Object.keys(usual)) },
    fc.constantFrom(...Object.keys(all)),
  ) as fc.Arbitrary<keyof All>;

const link = <Kind extends string, Name>(kind: Kind, does: fc.Arbitrary<Name>) =>
  fc.record({ kind: fc.constant(kind), does, waits: fc.boolean() });

const scenario = fc.record({
  chain: fc.array(
    fc.oneof(
      link('before', nameIn(BEFORE, ALLOWING)),
      link('around', nameIn(AROUND, HARMLESS)),
      link('onResult', nameIn(LISTENER, LISTENER)),
    ),
    { maxLength: 7 },
  ),
  handler: link('handler', nameIn(HANDLER, { succeeds: true })),
  input: fc.constantFrom<unknown>(1, 1, 1, 'invalid'),
  client: fc.constantFrom('direct', 'toAction', 'toFetchHandler'),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never;

const after = (waits: boolean, action: () => unknown) =>
  waits ? nextTurn().then(action) : action();

function build({ chain, handler }: Scenario) {
  const allowed: number[] = [];
  const listeners: ReturnType<typeof vi.fn>[] = [];
  let factory = untyped().expose(ApiError);
  for (const [index, { kind, does, waits }] of chain.entries()) {
    if (kind === 'before') {
      const decide = (allow: Allow) => {
        if (does in ALLOWING) allowed.push(index);
        return BEFORE[does](allow);
      };
      factory = factory.before(({ allow }) => after(waits, () => decide(allow)));
    } else if (kind === 'around') {
      factory = factory.around(({ run }) => after(waits, () => AROUND[does](run)));
    } else {
      const listener = vi.fn(() => after(waits, LISTENER[does]));
      listeners.push(listener);
      factory = factory.onResult(listener);
    }
  }
  // For each run of the handler, the steps that had allowed it by then.
  const handlerRuns: number[][] = [];
  const gate = factory('test', { in: z.number(), out: z.number() }, () => {
    handlerRuns.push([...allowed]);
    return after(handler.waits, HANDLER[handler.does]);
  });
  return { gate, handlerRuns, listeners };
}

/** Whether the call succeeded, and all that a client gets. */
async function callAsClient(gate: ReturnType<typeof build>['gate'], { client, input }: Scenario) {
  if (client === 'toFetchHandler') {
    const response = await toFetchHandler(gate)(post(JSON.stringify(input)));
    return { ok: response.ok, text: await response.text() };
  }
  const plain =
    client === 'direct' ? toPlainResult(await gate(input)) : await toAction(gate)(input);
  return { ok: plain.ok, text: JSON.stringify(plain) };
}

it('keeps its promises for any chain of steps', async () => {
  captureLog();
  const outcomes = new Set<unknown>();
  const property = fc.asyncProperty(scenario, async (each) => {
    const { chain, handler, input } = each;
    const { gate, handlerRuns, listeners } = build(each);
    const reply = await callAsClient(gate, each).catch((thrown: Error) => {
      expect(thrown.message).toBe('NEXT_REDIRECT');
    });
    // A late `run` gets its turn.
    await nextTurn();
    await nextTurn();
    outcomes.add(reply?.ok);

    const befores = chain.flatMap(({ kind }, index) => (kind === 'before' ? [index] : []));
    expect([[], [befores]]).toContainEqual(handlerRuns);
    expect(reply?.text ?? '').not.toContain(SECRET);
    for (const listener of listeners) expect(listener).toHaveBeenCalledOnce();

    const hasGoodSteps = chain.every(
      ({ kind, does }) => kind === 'onResult' || does in ALLOWING || does in HARMLESS,
    );
    if (hasGoodSteps) expect(handlerRuns).toHaveLength(input === 1 ? 1 : 0);
    expect(!!reply?.ok).toBe(hasGoodSteps && input === 1 && handler.does === 'succeeds');
  });
  const unhandled = await unhandledDuring(() =>
    fc.assert(property, { seed: 7, numRuns: runs(10_000) }),
  );
  expect(unhandled).toEqual([]);
  expect(outcomes).toEqual(new Set([true, false, undefined]));
});

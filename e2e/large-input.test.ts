import { expect, it } from 'vitest';
import { bundle } from './support/bundle.js';
import { startWorkerd } from './support/runtimes.js';
import { postJson } from './support/servers.js';

/** A worker that calls a gate itself, and says how many issues that gave. */
const WORKER = `
  import { withGate } from 'r-gatekeeper';
  import * as z from 'zod';

  const Row = z.object(Object.fromEntries([...'abcdefghijklmnop'].map((key) => [key, z.string()])));
  const gate = withGate({ in: z.array(Row), out: z.void() }, () => {});

  export default {
    async fetch(request) {
      const result = gate(await request.json());
      return Response.json(result.ok || result.error.error.issues.length);
    },
  };`;

it('refuses large invalid input early on workerd, with the conditions of Wrangler', async () => {
  const url = await startWorkerd(
    await bundle(WORKER, { conditions: ['workerd', 'worker', 'browser'] }),
  );
  const answerTo = async (rows: object[]) => (await postJson(url, JSON.stringify(rows))).json();
  const row = Object.fromEntries([...'abcdefghijklmnop'].map((key) => [key, '']));
  expect(await answerTo(Array(349_000).fill({}))).toBe(1000);
  expect(await answerTo(Array(2000).fill(row))).toBe(true);
});

it.each([
  ['browser', [], false],
  ['neutral', ['react-native'], false],
  ['browser', ['edge-light'], true],
  ['browser', ['worker'], true],
  ['neutral', [], true],
] as const)(
  "for %s and %j, a bundle has the server's parser: %s",
  async (platform, conditions, isServer) => {
    const code = await bundle(WORKER, { platform, conditions: [...conditions] });
    expect([code.includes('z.compile'), code.includes('useCompiledParts')]).toEqual([
      isServer,
      isServer,
    ]);
  },
);

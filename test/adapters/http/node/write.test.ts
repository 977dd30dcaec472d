import { once } from 'node:events';
import { get } from 'node:http';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { toNodeHandler } from '../../../../src/adapters/http/index.js';
import { withGate } from '../../../../src/index.js';
import { listen } from '../../../support/node.js';

it('writes a stream no faster than the client reads it', async () => {
  const CHUNK = new Uint8Array(65_536);
  let mostBuffered = 0;
  const url = await listen((request, response) => {
    async function* chunks() {
      for (let count = 0; count < 500; count++) {
        mostBuffered = Math.max(mostBuffered, response.writableLength);
        yield CHUNK;
      }
    }
    return toNodeHandler(withGate({ in: z.void(), out: z.any() }, chunks))(request, response);
  });

  const [reply] = await once(get(url), 'response');
  let received = 0;
  for await (const chunk of reply) received += chunk.length;
  expect(received).toBe(500 * CHUNK.length);
  expect(mostBuffered).toBeLessThan(5 * CHUNK.length);
});

import * as z from 'zod';

export const post = (body) =>
  new Request('http://localhost/orders', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
    duplex: 'half',
  });

const Row = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()])));

/** Bodies that would cost a server dearly, each with the schema that it is aimed at. */
export const HOSTILE = {
  'an endless body': [
    z.unknown(),
    () => new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(65_536)) }),
  ],
  '20,000 levels, on a recursive schema': [z.json(), () => '['.repeat(20_000) + ']'.repeat(20_000)],
  '1 MiB of {}, on ten-field rows': [z.array(Row), () => `[${'{},'.repeat(349_000)}{}]`],
};

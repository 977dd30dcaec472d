import * as z from 'zod';

export const post = (body) =>
  new Request('http://localhost/orders', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
    duplex: 'half',
  });

const fields = Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()]));
const Row = z.object(fields);

/** As many items as fit in so many bytes, between two brackets. */
function fill(bytes, [open, close], item) {
  const items = [];
  for (let size = 1, next; (size += (next = item(items.length)).length + 1) <= bytes;)
    items.push(next);
  return open + items.join() + close;
}
const listOf = (item) => (bytes) => fill(bytes, '[]', () => item);

/** Bodies with a fault in every item, each with the schema that it is aimed at. */
export const INVALID = {
  'empty objects, on ten-field rows': [z.array(Row), listOf('{}')],
  'bad emails': [z.array(z.email()), listOf('""')],
  'a record of empty objects': [
    z.record(z.string(), Row),
    (bytes) => fill(bytes, '{}', (index) => `"k${index.toString(36)}":{}`),
  ],
  'rows with an async field': [
    z.array(Row.extend({ a: z.string().refine(async () => true) })),
    listOf('{"a":""}'),
  ],
};

/** Bodies whose issues the pre-check cannot find. */
export const INVALID_BY_CALLBACK = {
  'values that fail only a refinement': [z.array(z.number().refine(Boolean)), listOf('0')],
  'rows that fail only an async refinement': [
    z.array(z.object({ name: z.string().refine(async (name) => name) })),
    listOf('{"name":""}'),
  ],
};

/** Bodies that are past a limit. */
export const PAST_LIMITS = {
  'an endless body': [
    z.unknown(),
    () => new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(65_536)) }),
  ],
  '20,000 levels, on a recursive schema': [z.json(), () => '['.repeat(20_000) + ']'.repeat(20_000)],
};

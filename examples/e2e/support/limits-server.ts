import { serve } from '@hono/node-server';
import { withGate } from 'r-gatekeeper';
import { toFetchHandler } from 'r-gatekeeper/http';
import * as z from 'zod';

const Row = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()])));
const schemas: Record<string, z.ZodType> = {
  '/json': z.json(),
  '/rows': z.array(Row),
  '/refined': z.array(Row.refine(() => true)),
  '/checks': z.array(z.string().min(3).regex(/a/).includes('b').startsWith('c').endsWith('d')),
};
const handlers = new Map(
  Object.entries(schemas).map(([path, schema]) => [
    path,
    toFetchHandler(
      withGate({ in: schema, out: z.unknown() }, (input) => input),
      {
        onError: ({ kind, error }) =>
          console.log(`${kind}: ${(error.cause as Error | undefined)?.message}`),
      },
    ),
  ]),
);

serve(
  {
    fetch: (request) => handlers.get(new URL(request.url).pathname)!(request),
    port: Number(process.env.PORT),
    hostname: '127.0.0.1',
  },
  () => console.log('listening'),
);

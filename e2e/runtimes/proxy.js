import { withGateAsync } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import * as z from 'zod';

// A route that returns another server's Response.

const schemas = { in: z.object({ url: z.url() }), out: z.custom() };
const proxy = withGateAsync(schemas, ({ url }) => fetch(url));

export const fetchHandler = toFetchHandler(proxy);
export const nodeHandler = toNodeHandler(proxy);

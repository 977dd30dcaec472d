import { withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';

/** What a second parse, or a trip through JSON, would get wrong. */
export const Awkward = z.object({
  price: z.number().transform((dollars) => dollars * 100),
  at: z.coerce.date(),
  unit: z.string().default('kg'),
});
export const SENT = { price: 5, at: '2026-03-01' };
export const PARSED = { price: 500, at: new Date('2026-03-01'), unit: 'kg' };
export const AS_JSON = JSON.parse(JSON.stringify(PARSED));
export const identity = <T>(value: T) => value;
export const awkwardGate = withGateAsync({ in: Awkward, out: z.unknown() }, (order) =>
  order.unit === 'crash' ? Promise.reject(new Error('secret')) : order,
);

import { passOn } from 'r-gatekeeper';
import * as z from 'zod';
import { ApiError } from './api-error.js';
import { appGate, publicGate } from './app-gate.js';

const priceOf = publicGate('priceOf', { in: z.string(), out: z.number() }, async (sku) => {
  if (sku !== 'tea') throw new ApiError(404, 'No such product');
  return 4.5;
});

const Line = z.object({ sku: z.string(), qty: z.int() });

export const quote = appGate('quote', { in: Line, out: z.number() }, async (line, caller) => {
  if (caller.name !== 'ada') throw new ApiError(403, 'Only for members');
  const price = await priceOf(line.sku, caller);
  if (!price.ok) return passOn(price);
  return price.data * line.qty;
});

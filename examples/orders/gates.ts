import { FieldError, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { priceOf } from './prices.js';

export const Order = z.object({
  id: z.string().regex(/^[\w-]{1,40}$/),
  items: z.array(z.object({ sku: z.string(), qty: z.int().positive() })).min(1),
  label: z.file().max(100_000).optional(),
});

const Receipt = z.object({ id: z.string(), total: z.int().nonnegative() });

export interface Caller {
  customer: string;
  /** Which delivery of a message this is, from 1. */
  attempt: number;
}

export async function priceItems(items: z.output<typeof Order>['items'], attempt = 1) {
  let total = 0;
  for (const [index, { sku, qty }] of items.entries()) {
    const price = await priceOf(sku, attempt);
    if (price === undefined) return new FieldError(['items', index, 'sku'], 'No such product');
    total += price * qty;
  }
  return total;
}

const totals = new Map<string, number>();

/** The gate of the queue workers. */
export const placeOrder = withGateAsync(
  { in: Order, out: Receipt },
  async ({ id, items }, { customer, attempt }: Caller) => {
    console.log(`placing ${id}`);
    const total = await priceItems(items, attempt);
    if (total instanceof Error) return total;
    // Stored by id, so a message that is delivered twice makes one order.
    totals.set(`${customer}/${id}`, total);
    console.log(`placed ${id}`);
    return { id, total };
  },
);

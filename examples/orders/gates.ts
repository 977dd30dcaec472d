import { FieldError, withGate, withGateAsync } from 'r-gatekeeper';
import { fromForm } from 'r-gatekeeper/form';
import * as z from 'zod';
import { priceOf } from './prices.js';

export const Order = z.object({
  id: z.string().regex(/^[\w-]{1,40}$/),
  items: z.array(z.object({ sku: z.string(), qty: z.int().positive() })).min(1),
  label: z.file().max(100_000).optional(),
});

const Receipt = z.object({
  id: z.string(),
  total: z.int().nonnegative(),
  label: z.string().optional(),
  items: Order.shape.items.optional(),
});

export interface Caller {
  customer: string;
  /** Which delivery of a message this is, from 1. */
  attempt?: number;
}

class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Stands in for real authentication: the token is the customer's name. */
export function authenticate(authorization: string | null | undefined): Caller | HttpError {
  const customer = /^Bearer (\w+)$/.exec(authorization ?? '')?.[1];
  return customer ? { customer } : new HttpError(401, 'Send a bearer token');
}

const orders = new Map<string, z.input<typeof Receipt>>();

export const placeOrder = withGateAsync(
  { in: Order, out: Receipt },
  async ({ id, items, label }, { customer, attempt = 1 }: Caller) => {
    console.log(`placing ${id}`);
    let total = 0;
    for (const [index, { sku, qty }] of items.entries()) {
      const price = await priceOf(sku, attempt);
      if (price === undefined) return new FieldError(['items', index, 'sku'], 'No such product');
      total += price * qty;
    }
    // Stored by id, so a message that is delivered twice makes one order.
    orders.set(`${customer}/${id}`, { id, total, items, label: await label?.text() });
    console.log(`placed ${id}`);
    return { id, total };
  },
  // For Express and Fastify, where no adapter sees the body first.
  { failFast: true },
);

export const getOrder = withGate(
  { in: fromForm(z.object({ id: Order.shape.id, withItems: z.boolean() })), out: Receipt },
  ({ id, withItems }, { customer }: Caller) => {
    const order = orders.get(`${customer}/${id}`);
    if (!order) return new HttpError(404, 'No such order');
    return withItems ? order : { ...order, items: undefined };
  },
);

export const cancelOrder = withGate({ in: Order.shape.id, out: z.void() }, (id, caller: Caller) => {
  if (!orders.delete(`${caller.customer}/${id}`)) return new HttpError(404, 'No such order');
});

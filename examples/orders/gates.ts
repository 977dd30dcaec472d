import { FieldError, passOn, PublicError } from 'r-gatekeeper';
import * as z from 'zod';
import { adminGate, appGate, buyerGate, publicGate } from './app-gate.ts';
import type { User } from './context.ts';
import { NoOrder } from './errors.ts';
import { priceOf } from './prices.ts';
import { startSession } from './sessions.ts';
import { store } from './store.ts';

// The gates of the shop. They know nothing of the route, form, job, command or tool that calls them.

const Items = z.array(z.object({ sku: z.string(), qty: z.int().positive() })).min(1);

export const Order = z
  .object({
    reference: z
      .string()
      .regex(/^[\w-]{1,40}$/)
      .optional()
      .describe('Orders with the same reference are one order, so it is safe to send one again'),
    items: Items,
    label: z.file().max(100_000).optional().describe('A text file, which only a form can send'),
  })
  .describe('Places an order. The total is in cents');

const Id = z.object({ id: z.int().positive() });
const Status = z.enum(['new', 'paid']);
const Summary = Id.extend({ status: Status, total: z.int().nonnegative() });
const Details = Summary.extend({ label: z.string().optional(), items: Items.optional() });

const MAX_TOTAL = 100_000;

function ownOrder(id: number, user: User) {
  const order = store.find(id);
  if (order?.customer !== user.name) throw new NoOrder();
  return order;
}

export const signIn = publicGate(
  'signIn',
  {
    in: z.object({ name: z.string(), password: z.string() }),
    out: z.object({ name: z.string(), session: z.uuid() }),
  },
  async ({ name, password }) =>
    startSession(name, password) ??
    new PublicError('Wrong name or password', { status: 401, code: 'bad_password' }),
);

export const priceItems = publicGate(
  'priceItems',
  { in: z.object({ items: Items }), out: z.int() },
  async ({ items }) => {
    let total = 0;
    for (const [index, { sku, qty }] of items.entries()) {
      const price = await priceOf(sku);
      if (price === undefined) return new FieldError(['items', index, 'sku'], 'No such product');
      total += price * qty;
    }
    return total;
  },
);

export const createOrder = buyerGate(
  'createOrder',
  { in: Order, out: Summary },
  async ({ reference, items, label }, context) => {
    const price = await priceItems({ items }, context);
    if (!price.ok) return passOn(price);
    const total = price.data;
    if (total > MAX_TOTAL)
      throw new PublicError('Call us for so large an order', { status: 409, code: 'too_large' });

    const customer = context.user.name;
    const details = { customer, reference, items, total, label: await label?.text() };
    // A job can be delivered twice.
    const known = reference && store.findByReference(customer, reference);
    return known || store.add(details);
  },
);

export const getOrder = appGate(
  'getOrder',
  {
    in: Id.extend({ withItems: z.boolean().default(false) }).describe('Shows an order'),
    out: Details,
  },
  async ({ id, withItems }, { user }) => {
    const order = ownOrder(id, user);
    return withItems ? order : { ...order, items: undefined };
  },
);

export const labelOrder = appGate(
  'labelOrder',
  { in: Id.extend({ label: z.string().max(100) }), out: Details.omit({ items: true }) },
  async ({ id, label }, { user }) => Object.assign(ownOrder(id, user), { label }),
);

export const cancelOrder = appGate(
  'cancelOrder',
  { in: Id, out: z.void() },
  async ({ id }, { user }) => {
    store.remove(ownOrder(id, user).id);
  },
);

export const listOrders = appGate(
  'listOrders',
  {
    in: z.object({ status: z.array(Status), minTotal: z.int().default(0) }),
    out: z.array(Summary),
  },
  async ({ status, minTotal }, { user }) =>
    store
      .all()
      .filter((order) => order.customer === user.name && order.total >= minTotal)
      .filter((order) => !status.length || status.includes(order.status)),
);

export const exportOrders = adminGate(
  'exportOrders',
  { in: z.object({ status: Status }), out: z.file() },
  async ({ status }) => {
    const rows = store.all().filter((order) => order.status === status);
    const lines = ['id,total', ...rows.map(({ id, total }) => `${id},${total}`)];
    return new File([`${lines.join('\r\n')}\r\n`], `${status}-orders.csv`, { type: 'text/csv' });
  },
);

/** For the payment provider's webhook, whose route checks a signature. */
export const markPaid = publicGate(
  'markPaid',
  { in: z.object({ orderId: z.int() }), out: z.void() },
  async ({ orderId }) => {
    const order = store.find(orderId);
    if (!order) throw new NoOrder();
    order.status = 'paid';
  },
);

import { withGate, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { ApiError } from './errors.js';
import { Order, priceItems } from './gates.js';
import { startSession, type User } from './sessions.js';

// The gates of the orders API. They know nothing of the server that they are behind.

const Id = z.object({ id: z.int().positive() });
const Status = z.enum(['new', 'paid']);
const Summary = Id.extend({ status: Status, total: z.int().nonnegative() });
const Details = Summary.extend({
  label: z.string().optional(),
  items: Order.shape.items.optional(),
});

type Stored = z.input<typeof Details> & { customer: string };

const orders = new Map<number, Stored>();
let lastId = 0;

function findOrder(id: number, user: User) {
  const order = orders.get(id);
  return order?.customer === user.name ? order : new ApiError(404, 'no_order', 'No such order');
}

export const signIn = withGate(
  {
    in: z.object({ name: z.string(), password: z.string() }),
    out: z.object({ name: z.string(), session: z.uuid() }),
  },
  ({ name, password }) =>
    startSession(name, password) ?? new ApiError(401, 'bad_password', 'Wrong name or password'),
);

export const createOrder = withGateAsync(
  { in: Order.omit({ id: true }), out: Summary },
  async ({ items, label }, user: User) => {
    const total = await priceItems(items);
    if (total instanceof Error) return total;
    const order: Stored = { id: ++lastId, status: 'new', total, items, customer: user.name };
    orders.set(order.id, { ...order, label: await label?.text() });
    return order;
  },
);

export const getOrder = withGate(
  { in: Id.extend({ withItems: z.boolean() }), out: Details },
  ({ id, withItems }, user: User) => {
    const order = findOrder(id, user);
    return order instanceof Error || withItems ? order : { ...order, items: undefined };
  },
);

export const labelOrder = withGate(
  { in: Id.extend({ label: z.string().max(100) }), out: Details.omit({ items: true }) },
  ({ id, label }, user: User) => {
    const order = findOrder(id, user);
    return order instanceof Error ? order : Object.assign(order, { label });
  },
);

export const cancelOrder = withGate({ in: Id, out: z.void() }, ({ id }, user: User) => {
  const order = findOrder(id, user);
  if (order instanceof Error) return order;
  orders.delete(id);
});

export const listOrders = withGate(
  {
    in: z.object({ status: z.array(Status), minTotal: z.int().default(0) }),
    out: z.array(Summary),
  },
  ({ status, minTotal }, user: User) =>
    [...orders.values()]
      .filter((order) => order.customer === user.name && order.total >= minTotal)
      .filter((order) => !status.length || status.includes(order.status)),
);

export const exportOrders = withGate(
  { in: z.object({ status: Status }), out: z.file() },
  ({ status }) => {
    const rows = [...orders.values()].filter((order) => order.status === status);
    const lines = ['id,total', ...rows.map(({ id, total }) => `${id},${total}`)];
    return new File([`${lines.join('\r\n')}\r\n`], `${status}-orders.csv`, { type: 'text/csv' });
  },
);

export const markPaid = withGate(
  { in: z.object({ orderId: z.int() }), out: z.void() },
  ({ orderId }) => {
    const order = orders.get(orderId);
    if (!order) return new ApiError(404, 'no_order', 'No such order');
    order.status = 'paid';
  },
);

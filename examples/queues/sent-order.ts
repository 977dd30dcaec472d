import * as z from 'zod';
import { Order } from '../orders/gates.ts';

/** Checks an order as the worker will get it, and passes it on unparsed, for the worker to parse. */
export const SentOrder = z.custom<z.input<typeof Order>>().superRefine((order, context) => {
  const { error } = Order.safeParse(JSON.parse(JSON.stringify({ order })).order);
  for (const { path, message } of error?.issues ?? [])
    context.addIssue({ code: 'custom', path, message });
});

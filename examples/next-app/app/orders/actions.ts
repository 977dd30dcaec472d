'use server';

import { redirect } from 'next/navigation';
import { toFormAction } from 'r-gatekeeper/action';
import { createOrder } from '../../../orders/gates';
import { currentContext } from '../session';

const create = toFormAction(createOrder, { context: currentContext });

// The redirect is here and not in the handler, so that the gate also works outside Next.js.
export async function order(...args: Parameters<typeof create>) {
  const state = await create(...args);
  if (!state.ok) return state;
  redirect(`/orders/${state.data.id}`);
}

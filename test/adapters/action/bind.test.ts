import { expect, it } from 'vitest';
import * as z from 'zod';
import { toFormAction } from '../../../src/adapters/action/index.js';
import { withGate } from '../../../src/index.js';
import { identity } from '../../support/gates.js';

const Edit = z.object({ id: z.number().optional(), qty: z.number() });
const edit = toFormAction(withGate({ in: Edit, out: Edit }, identity), { bind: ['id'] });

// The types ask for a form, but a client can send any value in its place.
it.each([7, undefined])(
  'keeps the bound value %s if a plain object has the same key',
  async (id) => {
    const state = await edit.bind(null, id)(null, { id: 1, qty: 2 } as never);
    expect(state).toStrictEqual({ ok: true, data: { id, qty: 2 } });
  },
);

import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction } from '../../../src/adapters/action/index.js';
import { fromForm } from '../../../src/form/index.js';
import { FieldError, PublicError, withGate } from '../../../src/index.js';
import { captureLog } from '../../support/adapters.js';
import { toFormData } from '../../support/forms.js';
import { identity, raise } from '../../support/gates.js';

const Row = z.object({ qty: z.number('Qty?') });
const gateOf = <S extends z.ZodType>(schema: S, handler: (input: unknown) => unknown = identity) =>
  withGate({ in: schema, out: z.unknown() }, handler);

describe('toAction', () => {
  it('takes an object or a form, whether or not `in` uses fromForm', async () => {
    for (const action of [toAction(gateOf(Row)), toAction(gateOf(fromForm(Row)))]) {
      expect(await action({ qty: 1 })).toStrictEqual({ ok: true, data: { qty: 1 } });
      expect(await action(toFormData('qty=1'))).toStrictEqual({ ok: true, data: { qty: 1 } });
      expect(await action(toFormData('qty=1&qty=2'))).toMatchObject({
        error: {
          kind: 'input',
          issues: [{ path: ['qty'], message: 'Expected one value, but 2 were sent' }],
        },
      });
    }
  });

  it("keeps a client's further arguments from the handler and from `context`", async () => {
    const handler = vi.fn();
    const context = vi.fn(() => 'user');
    await Reflect.apply(toAction(gateOf(z.number(), handler)), null, [1, 'admin']);
    await Reflect.apply(toAction(gateOf(z.number(), handler), { context }), null, [1, 'admin']);
    await Reflect.apply(toFormAction(gateOf(z.number(), handler)), null, ['admin', 1, 'admin']);
    expect(handler.mock.calls).toStrictEqual([[1], [1, 'user'], [1]]);
    expect(context.mock.calls).toStrictEqual([[1]]);
  });

  it('is not held up by an input that names one object many times, or itself', async () => {
    let shared: unknown = 0;
    for (let level = 0; level < 100; level++) shared = [shared, shared];
    const circular: unknown[] = [];
    circular.push(circular);
    const action = toAction(gateOf(z.unknown(), () => 1));
    expect((await action(shared)).ok).toBe(true);
    expect(await action(circular)).toMatchObject({ error: { kind: 'input' } });
  });
});

describe('toFormAction', () => {
  const submit = (gate: ReturnType<typeof gateOf>, query: string, options = {}) =>
    toFormAction(gate, options)(null, toFormData(query));

  it('gives a plain success', async () => {
    expect(await submit(gateOf(Row), 'qty=1')).toStrictEqual({ ok: true, data: { qty: 1 } });
  });

  it('gives messages by field name, and the text that was sent', async () => {
    const schema = z.object({
      'e-mail': z.email('Email?').min(5, 'Short'),
      items: z.array(Row),
      tags: z.array(z.enum(['a'], 'Tag?')),
      news: z.boolean(),
    });
    const state = await submit(
      gateOf(schema),
      'e-mail=x&items[0].qty=1&items[7].qty=1,5&tags=b&news=off&news=on&$ACTION_KEY=k',
    );
    expect(state).toStrictEqual({
      ok: false,
      error: expect.objectContaining({ kind: 'input' }),
      fieldErrors: { 'e-mail': ['Email?', 'Short'], 'items[7].qty': ['Qty?'], tags: ['Tag?'] },
      formErrors: [],
      values: {
        'e-mail': 'x',
        'items[0].qty': '1',
        'items[7].qty': '1,5',
        tags: ['b'],
        news: 'on',
      },
    });
    expect(JSON.parse(JSON.stringify(state))).toStrictEqual(state);
  });

  it.each([
    [gateOf(Row.refine(() => false, 'Whole')), {}, {}, ['Whole']],
    [gateOf(Row, () => new PublicError('Closed')), {}, {}, ['Closed']],
    [gateOf(Row, () => new FieldError('qty', 'Sold out')), {}, { qty: ['Sold out'] }, []],
    [gateOf(Row, raise('secret')), {}, {}, ['Something went wrong']],
    [gateOf(Row), { context: () => new PublicError('Sign in') }, {}, ['Sign in']],
  ])(
    'places each kind of failure, and refills the form: %#',
    async (gate, options, fieldErrors, formErrors) => {
      captureLog();
      expect(await submit(gate, 'qty=1', options)).toEqual({
        ok: false,
        error: expect.anything(),
        fieldErrors,
        formErrors,
        values: { qty: '1' },
      });
    },
  );

  it('leaves files, secrets and `omitValues` out of `values`', async () => {
    const secret =
      'password confirmPassword user[passwd] new_pass pwd PIN otp cvc api-key clientSecret csrf_token card.number passwords[0]'.split(
        ' ',
      );
    const kept = ['shipping', 'passenger', 'compass', 'secretary', 'bankName'];
    const form = toFormData(
      [...secret, ...kept, 'note', 'bank.iban', 'rows[0].id', '__proto__'].map((name) => [
        name,
        'x',
      ]),
    );
    form.append('photo', new File(['x'], 'x.png'));
    const state = await toFormAction(gateOf(Row), { omitValues: ['note', 'bank', 'rows.0.id'] })(
      null,
      form,
    );
    expect(Object.keys(state.values!)).toEqual(kept);
  });

  describe('with `bind`', () => {
    const Edit = z.object({ id: z.int('Id?'), tags: z.array(z.string()), qty: z.number('Qty?') });
    const edit = toFormAction(gateOf(Edit), { bind: ['id', 'tags'] });

    it("takes the bound values as they are, over the form's", async () => {
      const state = await edit.bind(null, 7, ['a'])(null, toFormData('id=1&id.x=2&tags=b&qty=2'));
      expect(state.data).toEqual({ id: 7, tags: ['a'], qty: 2 });
    });

    it.each(['7', undefined, { id: 7 }])('validates a bound %o', async (id) => {
      expect(await edit(id as never, [], null, toFormData('id=1&qty=x'))).toEqual({
        ok: false,
        error: expect.anything(),
        fieldErrors: { id: ['Id?'], qty: ['Qty?'] },
        formErrors: [],
        values: { qty: 'x' },
      });
    });

    it('reads the form by the branch that a bound tag picks', async () => {
      const Pay = z.discriminatedUnion('type', [
        z.object({ type: z.literal('card'), code: z.number() }),
        z.object({ type: z.literal('gift'), code: z.string() }),
      ]);
      const pay = toFormAction(gateOf(Pay), { bind: ['type'] });
      expect((await pay('gift', null, toFormData('code=007'))).data).toEqual({
        type: 'gift',
        code: '007',
      });
    });

    it('refuses a call with no form, and gives `context` only its own arguments', async () => {
      const context = vi.fn(() => ({}));
      const action = toFormAction(gateOf(Edit.partial()), { bind: ['id'], context });
      expect((await Reflect.apply(action, null, [1, toFormData('qty=2')])).ok).toBe(false);
      await Reflect.apply(action, null, [1, null, { id: 2 }, 'admin']);
      expect(context).toHaveBeenLastCalledWith(1, null, { id: 2 });
    });
  });

  it('answers a client that sends no form at all', async () => {
    expect(await toFormAction(gateOf(Row))(null, null as never)).toMatchObject({
      ok: false,
      values: {},
    });
  });
});

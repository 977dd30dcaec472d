import { toPlainResult, withGate } from 'r-gatekeeper';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { identity } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';

// The code of docs/forms.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

it('has remedies for forms that hold when little is sent', async () => {
  const { Form } = await load('forms', 'remedies');
  expect(Form.parse(new URLSearchParams('agreed=false&member=yes&tags=+a,,&tags=b'))).toEqual({
    agreed: false,
    member: true,
    qty: [],
    tags: ['a', 'b'],
  });
  expect(Form.safeParse(new URLSearchParams()).error.issues).toMatchObject([{ path: ['member'] }]);
});

it('lets an optional text field be blank, but not too short', async () => {
  const { Profile } = await load('forms', 'blank');
  const read = (query: string) =>
    toPlainResult(withGate({ in: Profile, out: z.any() }, identity)(new URLSearchParams(query)));
  expect(read('nickname=+')).toEqual({ ok: true, data: { nickname: null } });
  expect(read('nickname=+Ada')).toEqual({ ok: true, data: { nickname: 'Ada' } });
  expect(read('')).toEqual({ ok: true, data: {} });
  expect(read('nickname=Al')).toMatchObject({
    error: { issues: [{ path: ['nickname'], message: expect.stringContaining('>=3') }] },
  });
});

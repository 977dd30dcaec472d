import { createStaticHandler } from 'react-router';
import { expect, it } from 'vitest';
import { captureConsole } from '../support/console.js';
import { pastePage, writeBlocks } from '../support/markdown.js';

// The React Router example of docs/server-actions.md, as it stands there.

const { load } = writeBlocks();
const logged = captureConsole();

it('returns errors by field from a React Router action', async () => {
  const { action } = await load('server-actions', 'react-router');
  const { query } = createStaticHandler([{ id: 'page', path: '/', action }]);
  const submit = (body: BodyInit) =>
    query(new Request('http://localhost/', { method: 'POST', body }));
  const send = (fields: string) => submit(new URLSearchParams(fields));
  expect(((await send('email=bob@example.com&age=30')) as Response).headers.get('location')).toBe(
    '/welcome',
  );
  expect(await send('email=bob&age=')).toMatchObject({
    statusCode: 400,
    actionData: {
      page: {
        fieldErrors: { email: [expect.any(String)], age: [expect.any(String)] },
        values: { email: 'bob' },
      },
    },
  });
  expect(await send('email=ada@example.com&age=30')).toMatchObject({
    actionData: { page: { fieldErrors: { email: ['Already taken'] } } },
  });
  expect(await submit('not a form')).toMatchObject({ statusCode: 400 });
});

it('hides a crash from the client, and logs it', async () => {
  const { action } = await pastePage('docs/server-actions.md', {
    "return new FieldError('email', 'Already taken')": "throw new Error('secret')",
  }).load('react-router');
  const { query } = createStaticHandler([{ id: 'page', path: '/', action }]);
  const body = new URLSearchParams('email=ada@example.com&age=30');
  const context = await query(new Request('http://localhost/', { method: 'POST', body }));
  expect(context).toMatchObject({ actionData: { page: { formErrors: ['Something went wrong'] } } });
  expect(JSON.stringify(context)).not.toContain('secret');
  expect(logged()).toContain('Handler threw: secret');
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { flood } from './support/flood.js';
import { copyExampleApp, startNext } from './support/next.js';
import { E2E } from './support/processes.js';

const MARKUP = '<img src=x onerror="document.title=1">';

/** Caches whole gates with no key parts. Nobody should copy that, so it is not in the example. */
const CACHED_ROUTE = `
  import { unstable_cache } from 'next/cache';
  import { withGateAsync } from 'r-gatekeeper';
  import * as z from 'zod';

  const schemas = { in: z.int(), out: z.string() };
  let isDown = true;
  const gates = {
    user: unstable_cache(withGateAsync(schemas, async (id) => 'User ' + id)),
    product: unstable_cache(withGateAsync(schemas, async (id) => 'Product ' + id)),
    flaky: unstable_cache(
      withGateAsync(schemas, async () => {
        if (!isDown) return 'Up again';
        isDown = false;
        throw new Error('Down');
      }),
    ),
  };

  export async function GET(request: Request) {
    const name = new URL(request.url).searchParams.get('gate') as keyof typeof gates;
    const result = await gates[name](1);
    return Response.json(result.ok ? result.data : { message: result.error.error.message });
  }`;

/** A form whose names look secret. It is saved once it has a name. */
const SETTINGS_ACTION = `'use server';
  import { withGate } from 'r-gatekeeper';
  import { toFormAction } from 'r-gatekeeper/action';
  import * as z from 'zod';

  const Settings = z.object({
    name: z.string().min(1, 'Enter a name'),
    tokenAlerts: z.boolean(),
    passwordHint: z.string(),
    maxTokens: z.int().optional(),
    clientSecretArn: z.string(),
  });
  const gate = withGate({ in: Settings, out: Settings }, (settings) => settings);
  export const save = toFormAction(gate, { keepValues: ['passwordHint'] });`;

const SETTINGS_PAGE = `'use client';
  import { useActionState } from 'react';
  import { save } from './actions';

  export default function Page() {
    const [state, action] = useActionState(save, null);
    const names = ['name', 'passwordHint', 'maxTokens', 'clientSecretArn'];
    return <form action={action}>
      {names.map((name) => <input key={name} name={name} defaultValue={state?.values?.[name]} />)}
      <input name="tokenAlerts" type="checkbox" defaultChecked={state?.values?.tokenAlerts === 'on'} />
      <button>Save</button>
      <output>{state?.ok ? JSON.stringify(state.data) : state?.fieldErrors?.name}</output>
    </form>;
  }`;

/** An adapter's `context` that uses Next.js's control flow. The example leaves that to a step. */
const GUARDED_ACTION = `'use server';
  import { notFound, redirect } from 'next/navigation';
  import { toAction } from 'r-gatekeeper/action';
  import { starNote } from '../notes/gates';
  import { currentContext } from '../session';

  async function context() {
    const { user, language } = await currentContext();
    if (!user) redirect('/sign-in');
    return user.role === 'admin' ? { user, language } : notFound();
  }
  export const star = toAction(starNote, { context });`;

const GUARDED_PAGE = `'use client';
  import { useTransition } from 'react';
  import { star } from './actions';

  export default function Page() {
    const [, startTransition] = useTransition();
    return <button onClick={() => startTransition(async () => { await star({ id: 1 }); })}>Star</button>;
  }`;

/** With Cache Components, a page has sent its status before it runs. A route handler has not. */
const NOTE_ROUTE = `
  import { findNote } from '../../notes/gates';

  export async function GET(request: Request) {
    return Response.json(await findNote({ id: Number(new URL(request.url).searchParams.get('id')) }));
  }`;

type App = Awaited<ReturnType<typeof startNext>>;
let server: App['server'];
let baseURL: string;
let visit: App['visit'];

beforeAll(async () => {
  const folder = copyExampleApp();
  mkdirSync(join(folder, 'app/api/cached'));
  writeFileSync(join(folder, 'app/api/cached/route.ts'), CACHED_ROUTE);
  mkdirSync(join(folder, 'app/api/note'));
  writeFileSync(join(folder, 'app/api/note/route.ts'), NOTE_ROUTE);
  mkdirSync(join(folder, 'app/settings'));
  writeFileSync(join(folder, 'app/settings/actions.ts'), SETTINGS_ACTION);
  writeFileSync(join(folder, 'app/settings/page.tsx'), SETTINGS_PAGE);
  mkdirSync(join(folder, 'app/guarded'));
  writeFileSync(join(folder, 'app/guarded/actions.ts'), GUARDED_ACTION);
  writeFileSync(join(folder, 'app/guarded/page.tsx'), GUARDED_PAGE);
  ({ server, baseURL, visit } = await startNext(folder));
});

// A page that the user has left stays in the document, in a hidden element.
const shown = (page: Page, selector: string) =>
  page.locator(`${selector}:not([style*="display: none"], [style*="display: none"] *)`).first();
const expectText = (page: Page, selector: string) =>
  expect.poll(() => shown(page, selector).textContent());
const click = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

describe.each([true, false])('the sign-up form, with JavaScript %s', (javaScriptEnabled) => {
  const GOOD = {
    name: 'Zoë',
    email: 'zoe@example.com',
    age: '30',
    'address.street': '1 Main St',
    'address.city': 'Oslo',
    password: 'hunter2hunter2',
  };
  const errorOf = (name: string) => `[id="${name}-error"]`;

  async function fillIn(changes = {}, topics = ['tea', 'cocoa']) {
    const page = await visit('/', { javaScriptEnabled });
    for (const [name, text] of Object.entries({ ...GOOD, ...changes }))
      await page.fill(`[name="${name}"]`, text);
    await page.selectOption('[name=topics]', topics);
    return page;
  }

  async function submit(page: Page) {
    let body = '';
    await page.route(
      '/',
      async (route) => {
        if (route.request().method() !== 'POST') return route.continue();
        expect('next-action' in route.request().headers()).toBe(javaScriptEnabled);
        const response = await route.fetch();
        body = await response.text();
        await route.fulfill({ response });
      },
      { times: 1 },
    );
    await click(page, 'Create account');
    await expect.poll(() => body).not.toBe('');
    return body;
  }

  it.each([[['cocoa']], [['tea', 'cocoa']]])(
    'shows errors beside their fields, and keeps all but the password: %j',
    async (topics) => {
      const typed = { email: 'zoe@', age: '17', 'address.city': '', password: 'hunter2' };
      const page = await fillIn(typed, topics);
      await page.check('[name=news]');
      expect(await submit(page)).not.toContain('hunter2');

      await expectText(page, errorOf('email')).toBe('Enter an email address');
      await expectText(page, errorOf('age')).toBe('You must be 18 or over');
      await expectText(page, errorOf('address.city')).toBe('Enter a city');
      await expectText(page, errorOf('password')).toBe('Use 8 characters or more');
      await expectText(page, errorOf('name')).toBe('');
      for (const [name, text] of Object.entries({ ...GOOD, ...typed, password: '' })) {
        await expect.poll(() => page.inputValue(`[name="${name}"]`)).toBe(text);
      }
      expect(await page.isChecked('[name=news]')).toBe(true);
      expect(await page.locator('option:checked').allTextContents()).toEqual(topics);
      if (javaScriptEnabled)
        await page.screenshot({ path: join(E2E, 'screenshots/sign-up.png'), fullPage: true });

      for (const name of Object.keys(typed))
        await page.fill(`[name="${name}"]`, GOOD[name as keyof typeof typed]);
      await click(page, 'Create account');
      await expectText(page, '#summary').toBe(`Zoë, 30, ${topics.join('+')}, Oslo, no photo, true`);
    },
  );

  it('takes a blank number and an empty multi-select as missing', async () => {
    const page = await fillIn({ age: '' }, []);
    await submit(page);
    await expectText(page, errorOf('age')).toBe('Enter your age in years');
    await expectText(page, errorOf('topics')).toBe('Pick at least one');
  });

  it('shows a taken email beside its field, and markup as text', async () => {
    const page = await fillIn({ name: MARKUP, email: 'taken@example.com' });
    await submit(page);
    await expectText(page, errorOf('email')).toBe(`Already taken, ${MARKUP}`);
    expect(await page.inputValue('[name=name]')).toBe(MARKUP);
    expect(await page.locator('img').count()).toBe(0);
  });

  it("shows a crash as a generic message, with its text only in the server's log", async () => {
    const logged = server.errors().length;
    const page = await fillIn({ email: 'crash@example.com' });
    expect(await submit(page)).not.toContain('Database');
    await expectText(page, '#form-error').toBe('Something went wrong');
    await expect
      .poll(() => server.errors().slice(logged))
      .toContain('Handler threw: Database password rejected');
  });

  it('uploads a file, and follows a redirect from the handler', async () => {
    const page = await fillIn();
    await page.setInputFiles('[name=photo]', {
      name: 'me.png',
      mimeType: 'image/png',
      buffer: Buffer.from('png'),
    });
    await click(page, 'Create account');
    await expectText(page, '#summary').toBe('Zoë, 30, tea+cocoa, Oslo, me.png, false');
  });
});

it.each([true, false])(
  'refills a box and a kept field whose names look secret, with JavaScript %s',
  async (javaScriptEnabled) => {
    const page = await visit('/settings', { javaScriptEnabled });
    await page.check('[name=tokenAlerts]');
    await page.fill('[name=passwordHint]', 'My cat');
    await page.fill('[name=maxTokens]', '500');
    await page.fill('[name=clientSecretArn]', 'hunter2');
    await click(page, 'Save');
    await expectText(page, 'output').toBe('Enter a name');
    expect(await page.content()).not.toContain('hunter2');

    await page.fill('[name=name]', 'Ada');
    await click(page, 'Save');
    const saved = {
      name: 'Ada',
      tokenAlerts: true,
      passwordHint: 'My cat',
      maxTokens: 500,
      clientSecretArn: '',
    };
    await expectText(page, 'output').toBe(JSON.stringify(saved));
  },
);

describe.each([true, false])('a draft, with JavaScript %s', (javaScriptEnabled) => {
  const open = (path: string) => visit(path, { javaScriptEnabled, user: 'guest' });

  it('is edited by its bound id, with as many line breaks as `maxlength` allows', async () => {
    const page = await open('/drafts/1');
    await page.fill('textarea', '');
    await click(page, 'Save');
    await expectText(page, '#form-error').toBe('Write something');

    await page.locator('textarea').pressSequentially('one\ntwo\nthree\nfour and more');
    await click(page, 'Save');
    await expectText(page, 'output').toBe('Saved 20 characters');
    await page.screenshot({ path: join(E2E, 'screenshots/edit.png') });
    expect(await (await open('/drafts/1')).inputValue('textarea')).toBe('one\ntwo\nthree\nfour a');
  });

  it.each([
    ['"1"', 'Invalid input'],
    ['5', 'That draft is not yours'],
  ])('refuses a bound id that was changed to %s', async (id, message) => {
    const page = await open('/drafts/1');
    await page.route('/drafts/1', (route) => {
      const sent = route.request().postData();
      if (!sent) return route.continue();
      const postData = sent.replace(/^\[1,/gm, `[${id},`);
      expect(postData).not.toBe(sent);
      return route.continue({ postData });
    });
    await page.fill('textarea', 'Tampered');
    await click(page, 'Save');
    await expectText(page, '#form-error').toBe(message);
    for (const user of ['guest', 'admin']) {
      expect(await (await visit('/drafts', { user })).textContent('main')).not.toContain(
        'Tampered',
      );
    }
  });

  it('is deleted by a plain form, which shows why it could not be', async () => {
    const page = await open('/drafts');
    await click(page, 'Delete draft 4');
    await expectText(page, '#form-error').toBe('That draft is locked');
    await page.screenshot({ path: join(E2E, 'screenshots/drafts.png') });
    const deletable = `Delete draft ${javaScriptEnabled ? 2 : 3}`;
    await click(page, deletable);
    await expectText(page, '#form-error').toBe('');
    await expectText(page, 'main').not.toContain(deletable);
  });
});

describe('a page that a link opens again', () => {
  async function follow(page: Page, name: string, path: string) {
    await page.getByRole('link', { name, exact: true }).click();
    await page.waitForURL(path);
  }

  it.each([
    ['Sign up', '/', 'email', 'Create account'],
    ['Order', '/orders', 'reference', 'Order'],
  ])('has no old values or errors: %s', async (link, path, name, button) => {
    const page = await visit(path, { user: 'guest' });
    const errors = page.locator('.error:visible');
    await page.fill(`[name=${name}]`, 'old');
    await click(page, button);
    await expect.poll(() => errors.count()).toBeGreaterThan(0);
    await follow(page, 'Notes', '/notes');
    await follow(page, link, path);
    expect(await page.locator(`[name=${name}]:visible`).inputValue()).toBe('');
    expect(await errors.count()).toBe(0);
  });

  it('has no old result', async () => {
    const page = await visit('/notes');
    await click(page, 'Quote two prints');
    await expectText(page, 'output').toBe('6');
    await follow(page, 'Order', '/orders');
    await follow(page, 'Notes', '/notes');
    await expectText(page, 'output').toBe('');
  });

  it('shows the saved draft, and not a failed edit', async () => {
    const page = await visit('/drafts/5', { user: 'admin' });
    await page.fill('textarea', 'Edited');
    await click(page, 'Save');
    await expectText(page, 'output').toBe('Saved 6 characters');
    await page.fill('textarea', '');
    await click(page, 'Save');
    await expectText(page, '#form-error').toBe('Write something');
    await follow(page, 'Drafts', '/drafts');
    await follow(page, 'Edited', '/drafts/5');
    expect(await page.locator('textarea:visible').inputValue()).toBe('Edited');
    await expectText(page, '#form-error').toBe('');
  });
});

describe('an action called with an object', () => {
  it.each([
    [
      'runs with its context',
      'guest',
      'Star a note',
      'output',
      'Starred by guest',
      'starNote by "guest": ok\n',
    ],
    [
      'validates',
      'guest',
      'Star with a bad id',
      'output',
      'Invalid input',
      'starNote by "guest": Invalid input: id: Too small: expected number to be >0\n',
    ],
    [
      'refuses a signed-out call before validation',
      '',
      'Star with a bad id',
      'output',
      'Sign in first',
      'starNote by null: Handler failed: PublicError: Sign in first\n',
    ],
    [
      'passes on notFound() from the handler',
      'guest',
      'Star a missing note',
      'h1',
      '404',
      'starNote by "guest": rethrown\n',
    ],
    [
      'passes on notFound() from a step',
      'guest',
      'Star as the admin',
      'h1',
      '404',
      'starNoteAsAdmin by "guest": rethrown\n',
    ],
    [
      'passes on redirect() from a step',
      '',
      'Star as the admin',
      'h1',
      'Sign in',
      'starNoteAsAdmin by null: rethrown\n',
    ],
  ])('%s', async (_name, user, button, selector, text, log) => {
    const logged = server.errors().length;
    const page = await visit('/notes', { user });
    await click(page, button);
    await expectText(page, selector).toBe(text);
    await expect.poll(() => server.errors().slice(logged)).toBe(log);
  });

  it.each([
    ['notFound()', 'guest', '404'],
    ['redirect()', '', 'Sign in'],
  ])('passes on %s from context', async (_name, user, heading) => {
    const logged = server.errors().length;
    const page = await visit('/guarded', { user });
    await click(page, 'Star');
    await expectText(page, 'h1').toBe(heading);
    await expect.poll(() => server.errors().slice(logged)).toBe('starNote by null: rethrown\n');
  });

  it('keeps an extra argument from the client away from the handler', async () => {
    const page = await visit('/notes');
    let sent: unknown;
    await page.route('/notes', (route) => {
      if (route.request().method() !== 'POST') return route.continue();
      sent = JSON.parse(route.request().postData()!);
      // The second argument would be the handler's discount.
      return route.continue({ postData: JSON.stringify([{ copies: 3 }, 5]) });
    });
    await click(page, 'Quote two prints');
    await expectText(page, 'output').toBe('9');
    expect(sent).toEqual([{ copies: 2 }]);
  });
});

it('passes on redirect() and notFound() through a bare withGateAsync', async () => {
  const page = await visit('/sign-in');
  await click(page, 'As the admin');
  await click(page, 'Star as the admin');
  await expectText(page, 'output').toBe('Starred by admin');
  expect(await (await fetch(`${baseURL}/notes/1`)).text()).toContain('<h1>Buy tea</h1>');
  await expectText(await visit('/notes/2'), 'h1').toBe('404');
  expect((await fetch(`${baseURL}/api/note?id=1`)).status).toBe(200);
  expect((await fetch(`${baseURL}/api/note?id=2`)).status).toBe(404);
});

it('serves a route handler, before and after compiling', async () => {
  const url = `${baseURL}/api/quote`;
  for (let copies = 1; copies <= 120; copies++)
    expect(await (await fetch(`${url}?copies=${copies}`)).json()).toBe(copies * 3);
  const post = (body: string) =>
    fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/json' } });
  expect(await (await post('{"copies": 2}')).json()).toBe(6);
  expect(await (await post('{}')).json()).toMatchObject({
    status: 400,
    issues: [{ path: ['copies'] }],
  });
});

describe('a gate in unstable_cache, with no key parts', () => {
  const call = async (gate: string) => (await fetch(`${baseURL}/api/cached?gate=${gate}`)).json();

  it("does not return another gate's data", async () => {
    const answers = [];
    for (const gate of ['user', 'product', 'user', 'product']) answers.push(await call(gate));
    expect(answers).toEqual(['User 1', 'Product 1', 'User 1', 'Product 1']);
  });

  it('keeps a crash, and loses its error', async () => {
    expect(await call('flaky')).toEqual({ message: 'Down' });
    expect(await call('flaky')).toEqual({});
  });
});

it('answers a body that does not end with 413, and does not keep it', async () => {
  const { reply, growth } = await flood(`${baseURL}/api/quote`, server.pid);
  expect(reply).toMatch(/^HTTP\/1.1 413[^]*limit is 1048576 bytes/);
  expect(growth).toBeLessThan(200);
});

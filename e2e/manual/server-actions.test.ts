import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf, filesOf } from '../support/markdown.js';
import { startNext } from '../support/next.js';
import { E2E, EXAMPLES, temporaryFolder } from '../support/processes.js';

// The code of the server actions page, pasted into a Next.js app as that page says.

const LAYOUT = `import Link from 'next/link';

  export default function Layout({ children }: { children: React.ReactNode }) {
    return <html><body><Link href="/tasks">All tasks</Link>{children}</body></html>;
  }`;

/** The line that the page says to remove if Cache Components is off. */
const INSTANT = 'export const instant = false;';

// Like a real list, it is rendered for each request. A static one hides the fault of a reopened form.
const TASK_LIST = `import Link from 'next/link';
  import { connection } from 'next/server';
  import { tasks } from './[id]/tasks';
  ${INSTANT}

  export default async function Page() {
    await connection();
    return <Link href="/tasks/1">Edit {tasks.get(1)?.title}</Link>;
  }`;

/** Pages and actions around that code, by their path below `app`. */
const OURS = {
  'price/page.tsx': `export { PriceForm as default } from '../tasks/[id]/price-form';`,
  'search/page.tsx': `export { default } from '../tasks/[id]/search-page';
    ${INSTANT}`,
  'tasks/page.tsx': TASK_LIST,
  'photo/route.ts': `import { tasks } from '../tasks/[id]/tasks';

    export async function POST() {
      return Response.json(await tasks.get(1)?.photo?.text() ?? null);
    }`,
  'mutate/actions.ts': `'use server';
    import { toAction } from 'r-gatekeeper/action';
    import * as z from 'zod';
    import { appGate } from '../tasks/[id]/app-gate';
    import { currentContext } from '../tasks/[id]/session';

    const gate = appGate('claim', { in: z.string(), out: z.void() }, async () => {
      throw new Error('secret');
    });
    export const claim = toAction(gate, { context: currentContext });`,
  'mutate/page.tsx': `'use client';
    import { QueryClient, QueryClientProvider, useMutation } from '@tanstack/react-query';
    import { setPrice } from '../tasks/[id]/price-actions';
    import { claim } from './actions';

    async function mutationFn(price: Parameters<typeof setPrice>[0]) {
      const result = await setPrice(price);
      if (!result.ok) throw new Error(result.error.message);
      return result.data;
    }

    function Buttons() {
      const { mutate, data, error } = useMutation({ mutationFn });
      return <>
        {['tea', 'gin'].map((sku) => <button key={sku} onClick={() => mutate({ sku, amount: 5 })}>{sku}</button>)}
        <button onClick={() => claim('')}>crash</button>
        <output>{error ? 'Failed: ' + error.message : data}</output>
      </>;
    }
    const client = new QueryClient();
    export default function Page() {
      return <QueryClientProvider client={client}><Buttons /></QueryClientProvider>;
    }`,
};

/** These are only in the app with Cache Components. */
const OURS_WITH_CACHE = {
  'cached/route.ts': `import { toFetchHandler } from 'r-gatekeeper/http';
    import * as z from 'zod';
    import { PublicError } from 'r-gatekeeper';
    import { publicGate } from '../tasks/[id]/app-gate';
    import { currentContext } from '../tasks/[id]/session';

    async function findProduct(sku: string, throwsInside: boolean) {
      'use cache';
      if (sku === 'tea') return 'Green tea';
      if (throwsInside) throw new PublicError('No such product', { status: 404 });
      return null;
    }

    const schemas = { in: z.object({ where: z.string(), sku: z.string() }), out: z.string() };
    const gate = publicGate('getProduct', schemas, async ({ where, sku }) => {
      const product = await findProduct(sku, where === 'inside');
      if (product === null) throw new PublicError('No such product', { status: 404 });
      return product;
    });
    export const GET = toFetchHandler(gate, { context: currentContext });`,
  'orders/[id]/route.ts': blocksOf('docs/http.md')
    .find(({ file }) => file === 'route.ts')!
    .code.replace('./orders.js', './orders'),
  'orders/[id]/orders.ts': blocksOf('docs/http.md')
    .find(({ file }) => file === 'orders.ts')!
    .code.replace('./app-gate.js', '../../tasks/[id]/app-gate'),
  // These hand a gate's own result to React, and not a plain one.
  'raw/gate.ts': `import { withGateAsync } from 'r-gatekeeper';
    import * as z from 'zod';

    export const failing = withGateAsync({ in: z.int(), out: z.void() }, async () =>
      Object.assign(new Error('hunter2'), { sql: 'hunter2' }),
    );`,
  'raw/actions.ts': `'use server';
    import { failing } from './gate';

    export async function fail() {
      return failing(1);
    }`,
  'raw/view.tsx': `'use client';
    import type { GateResult } from 'r-gatekeeper';
    import { useState } from 'react';
    import { fail } from './actions';

    const describe = (result: GateResult<void>) =>
      result.ok ? 'ok' : result.error.kind + ' ' + (result.error.error instanceof Error);

    export function View({ results }: { results: GateResult<void>[] }) {
      const [text, setText] = useState('');
      return <>
        <p>{results.map(describe).join(', ')}</p>
        <button onClick={async () => setText(describe(await fail()))}>Call</button>
        <output>{text}</output>
      </>;
    }`,
  'raw/page.tsx': `import { connection } from 'next/server';
    import { failing } from './gate';
    import { View } from './view';
    ${INSTANT}

    export default async function Page() {
      await connection();
      return <View results={[await failing(1), await failing('text')]} />;
    }`,
  'files/actions.ts': `'use server';
    import { withGate } from 'r-gatekeeper';
    import { toFormAction } from 'r-gatekeeper/action';
    import * as z from 'zod';

    const schemas = { in: z.object({ photos: z.array(z.file()) }), out: z.int() };
    export const count = toFormAction(withGate(schemas, ({ photos }) => photos.length));`,
  'files/page.tsx': `'use client';
    import { useActionState } from 'react';
    import { count } from './actions';

    export default function Page() {
      const [state, action] = useActionState(count, null);
      return <form action={action}>
        <input name="photos" type="file" multiple />
        <button>Send</button>
        <output>{state && (state.ok ? state.data : 'Failed')}</output>
      </form>;
    }`,
  'first-step/actions.ts': `'use server';
    import { createGateFactory, PublicError } from 'r-gatekeeper';
    import { toFormAction } from 'r-gatekeeper/action';
    import * as z from 'zod';
    import { currentContext } from '../tasks/[id]/session';

    const appGate = createGateFactory()
      .before(async ({ allow }) => allow(await currentContext()))
      .before(({ context: { user }, allow }) => user ? allow({ user }) : new PublicError('Sign in', { status: 401 }));

    const schemas = { in: z.object({}), out: z.string() };
    export const greet = toFormAction(appGate('greet', schemas, (_input, { user }) => 'Hello, ' + user.id));`,
  'first-step/page.tsx': `'use client';
    import { useActionState } from 'react';
    import { greet } from './actions';

    export default function Page() {
      const [state, action] = useActionState(greet, null);
      return <form action={action}>
        <button>Greet</button>
        <output>{state?.ok ? state.data : state?.error.message}</output>
      </form>;
    }`,
  // A mistake: these export gates, and not actions.
  'exported/actions.ts': `'use server';
    import { withGateAsync } from 'r-gatekeeper';
    import * as z from 'zod';
    import { publicGate, type Context } from '../tasks/[id]/app-gate';

    const schemas = { in: z.string(), out: z.string() };
    async function handler(input: string, { user }: Context) {
      console.error('The handler ran for ' + input);
      return 'Ran as ' + user?.role;
    }
    const loggedGate = publicGate.before(({ name, allow }) => {
      console.error('A step ran for ' + name);
      return allow();
    });

    export const fromFactory = loggedGate('fromFactory', schemas, handler);
    export const fromWrapper = withGateAsync(schemas, handler);`,
  'exported/page.tsx': `'use client';
    import { useState } from 'react';
    import { fromFactory, fromWrapper } from './actions';

    export default function Page() {
      const [text, setText] = useState('');
      return <>
        {Object.entries({ fromFactory, fromWrapper }).map(([name, gate]) => (
          <button key={name} onClick={() => gate(name, { user: { id: 'eve', role: 'admin' } }).then(
            (result) => setText(result.ok ? result.data : 'Failed'),
            () => setText('Rejected'),
          )}>{name}</button>
        ))}
        <output>{text}</output>
      </>;
    }`,
};

/** Changes to the page's code: a task in a store that all routes share, and a product that redirects. */
const CHANGES = {
  'new Map<number, Task & { owner: string }>();': `((globalThis as { tasks?: Map<number, Task & { owner: string }> }).tasks ??= new Map<number, Task & { owner: string }>([
    [1, { id: 1, owner: 'ada', title: 'Buy tea', due: new Date(0), priority: 'low', tags: [], steps: [] }],
  ]));`,
  "  if (price.sku !== 'tea')": `  if (price.sku === 'away') (await import('next/navigation')).redirect('/tasks');
    if (price.sku !== 'tea')`,
};

async function buildApp(cacheComponents: boolean) {
  const folder = temporaryFolder(E2E);
  const config = {
    cacheComponents,
    partialPrefetching: cacheComponents,
    turbopack: { root: E2E },
  };
  writeFileSync(join(folder, 'next.config.js'), `export default ${JSON.stringify(config)};`);
  cpSync(join(EXAMPLES, 'next-app/tsconfig.json'), join(folder, 'tsconfig.json'));

  const searchPage = blocksOf('docs/forms.md').filter(({ file }) => file === 'search-page.tsx');
  const pasted = [...filesOf('docs/server-actions.md', CHANGES), ...searchPage].map(
    ({ file, code }) => [`tasks/[id]/${file}`, code.replaceAll(".js';", "';")],
  );
  const ours = { 'layout.tsx': LAYOUT, ...OURS, ...(cacheComponents && OURS_WITH_CACHE) };
  for (const [path, code] of [...pasted, ...Object.entries(ours)]) {
    const file = join(folder, 'app', path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, cacheComponents ? code : code.replace(INSTANT, ''));
  }
  return { folder, ...(await startNext(folder)) };
}

type App = Awaited<ReturnType<typeof buildApp>>;

/** It has Cache Components on, as a new Next.js app does. */
let app: App;
let appWithoutCache: App;
beforeAll(async () => {
  app = await buildApp(true);
  appWithoutCache = await buildApp(false);
});

/** The fields of the edit form. `step` is its first row. */
const TYPED = {
  title: 'Buy milk',
  due: '2026-03-01',
  priority: 'high',
  tags: ['home', 'work'],
  step: 'Find a shop',
  isStepDone: true,
};
const CLEARED = { ...TYPED, due: '', priority: 'low', tags: [], isStepDone: false };
type Fields = typeof TYPED;

const fieldsOf = async (page: Page): Promise<Fields> => ({
  title: await page.inputValue('[name=title]'),
  due: await page.inputValue('[name=due]'),
  priority: await page.inputValue('[name=priority]'),
  tags: (await page.locator('label:has(:checked)').allTextContents()).map((text) =>
    text.trim().toLowerCase(),
  ),
  step: await page.inputValue('[name="steps[0].text"]'),
  isStepDone: await page.isChecked('[name="steps[0].done"]'),
});

async function fillIn(page: Page, fields: Fields) {
  await page.fill('[name=title]', fields.title);
  await page.fill('[name=due]', fields.due);
  await page.selectOption('[name=priority]', fields.priority);
  for (const tag of TYPED.tags) await page.setChecked(`[value=${tag}]`, fields.tags.includes(tag));
  await page.fill('[name="steps[0].text"]', fields.step);
  await page.setChecked('[name="steps[0].done"]', fields.isStepDone);
}

async function expectSaved(page: Page) {
  await page.click('button');
  await page.waitForURL('**/tasks');
}

async function expectRefused(page: Page, message: string) {
  await page.click('button');
  await expect.poll(() => page.textContent('body')).toContain(message);
}

function formIn(site: () => App, javaScriptEnabled: boolean) {
  const open = (user = 'ada') => site().visit('/tasks/1', { javaScriptEnabled, user });
  async function openWith(fields: Fields) {
    const page = await open();
    await fillIn(page, fields);
    return page;
  }
  return { open, openWith };
}

describe.each([
  ['on', () => app],
  ['off', () => appWithoutCache],
])('with Cache Components %s', (_state, site) => {
  describe.each([true, false])('and JavaScript %s', (javaScriptEnabled) => {
    const { open, openWith } = formIn(site, javaScriptEnabled);

    it.each([
      [TYPED, CLEARED],
      [CLEARED, TYPED],
    ])('keeps what was typed after a failure, and then saves it: %#', async (saved, typed) => {
      await expectSaved(await openWith(saved));
      const page = await openWith({ ...typed, title: ' ' });
      await expectRefused(page, 'Enter a title');
      await expect.poll(() => fieldsOf(page)).toEqual({ ...typed, title: ' ' });
      expect(await fieldsOf(await open())).toEqual(saved);

      await page.fill('[name=title]', typed.title);
      await expectSaved(page);
      expect(await fieldsOf(await open())).toEqual(typed);
    });
  });

  const { open, openWith } = formIn(site, true);

  async function reopen(page: Page) {
    await page.getByRole('link', { name: /^Edit/ }).click();
    await page.waitForSelector('[name=title]');
  }

  it('shows an edit when a link reopens the task, and keeps it on the next save', async () => {
    await expectSaved(await openWith({ ...CLEARED, title: 'Old title', step: 'Old step' }));
    const page = await openWith(TYPED);
    await expectSaved(page);
    await reopen(page);
    expect.soft(await fieldsOf(page)).toEqual(TYPED);
    await expectSaved(page);
    expect(await fieldsOf(await open())).toEqual(TYPED);
  });

  it('shows no old error or refused value when a link reopens the task', async () => {
    await expectSaved(await openWith(TYPED));
    const page = await openWith({ ...CLEARED, title: ' ' });
    await expectRefused(page, 'Enter a title');
    await page.click('text=All tasks');
    await reopen(page);
    expect(await page.textContent('form')).not.toContain('Enter a title');
    expect(await fieldsOf(page)).toEqual(TYPED);
  });

  it('shows an edit after the Back button', async () => {
    const page = await openWith(CLEARED);
    await expectSaved(page);
    await reopen(page);
    await fillIn(page, TYPED);
    await expectSaved(page);
    await page.goBack();
    await page.waitForSelector('[name=title]');
    expect(await fieldsOf(page)).toEqual(TYPED);
  });
});

describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
  const { open, openWith } = formIn(() => appWithoutCache, javaScriptEnabled);

  it('saves each field, redirects, and clears the date and the boxes', async () => {
    for (const fields of [TYPED, CLEARED]) {
      await expectSaved(await openWith(fields));
      const page = await open();
      expect(await fieldsOf(page)).toEqual(fields);
      // The blank row was not saved.
      expect(await page.locator('[name$=".text"]').count()).toBe(2);
    }
  });

  it('asks for a lost photo again, and keeps the saved one if none is sent', async () => {
    const text = `JavaScript ${javaScriptEnabled}`;
    const photo = { name: 'a.png', mimeType: 'image/png', buffer: Buffer.from(text) };
    const page = await openWith({ ...TYPED, title: '' });
    await page.setInputFiles('[name=photo]', photo);
    await expectRefused(page, 'choose it again');
    await page.fill('[name=title]', 'With a photo');
    await page.setInputFiles('[name=photo]', photo);
    await expectSaved(page);
    await expectSaved(await open());
    expect(await (await fetch(`${appWithoutCache.baseURL}/photo`, { method: 'POST' })).json()).toBe(
      text,
    );
  });

  it.each([
    ['bob', 'That task is not yours'],
    ['', 'Sign in'],
  ])('shows nothing to %j, and saves nothing', async (user, message) => {
    expect(await (await open(user)).content()).not.toContain('name="title"');
    const before = await fieldsOf(await open());
    const page = await openWith({ ...TYPED, title: 'Mine now' });
    await page.context().addCookies([{ name: 'user', value: user, url: appWithoutCache.baseURL }]);
    const answered = page.waitForResponse((response) => response.request().method() === 'POST');
    await page.click('button');
    // Without JavaScript, the whole page is made again, and it is not found.
    if (javaScriptEnabled) await expect.poll(() => page.textContent('form')).toContain(message);
    expect((await answered).status()).toBe(javaScriptEnabled ? 200 : 404);
    expect(await fieldsOf(await open())).toEqual(before);
  });
});

it('makes only the actions public, and no gate', () => {
  const manifest = readFileSync(
    join(appWithoutCache.folder, '.next/server/server-reference-manifest.json'),
    'utf8',
  );
  const names = [...manifest.matchAll(/"exportedName": ?"(\w+)"/g)].map(([, name]) => name);
  expect(new Set(names)).toEqual(new Set(['saveForm', 'setPrice', 'claim']));
});

describe("a gate that is exported from a 'use server' file, and gets a forged context", () => {
  async function call(name: string) {
    const page = await app.visit('/exported');
    await page.click(`text=${name}`);
    return page.textContent('output:not(:empty)');
  }

  it.each([
    ['fromFactory', /TypeError: The gate "fromFactory" .*toAction/],
    ['fromWrapper', /TypeError: .*toAction/],
  ])('refuses the call: %s', async (name, message) => {
    const logged = app.server.errors().length;
    const log = () => app.server.errors().slice(logged);
    expect(await call(name)).toBe('Rejected');
    await expect.poll(log).toMatch(message);
    expect(log()).not.toContain(`ran for ${name}`);
  });
});

it.each([true, false])(
  'finds the session in a first step, with JavaScript %s',
  async (javaScriptEnabled) => {
    for (const [user, shown] of [
      ['ada', 'Hello, ada'],
      ['', 'Sign in'],
      ['bob', 'Hello, bob'],
    ]) {
      const page = await app.visit('/first-step', { javaScriptEnabled, user });
      await page.click('button');
      expect(await page.textContent('output:not(:empty)')).toBe(shown);
    }
  },
);

it.each([
  ['outside', 'tea', 200, 'Green tea'],
  ['outside', 'gin', 404, 'No such product'],
  ['inside', 'gin', 500, 'Internal Server Error'],
])("throws %s 'use cache', and answers %s with %i", async (where, sku, status, text) => {
  const response = await fetch(`${app.baseURL}/cached?where=${where}&sku=${sku}`);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
});

it("gives the HTTP page's route the id in the path, and not the body's", async () => {
  const headers = { authorization: 'Bearer demo', 'content-type': 'application/json' };
  const statusOf = async (inPath: number, id: number) => {
    const body = JSON.stringify({ id, qty: 1 });
    return (await fetch(`${app.baseURL}/orders/${inPath}`, { method: 'PUT', headers, body }))
      .status;
  };
  expect([await statusOf(1, 2), await statusOf(2, 1)]).toEqual([200, 404]);
});

it("lets a server component and an action hand a gate's failed result to React", async () => {
  const page = await app.visit('/raw');
  expect(await page.textContent('p')).toBe('handler true, input true');
  expect(await page.content()).not.toContain('hunter2');
  let sent = '';
  await page.route('/raw', async (route) => {
    const response = await route.fetch();
    sent += await response.text();
    await route.fulfill({ response });
  });
  await page.click('button');
  expect(await page.textContent('output:not(:empty)')).toBe('handler true');
  expect(sent).toContain('handler');
  expect(sent).not.toContain('hunter2');
});

it.each([0, 1, 2])('gets %i chosen files with `z.array(z.file())`', async (length) => {
  const page = await app.visit('/files');
  const photo = { name: 'a.png', mimeType: 'image/png', buffer: Buffer.from('png') };
  await page.setInputFiles('[name=photos]', Array(length).fill(photo));
  await page.click('button');
  expect(await page.textContent('output:not(:empty)')).toBe(String(length));
});

describe('react-hook-form', () => {
  async function save(user: string, sku: string, amount: string, isOffline = false) {
    const page = await app.visit('/price', { user });
    await page.fill('[name=sku]', sku);
    await page.fill('[name=amount]', amount);
    await page.context().setOffline(isOffline);
    await page.click('button');
    return (selector: string) => expect.poll(() => page.textContent(selector));
  }

  it('transforms the price once', async () => {
    await (await save('ada', 'tea', '5'))('output').toBe('ada set 500 cents');
  });

  it("shows the browser's and the server's errors beside their fields", async () => {
    await (await save('ada', 'tea', ''))('[name=amount] + p').toBe('Enter a price');
    await (await save('ada', 'gin', '5'))('[name=sku] + p').toBe('No such product');
  });

  it('says so if the network fails', async () => {
    await (
      await save('ada', 'tea', '5', true)
    )('form [role=alert]').toBe('Could not reach the server');
  });

  it('does not blame the network if the action redirects', async () => {
    const page = await app.visit('/price', { user: 'ada' });
    await page.evaluate(`new MutationObserver(() => {
      window.hasBlamed ||= document.body.textContent.includes('Could not reach');
    }).observe(document.body, { subtree: true, childList: true, characterData: true })`);
    await page.fill('[name=sku]', 'away');
    await page.fill('[name=amount]', '5');
    await expectSaved(page);
    expect(await page.evaluate('window.hasBlamed')).toBe(false);
  });

  it('shows a refusal', async () => {
    await (await save('', 'tea', '5'))('form [role=alert]').toBe('Sign in');
  });
});

it('logs a crash in a signed-in action with its stack', async () => {
  await (await app.visit('/mutate', { user: 'cy' })).click('text=crash');
  await expect.poll(app.server.errors).toMatch(/Handler threw: secret \(gate "claim"\)\n +at /);
});

it('gives TanStack Query the data or an error', async () => {
  const page = await app.visit('/mutate', { user: 'ada' });
  for (const [sku, shown] of [
    ['tea', 'ada set 500 cents'],
    ['gin', 'Failed: No such product'],
  ]) {
    await page.click(`text=${sku}`);
    await expect.poll(() => page.textContent('output')).toBe(shown);
  }
});

it.each([
  ['', 'Page 1 of all'],
  ['?page=2&tags=a', 'Page 2 of a'],
  ['?page=&tags=a&tags=<b>', 'Page 1 of a, <b>'],
  ['?page=x&tags=a', 'Page 1 of a'],
  ['?page=0&tags=a', 'Page 1 of a'],
  ['?page=2&page=3&tags=a', 'Page 1 of a'],
  ['?page=2&page.x=3&tags=a', 'Page 1 of a'],
  ['?page=2&tags.x=a', 'Page 2 of all'],
  [`?page${'.a'.repeat(40)}=1`, 'Invalid search'],
])('reads the searchParams "%s"', async (query, shown) => {
  expect(await (await app.visit(`/search${query}`)).textContent('p')).toBe(shown);
});

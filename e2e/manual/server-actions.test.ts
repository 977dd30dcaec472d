import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf, filesOf } from '../support/markdown.js';
import { startNext } from '../support/next.js';
import { E2E, EXAMPLES, temporaryFolder } from '../support/processes.js';

// The code of the server actions page, pasted into a Next.js app as that page says.

const LAYOUT = `export default function Layout({ children }: { children: React.ReactNode }) {
  return <html><body>{children}</body></html>;
}`;

/** Pages and actions around that code, by their path below `app`. */
const OURS = {
  'price/page.tsx': `export { PriceForm as default } from '../tasks/[id]/price-form';`,
  'search/page.tsx': `export { default } from '../tasks/[id]/search-page';`,
  'tasks/page.tsx': `export default function Page() {
      return <h1>Saved</h1>;
    }`,
  'photo/route.ts': `import { tasks } from '../tasks/[id]/tasks';

    export async function POST() {
      return Response.json(await tasks.get(1)?.photo?.text() ?? null);
    }`,
  'mutate/actions.ts': `'use server';
    import { toAction } from 'r-gatekeeper/action';
    import * as z from 'zod';
    import { appGate } from '../tasks/[id]/app-gate';
    import { currentUser } from '../tasks/[id]/session';

    const gate = appGate('claim', { in: z.string(), out: z.void() }, async () => {
      throw new Error('secret');
    });
    export const claim = toAction(gate, { context: currentUser });`,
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

/** Changes to the page's code: a task in a store that all routes share, and a product that redirects. */
const CHANGES = {
  'new Map<number, Task & { owner: string }>();': `((globalThis as { tasks?: Map<number, Task & { owner: string }> }).tasks ??= new Map<number, Task & { owner: string }>([
    [1, { id: 1, owner: 'ada', title: 'Buy tea', due: new Date(0), priority: 'low', tags: [], steps: [] }],
  ]));`,
  "  if (price.sku !== 'tea')": `  if (price.sku === 'away') (await import('next/navigation')).redirect('/tasks');
    if (price.sku !== 'tea')`,
};

let folder: string;
let app: Awaited<ReturnType<typeof startNext>>;
beforeAll(async () => {
  folder = temporaryFolder(E2E);
  const route = join(folder, 'app/tasks/[id]');
  mkdirSync(route, { recursive: true });
  for (const name of ['next.config.js', 'tsconfig.json']) {
    cpSync(join(EXAMPLES, 'next-app', name), join(folder, name));
  }
  writeFileSync(join(folder, 'app/layout.tsx'), LAYOUT);
  const searchPage = blocksOf('docs/forms.md').filter(({ file }) => file === 'search-page.tsx');
  for (const { file, code } of [...filesOf('docs/server-actions.md', CHANGES), ...searchPage]) {
    writeFileSync(join(route, file), code.replaceAll(".js';", "';"));
  }
  for (const [path, code] of Object.entries(OURS)) {
    mkdirSync(dirname(join(folder, 'app', path)), { recursive: true });
    writeFileSync(join(folder, 'app', path), code);
  }
  app = await startNext(folder);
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

describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
  const open = (user = 'ada') => app.visit('/tasks/1', { javaScriptEnabled, user });
  async function openWith(fields: Fields) {
    const page = await open();
    await fillIn(page, fields);
    return page;
  }

  it('saves each field, redirects, and clears the date and the boxes', async () => {
    for (const fields of [TYPED, CLEARED]) {
      await expectSaved(await openWith(fields));
      const page = await open();
      expect(await fieldsOf(page)).toEqual(fields);
      // The blank row was not saved.
      expect(await page.locator('[name$=".text"]').count()).toBe(2);
    }
  });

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
    expect(await (await fetch(`${app.baseURL}/photo`, { method: 'POST' })).json()).toBe(text);
  });

  it.each([
    ['bob', 'That task is not yours'],
    ['', 'Sign in first'],
  ])('shows nothing to %j, and saves nothing', async (user, message) => {
    expect(await (await open(user)).content()).not.toContain('name="title"');
    const before = await fieldsOf(await open());
    const page = await openWith({ ...TYPED, title: 'Mine now' });
    await page.context().addCookies([{ name: 'user', value: user, url: app.baseURL }]);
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
    join(folder, '.next/server/server-reference-manifest.json'),
    'utf8',
  );
  const names = [...manifest.matchAll(/"exportedName": ?"(\w+)"/g)].map(([, name]) => name);
  expect(new Set(names)).toEqual(new Set(['saveForm', 'setPrice', 'claim']));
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
    await (await save('', 'tea', '5'))('form [role=alert]').toBe('Sign in first');
  });
});

it('logs a crash in a signed-in action with its stack', async () => {
  await (await app.visit('/mutate', { user: 'cy' })).click('text=crash');
  await expect.poll(app.server.errors).toMatch(/Handler threw: secret\n +at /);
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

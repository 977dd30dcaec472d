import { appendFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf } from '../support/markdown.js';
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
  'tasks/page.tsx': `import { connection } from 'next/server';
    import { DeleteButton } from './[id]/delete-button';
    import { tasks } from './[id]/tasks';

    export default async function Page() {
      await connection();
      return [...tasks.keys(), 1.5].map((id) => <div key={id} id={'task-' + id}><DeleteButton id={id} /></div>);
    }`,
  'count/route.ts': `import { toPlainResult } from 'r-gatekeeper';
    import { countTasks } from '../tasks/[id]/cached';
    import { tasks } from '../tasks/[id]/tasks';

    // It can first give the user a task, or break the store for this one call.
    export async function POST(request: Request) {
      const { name, input, add, isDown } = await request.json();
      if (add) tasks.set(add, { ...tasks.get(1)!, id: add, owner: name });
      if (isDown) tasks.values = () => { throw new Error('secret'); };
      const result = await countTasks(input, { name, role: 'member' });
      tasks.values = Map.prototype.values;
      return Response.json(toPlainResult(result));
    }`,
  'mutate/actions.ts': `'use server';
    import * as z from 'zod';
    import { signedIn } from '../tasks/[id]/signed-in';

    class Taken extends Error {
      readonly code = 'taken';
    }
    export const claim = signedIn(['member'], { in: z.string(), out: z.object({ state: z.enum(['ok']) }) }, async (name, user) => {
      if (name === 'crash') throw new Error('secret');
      return name === user.name ? { state: 'ok' } : new Taken();
    });`,
  'mutate/page.tsx': `'use client';
    import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
    import { useSetPrice } from '../tasks/[id]/use-set-price';
    import { claim } from './actions';

    // The build checks these types.
    type Code = Extract<Awaited<ReturnType<typeof claim>>, { ok: false }>['error']['code'];
    const codes: Code[] = ['taken', 'refused'];
    // @ts-expect-error -- no error has this code
    codes.push('takne');

    function Buttons() {
      const { mutate, data, error } = useSetPrice();
      return <>
        {['tea', 'gin'].map((sku) => <button key={sku} onClick={() => mutate({ sku, amount: 5 })}>{sku}</button>)}
        <button onClick={() => claim('crash')}>crash</button>
        <output>{error ? 'Failed: ' + error.message : data}</output>
      </>;
    }
    const client = new QueryClient();
    export default function Page() {
      return <QueryClientProvider client={client}><Buttons /></QueryClientProvider>;
    }`,
};

/** Added to the page's store: a task for each delete test, and one whose deletion crashes. */
const MORE_TASKS = `
  for (const id of [2, 3, 4]) tasks.set(id, { ...tasks.get(1)!, id });
  tasks.delete = (id) => {
    if (id === 4) throw new Error('Database down');
    return Map.prototype.delete.call(tasks, id);
  };`;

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
  for (const { file, code } of blocksOf('docs/server-actions.md')) {
    writeFileSync(join(route, file), code.replaceAll(".js';", "';"));
  }
  appendFileSync(join(route, 'tasks.ts'), MORE_TASKS);
  for (const [path, code] of Object.entries(OURS)) {
    mkdirSync(dirname(join(folder, 'app', path)), { recursive: true });
    writeFileSync(join(folder, 'app', path), code);
  }
  app = await startNext(folder);
});

const fieldsOf = async (page: Page) => [
  ...(await Promise.all(
    ['title', 'due', 'priority'].map((name) => page.inputValue(`[name=${name}]`)),
  )),
  await page.isChecked('[name=done]'),
];

async function submit(page: Page, title: string, due: string, priority: string, done: boolean) {
  await page.fill('[name=title]', title);
  await page.fill('[name=due]', due);
  await page.selectOption('[name=priority]', priority);
  await page.setChecked('[name=done]', done);
  const answered = page.waitForResponse((response) => response.request().method() === 'POST');
  await page.click('button');
  await answered;
  await expect.poll(() => page.isEnabled('button')).toBe(true);
}

describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
  const open = (user: string) => app.visit('/tasks/1', { javaScriptEnabled, user });

  it('saves each field, and clears the date', async () => {
    const page = await open('ada');
    for (const fields of [
      ['Buy milk', '2026-03-01', 'low', true],
      ['Buy bread', '', 'high', false],
    ] as const) {
      await submit(page, ...fields);
      await expect.poll(() => fieldsOf(page)).toEqual(fields);
      expect(await fieldsOf(await open('ada'))).toEqual(fields);
    }
  });

  it.each([
    ['ada', ' ', 'Enter a title'],
    ['bob', 'Mine now', 'That task is not yours'],
    ['', 'Mine now', 'Sign in first'],
  ])('keeps what %j typed after a failure, and saves nothing', async (user, title, message) => {
    const page = await open(user);
    const before = await fieldsOf(page);
    const typed = [title, '2030-01-01', 'low', true] as const;
    await submit(page, ...typed);
    await expect.poll(() => page.textContent('form')).toContain(message);
    expect(await fieldsOf(page)).toEqual(typed);
    expect(await fieldsOf(await open('ada'))).toEqual(before);
  });
});

describe.each([true, false])('the delete button, with JavaScript %s', (javaScriptEnabled) => {
  const task = (id: number) => `[id="task-${id}"]`;
  async function press(user: string, id: number) {
    const page = await app.visit('/tasks', { javaScriptEnabled, user });
    await page.click(`${task(id)} button`);
    return page;
  }

  it('deletes a task', async () => {
    const id = javaScriptEnabled ? 2 : 3;
    const page = await press('ada', id);
    await expect.poll(() => page.locator(`${task(id)}, ${task(1)}`).count()).toBe(1);
    expect(await page.locator(task(id)).count()).toBe(0);
  });

  it.each([
    ['', 1, 'Sign in first'],
    ['bob', 1, 'That task is not yours'],
    ['ada', 1.5, 'Invalid input'],
    ['ada', 4, 'Something went wrong'],
  ])('shows why %j could not delete task %d', async (user, id, message) => {
    const page = await press(user, id);
    await expect.poll(() => page.textContent(`${task(id)} [role=alert]`)).toBe(message);
    expect(await page.content()).not.toContain('Database down');
  });
});

it('caches a count for each user, and does not keep a crash', async () => {
  async function count(request: object) {
    const body = JSON.stringify(request);
    const result = await (await fetch(`${app.baseURL}/count`, { method: 'POST', body })).json();
    return result.data ?? result.error.message;
  }
  expect(await count({ name: 'cy', add: 10 })).toBe(1);
  expect(await count({ name: 'cy', add: 11 })).toBe(1);
  expect(await count({ name: 'cy', input: 'text' })).toBe('Invalid input');
  expect(await count({ name: 'dan', isDown: true })).toBe('Something went wrong');
  expect(await count({ name: 'dan' })).toBe(0);
});

it('makes only the actions public, and no gate', () => {
  const manifest = readFileSync(
    join(folder, '.next/server/server-reference-manifest.json'),
    'utf8',
  );
  const names = [...manifest.matchAll(/"exportedName": ?"(\w+)"/g)].map(([, name]) => name);
  expect(new Set(names)).toEqual(new Set(['saveForm', 'deleteForm', 'setPrice', 'claim']));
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

  it('shows a refusal', async () => {
    await (await save('', 'tea', '5'))('form [role=alert]').toBe('Sign in first');
    await (await save('bob', 'tea', '5'))('form [role=alert]').toBe('Not allowed');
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

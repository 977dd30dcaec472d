import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf } from './support/markdown.js';
import { startNext } from './support/next.js';
import { EXAMPLES, temporaryFolder } from './support/processes.js';

// The edit form of the server actions page, pasted into a Next.js app as that page says.

const LAYOUT = `export default function Layout({ children }: { children: React.ReactNode }) {
  return <html><body>{children}</body></html>;
}`;

let app: Awaited<ReturnType<typeof startNext>>;
beforeAll(async () => {
  const folder = temporaryFolder(EXAMPLES);
  const route = join(folder, 'app/tasks/[id]');
  mkdirSync(route, { recursive: true });
  for (const name of ['next.config.js', 'tsconfig.json']) {
    cpSync(join(EXAMPLES, 'next-app', name), join(folder, name));
  }
  writeFileSync(join(folder, 'app/layout.tsx'), LAYOUT);
  for (const { file, code } of blocksOf('docs/server-actions.md')) {
    writeFileSync(join(route, file), code.replaceAll(".js';", "';"));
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

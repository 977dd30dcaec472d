import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { launchBrowser } from './browser.js';
import { freePort } from './ports.js';
import { EXAMPLES, run, start, temporaryFolder } from './processes.js';

/** A copy of the example app to build, beside the gates that it imports. */
export function copyExampleApp() {
  const folder = temporaryFolder(EXAMPLES);
  const filter = (path: string) => basename(path) !== '.next';
  cpSync(join(EXAMPLES, 'next-app'), folder, { recursive: true, filter });
  return folder;
}

/** Builds and starts a Next.js app, and gives a way to open its pages in a browser. */
export async function startNext(folder: string) {
  const next = createRequire(join(folder, 'app')).resolve('next/dist/bin/next');
  process.env.NODE_ENV = 'production';
  await run(process.execPath, [next, 'build'], folder);
  const port = String(await freePort());
  const baseURL = `http://127.0.0.1:${port}`;
  const args = [next, 'start', '-H', '127.0.0.1', '-p', port];
  const server = await start(process.execPath, args, /Ready/, { cwd: folder });
  const browser = await launchBrowser();

  async function visit(path: string, { javaScriptEnabled = true, user = '' } = {}) {
    const viewport = { width: 640, height: 900 };
    const context = await browser.newContext({ baseURL, javaScriptEnabled, viewport });
    onTestFinished(() => context.close());
    if (user) await context.addCookies([{ name: 'user', value: user, url: baseURL }]);
    const page = await context.newPage();
    await page.goto(path, { waitUntil: 'networkidle' });
    return page;
  }
  return { server, baseURL, visit };
}

import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { launchBrowser } from './browser.js';
import { EXAMPLES, freePort, run, start } from './processes.js';

const NEXT = join(EXAMPLES, 'node_modules/next/dist/bin/next');

/** Builds and starts a Next.js app, and gives a way to open its pages in a browser. */
export async function startNext(folder: string) {
  process.env.NODE_ENV = 'production';
  await run(process.execPath, [NEXT, 'build'], folder);
  const port = String(await freePort());
  const baseURL = `http://127.0.0.1:${port}`;
  const args = [NEXT, 'start', '-H', '127.0.0.1', '-p', port];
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

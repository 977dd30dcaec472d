import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { launchBrowser } from './support/browser.js';
import { bundle } from './support/bundle.js';
import { freePort } from './support/ports.js';
import { E2E, run, start, temporaryFolder } from './support/processes.js';

const RUNTIMES = join(E2E, 'runtimes');
const bin = (name: string) => join(RUNTIMES, 'node_modules/.bin', name);
const IMPORT = "import { smoke } from './runtimes/smoke.js';";

const ANSWERS = [
  '1 thé',
  'Invalid input: qty: Invalid input: expected number, received undefined',
  'on',
  2,
  '200 3 thé',
  '200 4 thé',
  '200 6 thé',
  '200 6 thé',
  '400 The text is not valid UTF-8',
  'x',
  '5 thé',
  'reject',
  '7 thé',
  'Handler failed: No, stepped true',
];

function expectSmoke(report: string, compiled: boolean) {
  expect(JSON.parse(report)).toEqual({ cold: ANSWERS, hot: ANSWERS, compiled });
}

it.each([
  ['Node 20', join(RUNTIMES, 'node_modules/node-20/bin/node'), [], /^v20\./],
  ['Node 24', join(RUNTIMES, 'node_modules/node/bin/node'), [], /^v24\./],
  ['Bun', bin('bun'), ['--no-install'], /^1\./],
  ['Deno', bin('deno'), ['run', '--no-lock', '--node-modules-dir=manual'], /^deno 2\./],
])('runs on %s, and compiles', async (_name, command, args, version) => {
  expect(await run(command, ['--version'])).toMatch(version);
  expectSmoke(await run(command, [...args, 'print.js'], RUNTIMES), true);
});

// workerd forbids `new Function`, so even a bundle that has the compiler must do without it.
it.each(['browser', 'node'] as const)('runs on workerd, bundled for %s', async (platform) => {
  const folder = temporaryFolder();
  const port = await freePort();
  const worker = `${IMPORT} export default { fetch: async () => new Response(await smoke()) };`;
  writeFileSync(
    join(folder, 'worker.js'),
    await bundle(worker, { platform, conditions: ['workerd'] }),
  );
  writeFileSync(
    join(folder, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2026-01-01",
      ))],
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
    );`,
  );
  await start(bin('workerd'), ['serve', 'config.capnp', '--control-fd=1'], /listen/, {
    cwd: folder,
  });
  expectSmoke(await (await fetch(`http://127.0.0.1:${port}`)).text(), false);
});

it('runs in Chromium', async () => {
  const page = await (await launchBrowser()).newPage();
  await page.addScriptTag({
    content: await bundle(`${IMPORT} window.smoke = smoke;`, { format: 'iife' }),
  });
  expectSmoke(await page.evaluate('smoke()'), false);
});

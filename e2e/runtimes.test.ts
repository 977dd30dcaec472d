import { expect, it } from 'vitest';
import { launchBrowser } from './support/browser.js';
import { bundle } from './support/bundle.js';
import { run } from './support/processes.js';
import { RUNTIMES, RUNTIMES_FOLDER, startWorkerd } from './support/runtimes.js';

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
  '200 8 € é%',
  '200 9 € é%',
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

it.each(RUNTIMES)('runs on $name, and compiles', async ({ command, args, version }) => {
  expect(await run(command, ['--version'])).toMatch(version);
  expectSmoke(await run(command, [...args, 'print.js'], RUNTIMES_FOLDER), true);
});

// workerd forbids `new Function`, so even a bundle that has the compiler must do without it.
it.each(['browser', 'node'] as const)('runs on workerd, bundled for %s', async (platform) => {
  const worker = `${IMPORT} export default { fetch: async () => new Response(await smoke()) };`;
  const url = await startWorkerd(await bundle(worker, { platform, conditions: ['workerd'] }));
  expectSmoke(await (await fetch(url)).text(), false);
});

it('runs in Chromium', async () => {
  const page = await (await launchBrowser()).newPage();
  await page.addScriptTag({
    content: await bundle(`${IMPORT} window.smoke = smoke;`, { format: 'iife' }),
  });
  expectSmoke(await page.evaluate('smoke()'), false);
});

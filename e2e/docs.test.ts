import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { launchBrowser } from './support/browser.js';
import { bundle } from './support/bundle.js';
import { blocksOf, NEST_PAGE, oneLine, pages, ROOT, writeBlocks } from './support/markdown.js';
import { E2E, run } from './support/processes.js';

const { folder, blocks } = writeBlocks();

it('type-checks every TypeScript block under the settings of `tsc --init`', async () => {
  // Node runs only such syntax without a compiler. NestJS needs decorators.
  const compilerOptions = { erasableSyntaxOnly: true };
  const settings = { extends: './tsconfig.json', compilerOptions, exclude: [NEST_PAGE] };
  writeFileSync(join(folder, 'tsconfig.rest.json'), JSON.stringify(settings));
  let checked = '';
  for (const project of ['tsconfig.rest.json', NEST_PAGE]) {
    const tsc = (...flags: string[]) => run('npx', ['tsc', '-p', join(folder, project), ...flags]);
    expect(JSON.parse(await tsc('--showConfig')).compilerOptions).toMatchObject({
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
    });
    expect(await tsc('--noEmit')).toBe('');
    checked += await tsc('--listFilesOnly');
  }
  for (const { path } of blocks) expect(checked).toContain(path);
});

it.each(
  blocks.filter(({ note }) => !/^(needs a server|runs in a (browser|test runner))$/.test(note)),
)('runs $file of $page', async ({ path, prints }) => {
  const printed = oneLine(await run(process.execPath, ['--import', 'tsx', path], dirname(path)));
  expect(prints.filter((text) => !printed.includes(text))).toEqual([]);
});

it("shows the library's own result types in the README", () => {
  const words = (code: string) =>
    oneLine(code.replace(/\/\/.*|\/\*[^]*?\*\/|\bexport /g, '')).trim();
  const source = words(readFileSync(join(ROOT, 'src/gate.ts'), 'utf8'));
  const { code } = blocksOf('README.md').find((block) => block.code.includes('type GateResult'))!;
  expect(source).toContain(words(code.slice(code.indexOf('type GateResult'))));
});

it('validates the sign-up form of docs/forms.md in a browser', async () => {
  const [html, script] = blocksOf('docs/forms.md').filter(
    ({ note }) => note === 'runs in a browser',
  );
  const page = await (await launchBrowser()).newPage();
  await page.setContent(html.code);
  await page.addScriptTag({ content: await bundle(script.code, { format: 'iife' }) });
  await page.fill('[name=email]', 'ada@');
  await page.click('button');
  expect(await page.locator('[data-for]').allTextContents()).toEqual([
    'Enter an email address',
    'Enter your age',
    'Please accept the terms',
  ]);
  await page.fill('[name=email]', 'ada@example.com');
  await page.fill('[name=age]', '36');
  await page.check('[name=terms]');
  await page.click('button');
  expect((await page.locator('[data-for]').allTextContents()).join('')).toBe('');
  expect(await page.textContent('output')).toBe('Welcome, ada@example.com');
});

it('lists every export and option in docs/api.md', () => {
  const library = join(E2E, 'node_modules/r-gatekeeper');
  const read = (path: string) => readFileSync(join(library, path), 'utf8');
  const entries: { types?: string }[] = Object.values(JSON.parse(read('package.json')).exports);
  const exported = entries.flatMap(({ types }) =>
    [...(types ? read(types) : '').matchAll(/^export \{(.*)\}/gm)].flatMap(([, names]) =>
      names.match(/\w+(?= *(,|$))/g)!,
    ),
  );
  const options = readdirSync(join(library, 'dist'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.d.ts'))
    .flatMap((path) =>
      [...read(`dist/${path}`).matchAll(/^ +(\w+)\?[:(]/gm)].map(([, name]) => name),
    );
  // These describe a framework's request and job, and keep a promise from being a context.
  const ours = options.filter((name) => !['method', 'url', 'id', 'then'].includes(name));
  expect(exported).toContain('toAmqpHandler');
  expect(options).toContain('retryDelayMs');
  const api = readFileSync(join(ROOT, 'docs/api.md'), 'utf8');
  expect(
    [...exported, ...ours].filter((name) => !new RegExp(`\`[^\`\n]*\\b${name}\\b`).test(api)),
  ).toEqual([]);
});

it.each(pages)('has no broken link in %s', (page) => {
  const read = (path: string) => readFileSync(path, 'utf8');
  const anchorsIn = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = [
    ...read(join(ROOT, page)).matchAll(/(?<=\[[^\]\n]+)\]\((?!http)([^)# ]*)(?:#([^)]+))?\)/g),
  ];
  const broken = links.filter(([, target, anchor]) => {
    const path = target ? join(ROOT, dirname(page), target) : join(ROOT, page);
    return !existsSync(path) || (anchor && !anchorsIn(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

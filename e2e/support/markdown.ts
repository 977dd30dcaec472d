import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { E2E, temporaryFolder } from './processes.js';

export const ROOT = join(E2E, '..');

/**
 * The fenced blocks of a page. An HTML comment right above a block is its note, a first line of
 * `// name.ts` is its file name, and each `// → text` in it is something that it prints.
 */
export function blocksOf(page: string) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^(?:<!-- (.*) -->\n\n)?```(\w+)\n([^]*?)^```$/gm)].map(
    ([, note, language, code], index) => ({
      note,
      language,
      code,
      file: /^\/\/ (\S+\.tsx?)$/m.exec(code)?.[1] ?? `block-${index}.${language}`,
      prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, printed]) => printed),
    }),
  );
}

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
];

export const NEST_PAGES = pages.filter((page) => page.startsWith('docs/nestjs'));

/** Writes each TypeScript block as a file, in a folder for its page, under `tsc --init`'s settings. */
export function writeBlocks() {
  const folder = temporaryFolder(E2E);
  const blocks = pages.flatMap((page) =>
    blocksOf(page)
      .filter(({ language }) => /^tsx?$/.test(language))
      .map((block) => ({ ...block, page, path: join(folder, page, block.file) })),
  );
  for (const { path, code } of blocks) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  // The OpenAPI page imports files of the HTTP page.
  for (const file of ['set-price', 'data-of', 'hono-route', 'fastify-route']) {
    const code = `export * from '../http.md/${file}.js';`;
    writeFileSync(join(folder, 'docs/openapi.md', `${file}.ts`), code);
  }
  // NestJS cannot do without this flag.
  const compilerOptions = { experimentalDecorators: true, noEmit: true };
  const nestConfig = { extends: '../../tsconfig.json', compilerOptions };
  for (const page of NEST_PAGES) {
    writeFileSync(join(folder, page, 'tsconfig.json'), JSON.stringify(nestConfig));
  }
  execFileSync('npx', ['tsc', '--init'], { cwd: folder });
  const load = (page: string, name: string) =>
    import(join(folder, `docs/${page}.md`, `${name}.ts`));
  return { folder, blocks, load };
}

export const oneLine = (text: string) => text.replace(/\s+/g, ' ');

/**
 * Writes the TypeScript blocks of a page to a new folder. Each key of `changes` is text on the page
 * to replace, such as a delay that is too long for a test.
 */
export function pastePage(page: string, changes: Record<string, string> = {}) {
  const folder = temporaryFolder(E2E);
  const blocks = blocksOf(page).filter(({ language }) => language === 'ts');
  for (const [text, replacement] of Object.entries(changes)) {
    const found = blocks.filter(({ code }) => code.includes(text));
    if (!found.length) throw new Error(`${page} no longer has the code "${text}"`);
    for (const block of found) block.code = block.code.replaceAll(text, replacement);
  }
  for (const { file, code } of blocks) writeFileSync(join(folder, file), code);
  return { folder, load: (name: string) => import(join(folder, `${name}.ts`)) };
}

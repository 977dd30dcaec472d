import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
];

export const NEST_PAGE = 'docs/nestjs.md';

/** The pages whose files other pages import, in the order in which a name is looked up. */
const SHARED_PAGES = ['docs/setup.md', 'docs/http.md', 'docs/forms.md'];

const isTypeScript = ({ language }: { language: string }) => /^tsx?$/.test(language);

/** Each key is text on a page to replace, such as a delay that is too long for a test. */
type Changes = Record<string, string>;

/** A page's TypeScript blocks, and those of other pages that they import, as a reader would copy them. */
export function filesOf(page: string, changes: Changes = {}) {
  const shared = SHARED_PAGES.flatMap(blocksOf);
  const files = blocksOf(page).filter(isTypeScript);
  // The loop also reaches the blocks that it adds.
  for (const { code } of files) {
    for (const [, name] of code.matchAll(/from '\.\/([\w.-]+)\.js'/g)) {
      const hasName = ({ file }: { file: string }) => file.replace(/\.tsx?$/, '') === name;
      if (files.some(hasName)) continue;
      const block = shared.find(hasName);
      if (!block) throw new Error(`${page} imports ${name}, which no page has`);
      files.push(block);
    }
  }
  for (const [text, replacement] of Object.entries(changes)) {
    const found = files.filter(({ code }) => code.includes(text));
    if (!found.length) throw new Error(`${page} no longer has the code "${text}"`);
    for (const block of found) block.code = block.code.replaceAll(text, replacement);
  }
  return files;
}

/** Writes each TypeScript block as a file, in a folder for its page, under `tsc --init`'s settings. */
export function writeBlocks() {
  const folder = temporaryFolder(E2E);
  for (const page of pages) {
    mkdirSync(join(folder, page), { recursive: true });
    for (const { file, code } of filesOf(page)) writeFileSync(join(folder, page, file), code);
  }
  const blocks = pages.flatMap((page) =>
    blocksOf(page)
      .filter(isTypeScript)
      .map((block) => ({ ...block, page, path: join(folder, page, block.file) })),
  );
  // NestJS cannot do without this flag.
  const compilerOptions = { experimentalDecorators: true, noEmit: true };
  const nestConfig = { extends: '../../tsconfig.json', compilerOptions };
  writeFileSync(join(folder, NEST_PAGE, 'tsconfig.json'), JSON.stringify(nestConfig));
  execFileSync('npx', ['tsc', '--init'], { cwd: folder });
  const load = (page: string, name: string) =>
    import(join(folder, `docs/${page}.md`, `${name}.ts`));
  return { folder, blocks, load };
}

export const oneLine = (text: string) => text.replace(/\s+/g, ' ');

/** Writes the files of a page to a new folder. */
export function pastePage(page: string, changes: Changes = {}) {
  const folder = temporaryFolder(E2E);
  for (const { file, code } of filesOf(page, changes)) writeFileSync(join(folder, file), code);
  return { folder, load: (name: string) => import(join(folder, `${name}.ts`)) };
}

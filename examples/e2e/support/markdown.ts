import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { EXAMPLES, temporaryFolder } from './processes.js';

export const ROOT = join(EXAMPLES, '..');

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
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
];

/** Writes each TypeScript block as a file, in a folder for its page. */
export function writeBlocks() {
  const folder = temporaryFolder(EXAMPLES);
  const blocks = pages.flatMap((page) =>
    blocksOf(page)
      .filter(({ language }) => /^tsx?$/.test(language))
      .map((block) => ({ ...block, page, path: join(folder, page, block.file) })),
  );
  for (const { path, code } of blocks) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  return { folder, blocks };
}

export const oneLine = (text: string) => text.replace(/\s+/g, ' ');

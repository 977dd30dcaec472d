import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXAMPLES } from './processes.js';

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

export const oneLine = (text: string) => text.replace(/\s+/g, ' ');

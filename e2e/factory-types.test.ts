import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/markdown.js';
import { E2E, run, temporaryFolder } from './support/processes.js';

// The factory's type tests, against the packed library.

const source = readFileSync(join(ROOT, 'test/factory/index.test-d.ts'), 'utf8')
  .replace(/\.\.\/\.\.\/src\/adapters\/(\w+)\/index\.js/g, 'r-gatekeeper/$1')
  .replace('../../src/index.js', 'r-gatekeeper');

it.each([
  ['5.4', 'runtimes/node_modules/typescript-5.4'],
  ['6.0', 'node_modules/typescript'],
  ['7', 'runtimes/node_modules/typescript-7'],
])('passes on TypeScript %s, and emits declarations without `any`', async (version, path) => {
  const folder = temporaryFolder(E2E);
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    types: [],
    strict: true,
    skipLibCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, 'types.ts'), source);
  const tsc = (...args: string[]) => run(process.execPath, [join(E2E, path, 'bin/tsc'), ...args]);
  expect(await tsc('--version')).toContain(`Version ${version}.`);
  expect(await tsc('--project', folder)).toBe('');

  const declarations = readFileSync(join(folder, 'types.d.ts'), 'utf8');
  expect(declarations).toContain('import("r-gatekeeper").GateFactory<');
  expect(declarations).not.toMatch(/r-gatekeeper\/dist|\bany\b/);
});

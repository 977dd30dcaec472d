import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/markdown.js';
import { E2E, run, temporaryFolder } from './support/processes.js';

// Type tests, against the packed library and on other versions of TypeScript.

const sourceOf = (path: string) =>
  readFileSync(join(ROOT, 'test', path), 'utf8')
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
  writeFileSync(join(folder, 'factory.ts'), sourceOf('factory/index.test-d.ts'));
  writeFileSync(join(folder, 'errors.ts'), sourceOf('errors/public-error.test-d.ts'));
  const tsc = (...args: string[]) => run(process.execPath, [join(E2E, path, 'bin/tsc'), ...args]);
  expect(await tsc('--version')).toContain(`Version ${version}.`);
  expect(await tsc('--project', folder)).toBe('');

  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  const declarations = read('factory.d.ts') + read('errors.d.ts');
  expect(declarations).toContain('import("r-gatekeeper").GateFactory<');
  expect(declarations).not.toMatch(/r-gatekeeper\/dist|\bany\b/);
});

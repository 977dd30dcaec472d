import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { blocksOf, writeBlocks } from '../support/markdown.js';
import { E2E, run, temporaryFolder } from '../support/processes.js';

it('passes the Vitest examples, but not the mock without `spy`', async () => {
  const folder = join(writeBlocks().folder, 'docs/testing.md');
  writeFileSync(join(folder, 'vitest.config.js'), 'export default {};');
  const report = await run('npx', ['vitest', 'run', '--reporter=json'], folder);
  expect(JSON.parse(report)).toMatchObject({ numPassedTests: 3, numFailedTests: 0 });

  const mock = join(folder, 'mock.test.ts');
  writeFileSync(mock, readFileSync(mock, 'utf8').replace(', { spy: true }', ''));
  await expect(run('npx', ['vitest', 'run', 'mock.test.ts'], folder)).rejects.toThrow(
    /TypeError[^]*r-gatekeeper/,
  );
});

describe('Jest', () => {
  // It loads every entry point, and calls the gate often enough to compile it.
  const TEST = `
    test('a gate', async () => {
      const gate = withGateAsync({ in: z.int(), out: z.int() }, async (n) => n * 2);
      for (let call = 0; call < 101; call++) expect(unwrap(await gate(2))).toBe(4);
      const result = await gate('2');
      expect(() => unwrap(result)).toThrow('Invalid input');
    });`;
  const entries = ['form', 'http', 'action', 'queue'].map((name) => `'r-gatekeeper/${name}'`);
  const COMMONJS = `
    const { unwrap, withGateAsync } = require('r-gatekeeper');
    const z = require('zod');
    ${entries.map((entry) => `require(${entry});`).join('')}`;
  const ESM = `
    import { unwrap, withGateAsync } from 'r-gatekeeper';
    import * as z from 'zod';
    ${entries.map((entry) => `import ${entry};`).join('')}`;

  async function runJest(type: string, imports: string, jest: object, flags: string[] = []) {
    const folder = temporaryFolder(E2E);
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type, jest }));
    writeFileSync(join(folder, 'gate.test.js'), imports + TEST);
    const args = [...flags, join(E2E, 'node_modules/jest/bin/jest.js'), '--json', '--no-cache'];
    return JSON.parse(await run(process.execPath, args, folder)).numPassedTests;
  }

  it('loads the package as CommonJS only with the documented configuration', async () => {
    const { code } = blocksOf('docs/testing.md').find(({ language }) => language === 'json')!;
    expect(await runJest('commonjs', COMMONJS, JSON.parse(code))).toBe(1);
    await expect(runJest('commonjs', COMMONJS, {})).rejects.toThrow(/r-gatekeeper.dist.index\.js/);
  });

  it('loads it as an ES module with no configuration', async () => {
    expect(await runJest('module', ESM, {}, ['--experimental-vm-modules'])).toBe(1);
  });
});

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
  const UPLOAD_TEST = `
    test('an upload', async () => {
      const gate = withGateAsync({ in: z.object({ f: z.file() }), out: z.string() }, ({ f }) => f.text());
      const body = new FormData();
      body.set('f', new File(['hi'], 'a.txt'));
      const request = new Request('http://localhost', { method: 'POST', body });
      expect(await (await toFetchHandler(gate, { accept: ['form'] })(request)).json()).toBe('hi');
    });`;
  const entries = ['form', 'action', 'queue'].map((name) => `'r-gatekeeper/${name}'`);
  const COMMONJS = `
    const { unwrap, withGateAsync } = require('r-gatekeeper');
    const { toFetchHandler } = require('r-gatekeeper/http');
    const z = require('zod');
    ${entries.map((entry) => `require(${entry});`).join('')}`;
  const ESM = `
    import { unwrap, withGateAsync } from 'r-gatekeeper';
    import { toFetchHandler } from 'r-gatekeeper/http';
    import * as z from 'zod';
    ${entries.map((entry) => `import ${entry};`).join('')}`;
  const [forBabel, forTsJest] = blocksOf('docs/testing.md')
    .filter(({ language }) => language === 'json')
    .map(({ code }) => JSON.parse(code));

  async function runJest(type: string, code: string, jest: object, flags: string[] = []) {
    const folder = temporaryFolder(E2E);
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type, jest }));
    writeFileSync(join(folder, 'gate.test.js'), code);
    const args = [...flags, join(E2E, 'node_modules/jest/bin/jest.js'), '--json', '--no-cache'];
    return JSON.parse(await run(process.execPath, args, folder)).numPassedTests;
  }

  it.each([
    ['Babel', forBabel],
    ['ts-jest', forTsJest],
  ])('runs a gate and an upload as CommonJS, with the settings for %s', async (_name, settings) => {
    expect(await runJest('commonjs', COMMONJS + TEST + UPLOAD_TEST, settings)).toBe(2);
  });

  it('cannot load the package as CommonJS without them', async () => {
    await expect(runJest('commonjs', COMMONJS + TEST, {})).rejects.toThrow(
      /r-gatekeeper.dist.index\.js/,
    );
  });

  it('needs the multipart parser only for an upload', async () => {
    const settings = { ...forBabel, transformIgnorePatterns: ['/node_modules/(?!r-gatekeeper/)'] };
    await expect(runJest('commonjs', COMMONJS + TEST + UPLOAD_TEST, settings)).rejects.toThrow(
      /multipart-parser[^]*Tests: .*1 failed.*1 passed/,
    );
  });

  it('runs both as an ES module with no configuration', async () => {
    const flags = ['--experimental-vm-modules'];
    expect(await runJest('module', ESM + TEST + UPLOAD_TEST, {}, flags)).toBe(2);
  });
});

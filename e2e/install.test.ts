import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf, oneLine, ROOT } from './support/markdown.js';
import { E2E, run, temporaryFolder } from './support/processes.js';

const readme = blocksOf('README.md');
const example = readme.find(({ language }) => language === 'ts')!;
const commands = readme
  .filter(({ language }) => language === 'sh')
  .flatMap(({ code }) => code.split('\n\n'));

// The results are exported, so that their types must be nameable in a declaration file.
const CONSUMER = `
  import { toPlainResult, withGate, withGateFixedInAsync } from 'r-gatekeeper';
  import { toAction, toFormAction } from 'r-gatekeeper/action';
  import { fromForm } from 'r-gatekeeper/form';
  import { toFetchHandler, toHttpResponse, toNodeHandler } from 'r-gatekeeper/http';
  import { toBullProcessor, toConsumer } from 'r-gatekeeper/queue';
  import * as z from 'zod';

  export const schema = fromForm(z.object({ n: z.number() }));
  export const gate = withGateFixedInAsync({ in: schema, out: z.enum(['a', 'b']) }, async () => 'a');
  export const sync = withGate({ in: z.number(), out: z.number() }, (n, by: number) => n * by || new RangeError());
  export const plain = toPlainResult(sync(1, 2));
  export const problem = !plain.ok && plain.error;
  export const issues = !plain.ok && plain.error.issues;
  export const reply = toHttpResponse(sync(1, 2));
  export const adapters = [toAction(gate), toFormAction(gate), toFormAction(gate, { bind: ['n'] }), toFetchHandler(gate), toNodeHandler(gate), toNodeHandler(gate, { status: 201 }), toFetchHandler(gate, { context: (request) => request.url }), toConsumer(gate), toBullProcessor(gate), toBullProcessor(gate, { context: (job) => job.name })] as const;
  export const word = gate({ n: 1 }).then((result): 'a' | 'b' | false => result.ok && result.data);
  // @ts-expect-error -- the types are real, not any
  gate({ n: '1' });
`;

const UPLOAD = `
  import { withGateAsync } from 'r-gatekeeper';
  import { toFetchHandler } from 'r-gatekeeper/http';
  import * as z from 'zod';

  const read = async ({ file }) => file.name + ': ' + (await file.text());
  const gate = withGateAsync({ in: z.object({ file: z.file() }), out: z.string() }, read);
  const body = new FormData();
  body.set('file', new File(['hi'], 'a.txt'));
  const request = new Request('http://localhost', { method: 'POST', body });
  console.log(await (await toFetchHandler(gate, { accept: ['form'] })(request)).json());
`;

const COMPILERS = {
  5: 'runtimes/node_modules/typescript-5/bin/tsc',
  6: 'node_modules/typescript/bin/tsc',
  7: 'runtimes/node_modules/typescript-7/bin/tsc',
};

const OLDEST_COMPILER = 'runtimes/node_modules/typescript-5.4/bin/tsc';

const COMMONJS_MAIN = `
  import { gate, plain, reply } from './consumer';
  gate({ n: 1 }).then((result) => console.log(JSON.stringify([result, plain, reply.status])));
`;

// With no `moduleResolution`, TypeScript 5 ignores `exports`, and reads `types` and `typesVersions`.
const COMMONJS_OPTIONS = {
  module: 'commonjs',
  target: 'es2022',
  strict: true,
  skipLibCheck: true,
  declaration: true,
  outDir: 'commonjs',
};

describe.each(['git+file', 'npm pack'])(
  'installed in an empty folder by %s, as the README says',
  (way) => {
    const folder = temporaryFolder();

    beforeAll(async () => {
      // What is committed, in a clone that has nothing installed or built.
      const clone = join(temporaryFolder(), 'r-gatekeeper');
      await run('git', ['clone', '--quiet', ROOT, clone]);
      const script = commands.find((text) => text.includes(way))!;
      await run('bash', ['-ec', script.replaceAll('/path/to/r-gatekeeper', clone)], folder);
      writeFileSync(join(folder, 'consumer.mts'), CONSUMER);
    });

    it("runs the README's first example", async () => {
      writeFileSync(join(folder, 'example.mjs'), example.code);
      const printed = oneLine(await run(process.execPath, ['example.mjs'], folder));
      expect(example.prints).not.toEqual([]);
      for (const text of example.prints) expect(printed).toContain(text);
    });

    it('reads an upload, with the parser that was installed with it', async () => {
      writeFileSync(join(folder, 'upload.mjs'), UPLOAD);
      expect(await run(process.execPath, ['upload.mjs'], folder)).toBe('a.txt: hi\n');
    });

    it("can be required, with Zod's CommonJS build", async () => {
      const script = `
      const z = require('zod');
      for (const entry of ['form', 'http', 'action', 'queue']) require('r-gatekeeper/' + entry);
      const gate = require('r-gatekeeper').withGate({ in: z.string().trim(), out: z.string() }, (text) => text);
      console.log([...new Set(Array.from({ length: 200 }, () => gate(' a ').data))], gate(1).error.error instanceof z.ZodError);`;
      expect(await run(process.execPath, ['--input-type=commonjs', '-e', script], folder)).toBe(
        "[ 'a' ] true\n",
      );
    });

    it('compiles and runs in a CommonJS project on TypeScript 5.4', async () => {
      const node = (...args: string[]) => run(process.execPath, args, folder);
      const config = { compilerOptions: COMMONJS_OPTIONS, files: ['main.ts'] };
      // Not tsconfig.json: beside that, TypeScript 6 refuses the file names that other tests pass.
      writeFileSync(join(folder, 'tsconfig.commonjs.json'), JSON.stringify(config));
      writeFileSync(join(folder, 'consumer.ts'), CONSUMER);
      writeFileSync(join(folder, 'main.ts'), COMMONJS_MAIN);

      const tsc = join(E2E, OLDEST_COMPILER);
      expect(await node(tsc, '--version')).toContain('Version 5.4.');
      expect(await node(tsc, '--project', 'tsconfig.commonjs.json')).toBe('');

      const emitted = (name: string) => readFileSync(join(folder, 'commonjs', name), 'utf8');
      expect(emitted('consumer.js')).toContain('require("r-gatekeeper/http")');
      expect(emitted('consumer.d.ts')).toContain('import("r-gatekeeper").Gate<');
      // Such a path would compile here, but not in a project that obeys `exports`.
      expect(emitted('consumer.d.ts')).not.toContain('r-gatekeeper/dist');
      expect(JSON.parse(await node('commonjs/main.js'))).toEqual([
        { ok: true, data: 'a' },
        { ok: true, data: 2 },
        200,
      ]);
    });

    describe.each(Object.entries(COMPILERS))('with TypeScript %s', (major, path) => {
      it.each(['nodenext', 'bundler'])('type-checks under %s resolution', async (resolution) => {
        const tsc = (flags: string) =>
          run(process.execPath, [join(E2E, path), ...flags.split(' ')], folder);
        expect(await tsc('--version')).toContain(`Version ${major}.`);
        const module = resolution === 'bundler' ? 'esnext' : resolution;
        const flags = `--strict --target es2022 --module ${module} --moduleResolution ${resolution}`;
        expect(
          await tsc(`consumer.mts ${flags} --declaration --emitDeclarationOnly --outDir out`),
        ).toBe('');
      });
    });
  },
);

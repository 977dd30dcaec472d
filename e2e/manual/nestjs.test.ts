import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, describe, expect, it } from 'vitest';
import { blocksOf } from '../support/markdown.js';
import { NEST_SETTINGS } from '../support/nest-settings.js';
import { freePort } from '../support/ports.js';
import { E2E, run, start, temporaryFolder } from '../support/processes.js';

// The code of the NestJS page, pasted into projects such as `nest new` makes.

const NEST_11 = join(E2E, 'nest-commonjs');

// The consumers have their own tests.
const QUEUE_FILES = ['orders.service.ts', 'bull.module.ts', 'rabbit.module.ts'];
const blocks = blocksOf('docs/nestjs.md').filter(({ file }) => !QUEUE_FILES.includes(file));
const jestSettings = JSON.parse(
  blocksOf('docs/testing.md').find(({ note }) => note === 'jest')!.code,
);

/** The page's helper, with the change that keeps an app's own error class. */
const OWN_DATA_OF = `export class AppError extends Error {}
${blocks
  .find(({ file }) => file === 'data-of.ts')!
  .code.replace('cause instanceof HttpException', '$& || cause instanceof AppError')}`;

function createProject(parent: string, type: string, settings = {}) {
  const folder = temporaryFolder(parent);
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, 'src'));
  for (const { file, code, language } of blocks) {
    if (language === 'ts') write(`src/${file}`, code);
  }
  write('src/own-data-of.ts', OWN_DATA_OF);
  cpSync(join(E2E, 'support/nest-main.ts'), join(folder, 'src/main.ts'));
  const compilerOptions = {
    ...NEST_SETTINGS,
    rootDir: 'src',
    outDir: 'dist',
    module: 'nodenext',
    moduleResolution: 'nodenext',
    isolatedModules: true,
    ...settings,
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  write('package.json', JSON.stringify({ type, jest: { rootDir: 'src', ...jestSettings } }));
  const { resolve } = createRequire(join(parent, 'package.json'));
  const node = (bin: string, ...args: string[]) =>
    run(process.execPath, [resolve(bin), ...args], folder);
  return { folder, write, node };
}

describe.each([
  ['Nest 11 as CommonJS', 'express', NEST_11, 'commonjs'],
  ['Nest 12 as ESM', 'express', E2E, 'module'],
  ['Nest 12 as ESM', 'fastify', E2E, 'module'],
])('%s, on %s, with a catch-all filter', (_name, PLATFORM, parent, type) => {
  let url: string;
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    const { folder, node } = createProject(parent, type);
    await node('typescript/bin/tsc');
    const PORT = String(await freePort());
    server = await start(process.execPath, ['dist/main.js'], /listening.*\n/, {
      cwd: folder,
      env: { PLATFORM, PORT },
    });
    url = `http://127.0.0.1:${PORT}`;
  });

  async function ask(method: string, path: string, body?: unknown, token = 'demo') {
    const headers = {
      authorization: `Bearer ${token}`,
      ...(!!body && { 'content-type': 'application/json' }),
    };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    return [response.status, JSON.parse((await response.text()) || 'null')];
  }
  const invalid = (...path: unknown[]) => [400, { message: 'Invalid input', issues: [{ path }] }];
  const BOB = { id: 2, name: 'Bob', phone: '…02' };

  it('reads a list in the query, and sends no password', async () => {
    expect(await ask('GET', '/users?names=Bob')).toEqual([200, [BOB]]);
    const names = Array.from({ length: 25 }, (_, index) => `names=${index < 24 ? index : 'Bob'}`);
    expect(await ask('GET', `/users?${names.join('&')}`)).toEqual([200, [BOB]]);
    expect((await ask('GET', '/users'))[1]).toHaveLength(2);
  });

  it('takes the id from the path, and the user from the guard', async () => {
    expect(await ask('PATCH', '/users/1', { id: 2, name: ' Ann ' })).toEqual([
      200,
      { id: 1, name: 'Ann', phone: '…01' },
    ]);
    expect((await ask('PATCH', '/users/2', { id: 1, name: 'Eve' }))[0]).toBe(403);
    expect((await ask('PATCH', '/users/1', { name: 'Eve' }, 'forged'))[0]).toBe(401);
  });

  it('answers invalid input with 400 and its issues', async () => {
    expect(await ask('PATCH', '/users/1', { name: 7 })).toMatchObject(invalid('body', 'name'));
    expect(await ask('PATCH', '/users/1')).toMatchObject(invalid('body'));
    expect(await ask('PATCH', '/users/one', { name: 'Eve' })).toMatchObject(
      invalid('params', 'id'),
    );
  });

  it("leaves Nest's own exceptions as they are", async () => {
    expect(await ask('PATCH', '/users/1', { name: 'Bob' })).toEqual([409, { code: 'TAKEN' }]);
    expect(await ask('GET', '/cases/unavailable')).toMatchObject([503, { message: 'Later' }]);
  });

  it('sends the status, code and issues of a public error, returned or thrown', async () => {
    expect(await ask('GET', '/cases/field')).toMatchObject([
      422,
      { issues: [{ path: ['body', 'name'], message: 'Taken' }] },
    ]);
    for (const name of ['status', 'thrown']) {
      expect(await ask('GET', `/cases/${name}`)).toMatchObject([
        410,
        { message: 'Gone', code: 'gone' },
      ]);
    }
  });

  it.each([
    ['crash', 'Handler threw: secret'],
    ['sdk', 'Handler threw: secret'],
    ['returned', 'return a PublicError): secret'],
    ['output', 'Invalid output: Invalid input: expected number'],
    ['inner', 'Handler threw: GateInputError'],
  ])('logs and hides the failure "%s", under either filter', async (name, logged) => {
    const before = server.errors().length;
    const message = 'Something went wrong';
    for (const path of ['/cases', '/cases/default']) {
      expect(await ask('GET', `${path}/${name}`)).toEqual([
        500,
        { title: 'Internal Server Error', status: 500, detail: message, message, issues: [] },
      ]);
    }
    await expect.poll(() => server.errors().slice(before)).toContain(logged);
  });

  it("keeps the app's own error class", async () => {
    expect(await ask('GET', '/cases/own/own')).toEqual([402, { own: 'Pay first' }]);
  });

  it("keeps an entity's rules only with `z.instanceof`", async () => {
    expect(await ask('GET', '/cases/entity')).toEqual([200, { name: 'Ada', phone: 'masked' }]);
    expect((await ask('GET', '/cases/loose'))[1]).toMatchObject({
      phone: '555-0101',
      password: 'hash',
    });
  });

  it('describes parameters, bodies and replies in valid OpenAPI', async () => {
    const document = JSON.parse(/listening (.*)/.exec(server.output())![1]);
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    const json = (schema: object) => ({ content: { 'application/json': { schema } } });
    expect(document.paths['/users'].get.parameters).toMatchObject([
      { name: 'names', in: 'query', required: false, schema: { type: 'array' } },
    ]);
    expect(document.paths['/users/{id}'].patch).toMatchObject({
      parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
      requestBody: json({ properties: { name: { minLength: 1 } }, required: ['name'] }),
      responses: { 200: json({ required: ['id', 'name', 'phone'] }) },
    });
    expect(document.paths['/cases/no-output'].get.responses).toEqual({ 204: { description: '' } });
    expect(document.paths['/cases/no-input'].get).toMatchObject({
      parameters: [],
      responses: { 200: json({ type: 'string' }) },
    });
  });

  if (PLATFORM !== 'express') return;

  it('takes an upload of the right type and size', async () => {
    const upload = (size: number, type: string) => {
      const body = new FormData();
      body.set('photo', new File([new Uint8Array(size)], 'a.png', { type }));
      return fetch(`${url}/photos`, { method: 'POST', body });
    };
    expect(await (await upload(3, 'image/png')).json()).toBe(3);
    expect((await upload(3, 'text/html')).status).toBe(400);
    expect((await upload(5_000_001, 'image/png')).status).toBe(413);
    expect((await fetch(`${url}/photos`, { method: 'POST' })).status).toBe(400);
  });
});

describe("the raw input, beside Nest 12's own decorators", () => {
  let folder: string;
  beforeAll(async () => {
    const project = createProject(E2E, 'module');
    folder = project.folder;
    cpSync(join(E2E, 'manual/nest-12-main.ts'), join(folder, 'src/main.ts'));
    await project.node('typescript/bin/tsc');
  });

  async function serve(hasPipe: boolean) {
    const env = { PORT: String(await freePort()), PIPE: String(hasPipe) };
    await start(process.execPath, ['dist/main.js'], /listening/, {
      cwd: folder,
      env,
    });
    const put = async (id: string, body: string) => {
      const init = { method: 'PUT', body, headers: { 'content-type': 'application/json' } };
      const response = await fetch(`http://127.0.0.1:${env.PORT}/prices/${id}`, init);
      return [response.status, await response.json()];
    };
    return put;
  }

  it.each([false, true])('applies a transform once, with a global pipe: %s', async (hasPipe) => {
    const put = await serve(hasPipe);
    expect(await put('1', '{"price": 5}')).toEqual([200, { cents: 500 }]);
    expect((await put('1', '{"price": "5"}'))[0]).toBe(400);
    expect((await put('one', '{"price": 5}'))[0]).toBe(400);
  });
});

it('compiles in an older project, whose target is ES2021', async () => {
  const { node } = createProject(NEST_11, 'commonjs', { target: 'ES2021' });
  expect(await node('typescript/bin/tsc')).toBe('');
});

it('compiles in an older project, whose module is `commonjs`', async () => {
  const { node } = createProject(NEST_11, 'commonjs', {
    module: 'commonjs',
    moduleResolution: 'node',
  });
  expect(await node('typescript/bin/tsc')).toBe('');
});

it("runs a CommonJS project's tests with ts-jest", async () => {
  const { write, node } = createProject(NEST_11, 'commonjs', { types: ['node', 'jest'] });
  write(
    'src/users.spec.ts',
    `import { NestFactory } from '@nestjs/core';
    import { dataOf } from './data-of';
    import { UsersModule } from './users.module';
    import { UsersService } from './users.service';

    it('lists users', async () => {
      const users = (await NestFactory.createApplicationContext(UsersModule, { logger: false })).get(UsersService);
      for (let call = 0; call < 101; call++) {
        expect(dataOf(await users.list({ query: { names: 'Bob' } }))).toHaveLength(1);
      }
      await expect(users.list({}).then(dataOf)).rejects.toMatchObject({ status: 400 });
    });`,
  );
  const report = JSON.parse(await node('jest/bin/jest', '--json', '--no-cache'));
  expect(report).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
});

it('does not compile in a CommonJS project with `node16`', async () => {
  const { node } = createProject(NEST_11, 'commonjs', {
    module: 'node16',
    moduleResolution: 'node16',
  });
  await expect(node('typescript/bin/tsc')).rejects.toThrow(/TS1479.*r-gatekeeper/);
});

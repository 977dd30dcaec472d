import multipart from '@fastify/multipart';
import express5, { type Request, type RequestHandler } from 'express';
import fc from 'fast-check';
import fastify from 'fastify';
import multer from 'multer';
import { withGateAsync } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { EXPRESS_VERSIONS } from './support/express.js';
import { temporaryFolder } from './support/processes.js';
import { listen, listenFastify } from './support/servers.js';

const onError = vi.fn();
beforeEach(() => void onError.mockReset());

/** The input, with each file as text. */
async function describeInput(value: unknown): Promise<unknown> {
  if (value instanceof File) return `${value.name} ${value.type} ${await value.text()}`;
  if (Array.isArray(value)) return Promise.all(value.map(describeInput));
  if (typeof value !== 'object' || !value) return value;
  const entries = Object.entries(value).map(async ([key, item]) => [
    key,
    await describeInput(item),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

const route = (schema: z.ZodType, options = {}) =>
  toNodeHandler(withGateAsync({ in: schema, out: z.unknown() }, describeInput), {
    accept: ['form'],
    onError,
    ...options,
  });

/** Posts a form with `n=1` and a file under each name. It gives the input, or the logged cause. */
async function upload(url: string, ...names: string[]) {
  const body = new FormData();
  body.append('n', '1');
  for (const name of names) body.append(name, new File(['hi'], 'a.png', { type: 'image/png' }));
  const response = await fetch(url, { method: 'POST', body });
  return response.ok
    ? response.json()
    : `${response.status} ${onError.mock.lastCall![0].error.message}`;
}

const PHOTO = 'a.png image/png hi';
const One = z.strictObject({ n: z.int(), photo: z.file().mime('image/png').optional() });
const Many = z.object({ photos: z.array(z.file()), rows: z.array(z.object({ scan: z.file() })) });
const MANY = ['photos[]', 'photos[]', 'rows[0].scan'];
const MANY_READ = { photos: [PHOTO, PHOTO], rows: [{ scan: PHOTO }] };
const LOST = /^500 Upload middleware has taken the file "photo".*`input` hook/;
const supply = (decoded: object) => ({
  photo: new File(['hi'], 'own.png', { type: 'image/png' }),
  ...decoded,
});
const SUPPLIED = { n: 1, photo: 'own.png image/png hi' };

describe.each(EXPRESS_VERSIONS)('multer on %s', (_name, express) => {
  const serve = (...handlers: RequestHandler[]) => listen(express().post('/', ...handlers));
  const toDisk = multer({ dest: temporaryFolder() }).single('photo');

  it.each([
    ['single', multer().single('photo')],
    ['array', multer().array('photo')],
    ['fields', multer().fields([{ name: 'photo' }])],
    ['any', multer().any()],
  ])('gives the handler a file that %s() has in memory', async (_method, middleware) => {
    const url = await serve(middleware, route(One));
    expect(await upload(url, 'photo')).toEqual({ n: 1, photo: PHOTO });
    expect(await upload(url)).toEqual({ n: 1 });
  });

  it('reads lists of files, and files in rows', async () => {
    expect(await upload(await serve(multer().any(), route(Many)), ...MANY)).toEqual(MANY_READ);
  });

  it('reads a record of files, and a list that also has a blank hidden field', async () => {
    const Files = z.object({ n: z.int() }).catchall(z.file());
    expect(await upload(await serve(multer().any(), route(Files)), 'a')).toEqual({
      n: 1,
      a: PHOTO,
    });
    const addBlank = (request: Request, _response: unknown, next: () => void) => {
      request.body.photos = '';
      next();
    };
    const url = await serve(multer().any(), addBlank, route(Many));
    expect(await upload(url, 'photos')).toEqual({ photos: [PHOTO], rows: [] });
  });

  it('fails with the cause if the file is on disk', async () => {
    expect(await upload(await serve(toDisk, route(One)), 'photo')).toMatch(LOST);
  });

  it('leaves a file alone if the input does not declare it', async () => {
    const url = await serve(toDisk, route(z.strictObject({ n: z.int() })));
    expect(await upload(url, 'photo')).toEqual({ n: 1 });
  });

  it('lets middleware or an `input` hook supply the file', async () => {
    expect(await upload(await serve(toDisk, route(One, { input: supply })), 'photo')).toEqual(
      SUPPLIED,
    );
    const nameOnly = (request: Request, _response: unknown, next: () => void) => {
      request.body.photo = request.file!.originalname;
      next();
    };
    const url = await serve(toDisk, nameOnly, route(z.object({ photo: z.string() })));
    expect(await upload(url, 'photo')).toEqual({ photo: 'a.png' });
  });

  it('fails with the cause if an `input` hook leaves the file out', async () => {
    const Photos = z.object({ photo: z.array(z.file()) });
    for (const schema of [One, Photos]) {
      const url = await serve(multer().any(), route(schema, { input: (sent: unknown) => sent }));
      expect(await upload(url, 'photo')).toMatch(LOST);
    }
  });
});

describe('@fastify/multipart', () => {
  const serve = (options: object, schema: z.ZodType, routeOptions = {}) =>
    listenFastify(fastify().register(multipart, options).post('/', route(schema, routeOptions)));

  it.each([{}, { attachFieldsToBody: true }])(
    'gives the handler its files with %j',
    async (options) => {
      const url = await serve(options, One);
      expect(await upload(url, 'photo')).toEqual({ n: 1, photo: PHOTO });
      expect(await upload(url)).toEqual({ n: 1 });
      expect(await upload(await serve(options, Many), ...MANY)).toEqual(MANY_READ);
    },
  );

  it.each([
    { attachFieldsToBody: 'keyValues' },
    {
      attachFieldsToBody: true,
      onFile: (part: { file: { toArray(): unknown } }) => part.file.toArray(),
    },
  ])('fails with the cause, unless a hook supplies the file, with %j', async (options) => {
    const url = await serve(options, One);
    expect(await upload(url, 'photo')).toMatch(LOST);
    expect(await upload(url)).toEqual({ n: 1 });
    expect(await upload(await serve(options, One, { input: supply }), 'photo')).toEqual(SUPPLIED);
  });

  it.each([true, 'keyValues'])('takes an empty file input as missing, with %s', async (mode) => {
    const part = 'Content-Disposition: form-data; name=';
    const body = `--b\r\n${part}"n"\r\n\r\n1\r\n--b\r\n${part}"photo"; filename=""\r\nContent-Type: application/octet-stream\r\n\r\n\r\n--b--\r\n`;
    const headers = { 'content-type': 'multipart/form-data; boundary=b' };
    for (const options of [{}, { input: (sent: unknown) => sent }]) {
      const url = await serve({ attachFieldsToBody: mode }, One, options);
      expect(await (await fetch(url, { method: 'POST', body, headers })).json()).toEqual({ n: 1 });
    }
  });
});

type Field = [name: string, value: string | File];
const file = (text: string) => new File([text], `${text}.txt`, { type: 'text/plain' });
const EMPTY_INPUT = new File([], '', { type: 'application/octet-stream' });

/** Posts fields as a browser encodes them. It gives the input, the issues or the logged cause. */
async function post(url: string, fields: Field[]) {
  const parts = fields.map(async ([name, value]) => {
    const start = `--boundary\r\nContent-Disposition: form-data; name="${name}"`;
    if (typeof value === 'string') return `${start}\r\n\r\n${value}\r\n`;
    return `${start}; filename="${value.name}"\r\nContent-Type: ${value.type}\r\n\r\n${await value.text()}\r\n`;
  });
  const body = `${(await Promise.all(parts)).join('')}--boundary--\r\n`;
  const headers = { 'content-type': 'multipart/form-data; boundary=boundary' };
  const response = await fetch(url, { method: 'POST', body, headers });
  const answer = await response.json();
  if (response.ok) return answer;
  if (response.status === 500) return `500 ${onError.mock.lastCall![0].error.message}`;
  return [response.status, ...answer.issues.map(({ path }: { path: [] }) => path.join('.')).sort()];
}

async function serveEachWay(schema: z.ZodType) {
  const attached = fastify().register(multipart, { attachFieldsToBody: true });
  return {
    plain: await listen(express5().post('/', route(schema))),
    multer: await listen(express5().post('/', multer().any(), route(schema))),
    fastify: await listenFastify(attached.post('/', route(schema))),
  };
}

const NO_ORDER = /^500 Upload middleware has taken the file .*loses the order of text and files/;

describe('with and without upload middleware', () => {
  const Doc = z.object({ owner: z.string().optional(), scan: z.file().optional() });
  const A = 'a.txt text/plain a';

  it.each<[string, z.ZodType, Field[], unknown]>([
    [
      'numeric record keys',
      z.object({ items: z.record(z.string(), z.object({ qty: z.int() })) }),
      [
        ['items[17][qty]', '2'],
        ['items[42][qty]', '5'],
      ],
      { items: { 17: { qty: 2 }, 42: { qty: 5 } } },
    ],
    [
      'a file in its own row',
      z.object({ docs: z.array(Doc) }),
      [
        ['docs[1][owner]', 'a'],
        ['docs[1][scan]', file('a')],
        ['docs[2][owner]', 'b'],
      ],
      { docs: [{ owner: 'a', scan: A }, { owner: 'b' }] },
    ],
    [
      'keys with brackets',
      z.object({ 'a[]': z.array(z.int()), 'b[0]': z.int() }),
      [
        ['a[]', '1'],
        ['a[]', '2'],
        ['b[0]', '3'],
      ],
      { 'a[]': [1, 2], 'b[0]': 3 },
    ],
    [
      'a record of lists',
      z.record(z.string(), z.array(z.instanceof(File))),
      [
        ['x', file('a')],
        ['x', file('a')],
      ],
      { x: [A, A] },
    ],
    [
      'a dot in a record of files',
      z.record(z.string(), z.file()),
      [['x.pdf', file('a')]],
      [400, 'x'],
    ],
    [
      'a checkbox beside a dotted key',
      z.object({ on: z.boolean(), 'on.note': z.string().optional() }),
      [
        ['on', 'off'],
        ['on', 'on'],
      ],
      { on: true },
    ],
    [
      'a key that is no number',
      z.object({ a: z.record(z.string(), z.int()) }),
      [['a[Infinity]', '1']],
      { a: { Infinity: 1 } },
    ],
    ['a very high index', z.object({ a: z.array(z.int()) }), [['a[4294967294]', '1']], { a: [1] }],
    ['a record of rows', z.record(z.string(), Doc), [['x[scan]', file('a')]], { x: { scan: A } }],
    [
      'a loose object',
      z.looseObject({}),
      [
        ['n[]', '1'],
        ['x', file('a')],
      ],
      { n: ['1'], x: A },
    ],
  ])('gives the same input for %s', async (_name, schema, fields, input) => {
    for (const url of Object.values(await serveEachWay(schema))) {
      expect(await post(url, fields)).toEqual(input);
    }
  });

  it.each([z.file(), z.instanceof(File)])(
    'keeps a URL and a file of one name, or says why not: %#',
    async (Upload) => {
      const urls = await serveEachWay(z.object({ images: z.array(z.url().or(Upload)) }));
      const fields: Field[] = [
        ['images', file('a')],
        ['images', 'https://example.com'],
      ];
      for (const url of [urls.plain, urls.fastify]) {
        expect(await post(url, fields)).toEqual({ images: [A, 'https://example.com'] });
      }
      expect(await post(urls.multer, fields)).toMatch(NO_ORDER);
    },
  );

  const same = (value: unknown) => value;
  it.each<z.ZodType>([
    z.object({ photo: z.string() }),
    z.object({ photo: z.preprocess(same, z.string().optional()) }),
    z.preprocess(same, z.object({ photo: z.string() })),
    z.looseObject({}),
    z.object({ photo: z.any() }),
    z.object({ photo: z.unknown() }),
    z.object({ photo: z.custom() }),
  ])('lets middleware replace a file with its URL: %#', async (schema) => {
    const store: RequestHandler = (request, _response, next) => {
      request.body.photo = `/${request.file!.originalname}`;
      next();
    };
    for (const options of [{}, { dest: temporaryFolder() }]) {
      const app = express5().post('/', multer(options).single('photo'), store, route(schema));
      expect(await upload(await listen(app), 'photo')).toMatchObject({ photo: '/a.png' });
    }
  });

  it.each([z.file(), z.instanceof(File)])(
    'refuses text and a file for one value: %#',
    async (Upload) => {
      const fields: Field[] = [
        ['a', 'old.txt'],
        ['a', file('a')],
      ];
      for (const url of Object.values(await serveEachWay(z.object({ a: z.string().or(Upload) })))) {
        expect(await post(url, fields)).toEqual([400, 'a']);
      }
    },
  );

  it('passes on the values of a JSON field that middleware has parsed', async () => {
    const Meta = z.object({
      parent: z.string().nullish(),
      tags: z.array(z.string()).optional(),
      extra: z.record(z.string(), z.unknown()),
    });
    const parseMeta: RequestHandler = (request, _response, next) => {
      request.body.meta = JSON.parse(request.body.meta);
      next();
    };
    const schema = z.object({ meta: Meta, photo: z.file() });
    const url = await listen(express5().post('/', multer().any(), parseMeta, route(schema)));
    const meta = { parent: null, tags: [], extra: { n: 1, on: false, inner: { none: null } } };
    const fields: Field[] = [
      ['meta', JSON.stringify(meta)],
      ['photo', file('a')],
    ];
    expect(await post(url, fields)).toEqual({ meta, photo: A });
  });

  it('reads an empty form', async () => {
    const schema = z.object({ news: z.boolean(), scans: z.array(z.file()) });
    for (const url of Object.values(await serveEachWay(schema))) {
      const response = await fetch(url, { method: 'POST', body: new FormData() });
      expect(await response.json()).toEqual({ news: false, scans: [] });
    }
  });

  it('cannot tell a repeated name from the keys 0 and 1 behind multer', async () => {
    const urls = await serveEachWay(z.object({ m: z.record(z.string(), z.string()) }));
    const named = (first: string, second: string): Field[] => [
      [first, 'a'],
      [second, 'b'],
    ];
    expect(await post(urls.plain, named('m', 'm'))).toEqual([400, 'm']);
    for (const fields of [named('m', 'm'), named('m[0]', 'm[1]')]) {
      expect(await post(urls.multer, fields)).toEqual({ m: { 0: 'a', 1: 'b' } });
    }
  });

  it('leaves an undeclared file out of a strict object under a preprocess', async () => {
    const urls = await serveEachWay(z.preprocess(same, z.strictObject({ n: z.string() })));
    for (const url of [urls.multer, urls.fastify])
      expect(await upload(url, 'photo')).toEqual({ n: '1' });
  });

  it.each<[string, z.ZodType, Field[], unknown, RegExp]>([
    [
      'the place of a blank',
      z.array(z.file().nullable()),
      [
        ['a', file('a')],
        ['a', ''],
      ],
      [A, null],
      NO_ORDER,
    ],
    [
      'the order in an untyped field',
      z.any(),
      [
        ['a', file('a')],
        ['a', 'url'],
        ['a', 'url'],
      ],
      [A, 'url', 'url'],
      NO_ORDER,
    ],
    [
      'a long key',
      z.record(z.string(), z.int()),
      [['a[1234567890123456789]', '1']],
      { '1234567890123456789': 1 },
      /^500 .*rounded a key/,
    ],
  ])('is a 500 if multer has lost %s', async (_name, a, fields, value, cause) => {
    const urls = await serveEachWay(z.object({ a }));
    for (const url of [urls.plain, urls.fastify])
      expect(await post(url, fields)).toEqual({ a: value });
    expect(await post(urls.multer, fields)).toMatch(cause);
  });

  it.each<[string, object, Field]>([
    ['file', { fileSize: 10 }, ['scan', file('x'.repeat(100))]],
    ['text', { fieldSize: 10 }, ['owner', 'x'.repeat(100)]],
  ])('answers 413 for a %s that @fastify/multipart has cut short', async (_name, limits, field) => {
    const options = { attachFieldsToBody: true, throwFileSizeLimit: false, limits };
    const url = await listenFastify(fastify().register(multipart, options).post('/', route(Doc)));
    expect(await post(url, [field])).toEqual([413, '']);
  });

  it('gives the same input for generated forms', async () => {
    const Mixed = z.string().or(z.file());
    const urls = await serveEachWay(
      z.object({
        title: z.string().optional(),
        cover: z.file().optional(),
        counts: z.array(z.int()),
        photos: z.array(z.file()),
        images: z.array(Mixed),
        slots: z.array(Mixed),
        days: z.array(z.boolean()),
        pair: z.tuple([z.string().optional(), z.file().optional()]).optional(),
        docs: z.array(Doc.extend({ tags: z.array(z.string()), pages: z.array(z.file()) })),
        qty: z.record(z.string(), z.int()),
        byId: z.record(z.string(), Doc),
        extra: z.unknown().optional(),
      }),
    );
    const text = fc.constantFrom('a', 'b', 'Zoë', '');
    const number = fc.nat(99).map(String);
    const upload = fc.oneof(number.map(file), number.map(file), fc.constant(EMPTY_INPUT));
    const mixed = fc.oneof(text, upload);
    // `#` stands for an index, and `<key>` for a key in either spelling.
    const patterns: [string, fc.Arbitrary<string | File>][] = [
      ['title', text],
      ['cover', upload],
      ['counts', fc.oneof(number, fc.constant(''))],
      ['photos', upload],
      ['images', mixed],
      ['images[]', mixed],
      ['slots[#]', mixed],
      ['days[#]', fc.constant('on')],
      ['pair[0]', text],
      ['pair[1]', upload],
      ['docs[#]<owner>', text],
      ['docs[#]<scan>', upload],
      ['docs[#]<tags>', text],
      ['docs[#]<pages>[]', upload],
      ['qty[#]', number],
      ['byId[#]<owner>', text],
      ['byId[#]<scan>', upload],
      ['extra[]', text],
      ['undeclared', mixed],
    ];
    const index = fc.constantFrom(0, 0, 1, 1, 2, 17, 42);
    const fields = fc.array(
      fc.oneof(...patterns.map(([name, value]) => fc.tuple(fc.constant(name), index, value))),
      { minLength: 1, maxLength: 14, size: 'max' },
    );

    const tally = { accepted: 0, refused: 0, unordered: 0 };
    const property = fc.asyncProperty(
      fields,
      fc.boolean(),
      fc.constantFrom('.$1', '[$1]'),
      async (picked, hasBrackets, key) => {
        // One form spells a name in one way.
        const spell = (name: string) =>
          name.replace(/^images.*/, hasBrackets ? 'images[]' : 'images').replace(/<(\w+)>/, key);
        const sent = picked.map(([name, at, value]): Field => [
          spell(name).replace('#', `${at}`),
          value,
        ]);
        const expected = await post(urls.plain, sent);
        expect(await post(urls.fastify, sent)).toEqual(expected);
        const images = sent.filter(
          ([name, value]) => name.startsWith('images') && value !== EMPTY_INPUT,
        );
        const isUnordered = new Set(images.map(([, value]) => typeof value)).size > 1;
        expect(await post(urls.multer, sent)).toEqual(
          isUnordered ? expect.stringMatching(NO_ORDER) : expected,
        );
        tally[isUnordered ? 'unordered' : Array.isArray(expected) ? 'refused' : 'accepted']++;
      },
    );
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.SEEDS ?? 100) * 3 });
    expect(Math.min(...Object.values(tally))).toBeGreaterThan(5);
    expect(tally.accepted).toBeGreaterThan(tally.refused);
  });
});

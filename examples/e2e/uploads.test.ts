import multipart from '@fastify/multipart';
import type { Request, RequestHandler } from 'express';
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

import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import {
  assertUploadsIn,
  isEmptyMultipart,
  readUploads,
} from '../../../../src/adapters/http/node/uploads.js';
import { decodeForm } from '../../../../src/form/decode.js';

// The requests here are as upload middleware leaves them. e2e/uploads.test.ts uses the real packages.

const headers = { 'content-type': 'multipart/form-data; boundary=b' };
const bytes = new TextEncoder().encode('hi');
const onDisk = (fieldname: string) => ({ fieldname, originalname: 'a.png', mimetype: 'image/png' });
const inMemory = (fieldname: string) => ({ ...onDisk(fieldname), buffer: bytes });
const PHOTO = expect.objectContaining({ name: 'a.png', type: 'image/png', size: 2 });

function read(shape: z.ZodRawShape, request: object, hasInputHook = false) {
  const schema = z.object(shape);
  const { value, issues } = decodeForm(schema, readUploads(request, schema, hasInputHook));
  return issues[0]?.message ?? value;
}

describe('behind multer', () => {
  it.each([
    ['single', { file: inMemory('photo') }],
    ['array or any', { files: [inMemory('photo')] }],
    ['fields', { files: { photo: [inMemory('photo')] } }],
  ])('puts back a file that %s() has read', (_method, files) => {
    const request = { body: { n: '1' }, ...files };
    expect(read({ n: z.int(), photo: z.file() }, request)).toEqual({ n: 1, photo: PHOTO });
  });

  it('leaves out a file that is not declared, or that an `input` hook supplies', () => {
    const request = { body: {}, file: onDisk('photo') };
    expect(read({}, request)).toEqual({});
    expect(read({ photo: z.file() }, request, true)).toEqual({});
  });

  it('throws for a declared file that is on disk', () => {
    const request = { body: {}, file: onDisk('photo') };
    expect(() => read({ photo: z.file() }, request)).toThrow(/"photo".*memoryStorage/);
  });

  it.each([z.string(), z.any(), z.unknown(), z.custom()])(
    "keeps a single text in the file's place: %#",
    (photo) => {
      const request = { body: { photo: '/a.png' }, file: inMemory('photo') };
      expect(read({ photo }, request)).toEqual({ photo: '/a.png' });
    },
  );

  it('gives both text and file to a field that takes either, which refuses them', () => {
    const request = { body: { photo: '/a.png' }, file: inMemory('photo') };
    expect(read({ photo: z.string().or(z.file()) }, request)).toMatch('2 were sent');
  });

  it.each<[z.ZodType, unknown]>([
    [z.array(z.string().or(z.file())), '/a.png'],
    [z.array(z.any()), '/a.png'],
    [z.array(z.file().nullable()), ''],
    [z.any(), ['/a.png', '/b.png']],
  ])('throws if the order of text and files in a list is lost: %#', (photo, text) => {
    const request = { body: { photo: text }, file: inMemory('photo') };
    expect(() => read({ photo }, request)).toThrow('loses the order');
  });

  it('keeps the indexes of a list with gaps', () => {
    const request = { body: { days: Object.assign([], { 1: 'on', 3: 'on' }) } };
    expect(read({ days: z.array(z.boolean()) }, request)).toEqual({
      days: [false, true, false, true],
    });
  });

  it('reads a list as keys if the schema is a record, or if a file has an index', () => {
    const counts = z.record(z.string(), z.int());
    expect(read({ counts }, { body: { counts: ['5'] } })).toEqual({ counts: { 0: 5 } });
    const pair = z.tuple([z.string(), z.file()]);
    const request = { body: { pair: ['a'] }, file: inMemory('pair[1]') };
    expect(read({ pair }, request)).toEqual({ pair: ['a', PHOTO] });
  });

  it('throws for a key that multer has rounded', () => {
    const body = { ids: Object.assign([], { [2 ** 60]: 'x' }) };
    expect(() => read({ ids: z.record(z.string(), z.string()) }, { body })).toThrow(
      'rounded a key',
    );
  });

  it('makes a file of a Blob that middleware has put in the form', () => {
    const { photo } = read({ photo: z.file() }, { body: { photo: new Blob(['hi']) } }) as never;
    expect(photo).toBeInstanceOf(File);
  });
});

describe('behind @fastify/multipart', () => {
  function attach(parts: Record<string, object>) {
    const body: Record<string, object> = {};
    for (const [name, part] of Object.entries(parts)) body[name] = { ...part, fields: body };
    return { body };
  }
  const photo = { filename: 'a.png', mimetype: 'image/png', _buf: bytes };

  it('reads fields and files, and takes an empty file input as missing', () => {
    const request = attach({ n: { value: '1' }, photo, scan: { filename: '', _buf: null } });
    const shape = { n: z.int(), photo: z.file(), scan: z.file().optional() };
    expect(read(shape, request)).toEqual({ n: 1, photo: PHOTO });
  });

  it.each([
    { value: 'cut', valueTruncated: true },
    { ...photo, file: { truncated: true } },
  ])('refuses a part that was cut short: %#', (a) => {
    expect(() => read({ a: z.any() }, attach({ a }))).toThrow(
      expect.objectContaining({ status: 413, message: 'The field "a" is too large' }),
    );
  });

  it('throws for a declared file of which only the bytes were kept', () => {
    expect(() => read({ photo: z.file() }, { body: { photo: bytes } })).toThrow(
      'attachFieldsToBody',
    );
  });

  it('knows an empty form by its length', () => {
    const isEmpty = (length?: number) =>
      isEmptyMultipart({ headers: { ...headers, 'content-length': length?.toString() } });
    expect([isEmpty('--b--\r\n'.length), isEmpty(60), isEmpty()]).toEqual([true, false, false]);
  });
});

describe('after an `input` hook', () => {
  const schema = z.object({ photos: z.array(z.any()) });

  it.each([{}, { photos: [] }, { photos: null }])(
    'throws if a declared file is lost: %j',
    (input) => {
      const request = { headers, body: {}, files: [inMemory('photos')] };
      expect(() => assertUploadsIn(input, request, schema)).toThrow('remove the `input` hook');
    },
  );

  it('looks at a name once, however many files have it', () => {
    const readsWith = (count: number) => {
      let reads = 0;
      const input = Object.defineProperty({}, 'photos', { get: () => [++reads] });
      const files = Array(count).fill(inMemory('photos'));
      assertUploadsIn(input, { headers, body: {}, files }, schema);
      return reads;
    };
    expect(readsWith(100)).toBe(readsWith(1));
  });
});

import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { withBrowserDispositions } from '../../../src/adapters/http/disposition.js';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { boundaryIn, parseMultipart } from '../../../src/adapters/http/multipart.js';
import { fromForm } from '../../../src/form/index.js';
import { withGateAsync } from '../../../src/index.js';
import { post } from '../../support/adapters.js';
import { runs } from '../../support/depth.js';

const BOUNDARY = '8f1c7a52-03be-4d2e';
const TYPE = `multipart/form-data; boundary="${BOUNDARY}"`;

interface Part {
  name: string;
  filename?: string;
  content: Buffer;
}

function bodyOf(parts: Part[], dispositionOf: (part: Part) => string) {
  const chunks = parts.flatMap((part) => [
    `--${BOUNDARY}\r\nContent-Type: text/plain\r\nContent-Disposition: ${dispositionOf(part)}\r\n\r\n`,
    part.content,
    '\r\n',
  ]);
  return Buffer.concat([...chunks, `--${BOUNDARY}--\r\n`].map((chunk) => Buffer.from(chunk)));
}

function asBrowser({ name, filename }: Part) {
  const escaped = filename?.replace(/["\r\n]/g, encodeURIComponent);
  return `form-data; name="${name}"${escaped ? `; filename="${escaped}"` : ''}`;
}

/** .NET quotes only what is not a token, and gives a file's name a second time as `filename*`. */
function asDotNet({ name, filename }: Part) {
  const encode = (text: string) => {
    if (/^[\w!#$%&'*+.^`|~-]+$/.test(text)) return text;
    const isPlain = /^[ !#-~]+$/.test(text);
    return isPlain ? `"${text}"` : `"=?utf-8?B?${Buffer.from(text).toString('base64')}?="`;
  };
  const file =
    filename && `filename=${encode(filename)}; filename*=utf-8''${encodeURIComponent(filename)}`;
  return `form-data; name=${encode(name)}${file ? `; ${file}` : ''}`;
}

async function fieldsIn(body: Buffer) {
  const fields = [...(await parseMultipart(new Uint8Array(body), TYPE, 10_000))];
  return Promise.all(
    fields.map(async ([name, value]) =>
      value instanceof File
        ? [name, value.name, value.type, Buffer.from(await value.arrayBuffer())]
        : [name, value],
    ),
  );
}

const piece = fc.oneof(
  fc.constantFrom(
    '\r\n',
    '\r\n\r\n',
    '\n',
    '\r',
    '--',
    `\r\n--${BOUNDARY.slice(0, -1)}\r\n`,
    'Content-Disposition: form-data; name=x',
    "\r\nContent-Disposition: form-data; name=f; filename=a; filename*=utf-8''b\r\n\r\n",
    '\ufffd',
  ),
  fc.uint8Array({ maxLength: 8 }),
);
const part = fc.record(
  {
    name: fc.constantFrom(
      ...['a', 'f', 'a.b', 'items[0].qty', 'two words', "it's"],
      ...['a; filename=b', ';name=b', 'a; name=', ' a ', 'a\\', 'a;'],
    ),
    filename: fc.oneof(
      fc.constantFrom('a.txt', 'Zoë 1.txt', 'a"; name="b', 'a\r\nb', '100%', '%22', '€\ufffd'),
      fc.constantFrom('a; name=b', ';name=', 'a;filename=b;', "; filename*=utf-8''b", 'a\\'),
      fc.string({ unit: 'grapheme', minLength: 1 }),
    ),
    content: fc
      .array(piece)
      .map((pieces) => Buffer.concat(pieces.map((each) => Buffer.from(each)))),
  },
  { requiredKeys: ['name', 'content'] },
);

it('reads a body that .NET wrote as it reads the same form from a browser', async () => {
  const property = fc.asyncProperty(fc.array(part, { minLength: 1 }), async (parts) => {
    const [dotNet, browser] = [bodyOf(parts, asDotNet), bodyOf(parts, asBrowser)];
    const fields = await fieldsIn(dotNet);
    expect(fields).toEqual(await fieldsIn(browser));
    expect(fields.map((field) => field[3])).toEqual(
      parts.map(({ filename, content }) => (filename ? content : undefined)),
    );
    // A platform that reads .NET's form itself would not show a fault in the rewriting.
    expect(Buffer.from(withBrowserDispositions(dotNet, BOUNDARY) ?? dotNet).equals(browser)).toBe(
      true,
    );
  });
  await fc.assert(property, { seed: 6, numRuns: runs(1000) });
});

const space = fc.constantFrom('', ' ', '  ', '\t');
const style = fc.record({
  spaces: fc.array(space, { minLength: 9, maxLength: 9 }),
  isFilenameFirst: fc.boolean(),
  isBareIfPossible: fc.boolean(),
  isUpperCase: fc.boolean(),
  end: fc.constantFrom('', ';', '; '),
});
type Style = typeof style extends fc.Arbitrary<infer Value> ? Value : never;

function byHand({ name, filename }: Part, { spaces, ...choices }: Style) {
  const unused = [...spaces];
  const write = (key: string, text: string) => {
    const escaped = text.replace(/["\r\n]/g, encodeURIComponent);
    const value = choices.isBareIfPossible && /^[\w.]+$/.test(text) ? text : `"${escaped}"`;
    const tokens = [';', choices.isUpperCase ? key.toUpperCase() : key, '=', value];
    return tokens.map((token) => unused.pop() + token).join('');
  };
  const parameters = [write('name', name), filename ? write('filename', filename) : ''];
  if (choices.isFilenameFirst) parameters.reverse();
  return `form-data${parameters.join('')}${unused.pop()}${choices.end}`;
}

it('reads any spacing and order of the parameters as it reads the form from a browser', async () => {
  const styledParts = fc.array(fc.tuple(part, style), { minLength: 1 });
  const property = fc.asyncProperty(styledParts, async (styled) => {
    const parts = styled.map(([each]) => ({ ...each }));
    const written = bodyOf(parts, (each) => byHand(each, styled[parts.indexOf(each)]![1]));
    const browser = bodyOf(parts, asBrowser);
    const fields = await fieldsIn(written);
    expect(fields).toEqual(await fieldsIn(browser));
    expect(fields.map((field) => field[3])).toEqual(
      parts.map(({ filename, content }) => (filename ? content : undefined)),
    );
    expect(Buffer.from(withBrowserDispositions(written, BOUNDARY) ?? written)).toEqual(browser);
  });
  await fc.assert(property, { seed: 7, numRuns: runs(1000) });
});

const upload = toFetchHandler(
  withGateAsync({ in: z.object({ f: z.file() }), out: z.any() }, async ({ f }) => [
    f.name,
    await f.text(),
  ]),
  { accept: ['form'] },
);
const oneFile = (disposition: string) =>
  bodyOf([{ name: 'f', content: Buffer.from('hi') }], () => disposition).toString();
const send = async (body: string) => (await upload(post(body, { 'content-type': TYPE }))).json();

it.each([
  ["form-data; name=f; filename=a.txt; filename*=utf-8''a.txt", 'a.txt'],
  ['form-data; name=f; filename=a.txt', 'a.txt'],
  ['form-data; name=f; filename*="Bob\'s.txt"', "Bob's.txt"],
  ['form-data; name="f";filename="a.txt"', 'a.txt'],
  ['form-data; filename="a; name=g.txt"; name="f"', 'a; name=g.txt'],
  ['form-data; name="f"; filename*=UTF-8\'de\'Zo%c3%ab.txt', 'Zoë.txt'],
])('gives the handler the file for %s', async (disposition, name) => {
  expect(await send(oneFile(disposition))).toEqual([name, 'hi']);
});

it.each([0, 300, 100_000])('reads a .NET body that ends in %i more line breaks', async (count) => {
  const body = oneFile('form-data; name=f; filename=a.txt') + '\r\n'.repeat(count);
  expect(await send(body)).toEqual(['a.txt', 'hi']);
});

it('refuses a file name that is not valid UTF-8, on its field', async () => {
  expect(await send(oneFile("form-data; name=f; filename*=utf-8''Zo%EB"))).toMatchObject({
    issues: [{ path: ['f'], message: 'The text is not valid UTF-8' }],
  });
});

it.each([
  "form-data; name=f; filename=a; filename*=iso-8859-1''Zo%EB",
  "form-data; name=f; filename=a; filename*=utf-8''100%",
  'form-data; name=f; name=g; filename=a',
  'form-data; name=f; filename=a b',
  'form-data; name=; filename=a',
  'form-data; filename="a; name=f"',
  'form-data; filename="a\\"; name=\\"g"; name="f"',
  'form-data; name=f; filename=a; size=2',
  'form-data; name=f; filename=a; filename*=""',
  'form-data; name=f; filename*=r%C3%A9al',
  'form-data; name=f; filename=a\r\nContent-Disposition: form-data; name=g',
  'attachment; name=f; filename=a',
  'form-data; name=f; filename=a\r\nX: y\rz',
])('does not rewrite %j', (disposition) => {
  expect(withBrowserDispositions(Buffer.from(oneFile(disposition)), BOUNDARY)).toBeUndefined();
});

const utf16 = (disposition: string) =>
  oneFile(disposition).replace('text/plain', 'text/plain; charset=utf-16');

it.each([
  ['a name that is not ASCII', oneFile(asDotNet({ name: 'größe', content: Buffer.from('') }))],
  ['a text in another charset', utf16('form-data; name=note')],
  ['such a name, with no space before it', oneFile('form-data;name="=?utf-8?B?w7Y=?="')],
  ['such a text, whose name looks like a file', utf16('form-data;name="a; filename=b"')],
])('still refuses a body with %s, which would be lost', async (_name, body) => {
  const withFile = body.replace(`--${BOUNDARY}--\r\n`, oneFile('form-data; name=f; filename=a'));
  expect(await send(withFile)).toMatchObject({ status: 400, detail: 'Malformed multipart body' });
});

it('takes a file in any charset', async () => {
  expect(await send(utf16('form-data; name=f; filename=a'))).toEqual(['a', 'hi']);
});

const GOOD = oneFile('form-data; name=f; filename=a');
it.each([
  ['is cut off', GOOD.slice(0, -10)],
  [
    'has only headers',
    `--${BOUNDARY}\r\n${'Content-Disposition: form-data; name=f\r\n'.repeat(25_000)}`,
  ],
  ['has only boundaries', `--${BOUNDARY}\r\n`.repeat(45_000)],
  ['has one long header', oneFile(`form-data; name=${'a'.repeat(1_000_000)}"`)],
])('still refuses a body that %s', async (_name, body) => {
  expect(await send(body)).toMatchObject({ status: 400, detail: 'Malformed multipart body' });
});

it('rewrites a part with up to 16 header lines of up to 4 KiB', () => {
  const isRewritten = (lines: string[]) => {
    const body = oneFile(['form-data; name=f; filename=a', ...lines].join('\r\n'));
    return !!withBrowserDispositions(Buffer.from(body), BOUNDARY);
  };
  // The part also has a Content-Type.
  expect([14, 15].map((count) => isRewritten(Array(count).fill('X: y')))).toEqual([true, false]);
  expect([4096, 4097].map((size) => isRewritten(['X: '.padEnd(size, 'y')]))).toEqual([true, false]);
});

it('refuses far too many parts without giving them to the parser', async () => {
  const formData = vi.spyOn(Response.prototype, 'formData');
  const end = `--${BOUNDARY}--\r\n`;
  const parts = oneFile('form-data; name="f"; filename="a"').replace(end, '').repeat(20_000);
  const route = (schema: z.ZodType) =>
    toFetchHandler(
      withGateAsync({ in: schema, out: z.void() }, () => {}),
      { accept: ['form'], maxBodyBytes: Infinity },
    );
  const answer = (body: string, schema: z.ZodType = z.any()) =>
    route(schema)(post(body, { 'content-type': TYPE }));
  expect(await (await answer(parts + end)).json()).toMatchObject({
    detail: 'Too many fields: the limit is 10000',
    issues: [{ path: [] }],
  });
  expect((await (await answer(parts)).json()).detail).toBe('Malformed multipart body');
  for (const maxFields of [-1, 0, 2.5]) {
    const optional = fromForm(z.object({ f: z.any().optional() }), { maxFields });
    expect((await answer(parts + end, optional)).status).toBe(400);
  }
  // A gate that takes no input ignores any form.
  expect((await answer(parts + end, z.void())).status).toBe(204);
  expect(formData).not.toHaveBeenCalled();
  expect(await parseMultipart(Buffer.from(parts + end), TYPE, 20_000)).toHaveLength(20_000);
});

it.each([
  ['boundary=ab', 'ab'],
  ['boundary=ab, multipart/form-data; boundary=ab', 'ab'],
  ['boundary=ab ; charset=utf-8', 'ab'],
  ['charset=utf-8;BOUNDARY="a b;c"', 'a b;c'],
  ['boundary="a\\b"', 'ab'],
])('reads %s as the platform does', async (parameters, boundary) => {
  const type = `multipart/form-data; ${parameters}`;
  const body = oneFile('form-data; name="a"').replaceAll(BOUNDARY, boundary);
  const form = await new Response(body, { headers: { 'content-type': type } }).formData();
  expect([form.get('a'), boundaryIn(type)]).toEqual(['hi', boundary]);
});

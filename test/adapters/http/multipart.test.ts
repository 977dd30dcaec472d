import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { readMultipart } from '../../../src/adapters/http/multipart.js';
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
  const fields = [...readMultipart(new Uint8Array(body), TYPE, 10_000)];
  return Promise.all(
    fields.map(async ([name, value]) =>
      value instanceof File
        ? [name, value.name, value.type, Buffer.from(await value.arrayBuffer())]
        : [name, value],
    ),
  );
}

function expectSameAs(parts: Part[], fields: unknown[][]) {
  expect(fields).toEqual(
    parts.map(({ name, filename, content }) =>
      filename ? [name, filename, 'text/plain', content] : [name, expect.anything()],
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
      ...['a; filename=b', ';name=b', 'a; name=', ' a ', 'a\\b', 'a;', 'größe'],
    ),
    filename: fc.oneof(
      fc.constantFrom('a.txt', 'Zoë 1.txt', 'a"; name="b', 'a\r\nb', '100%', '€\ufffd'),
      fc.constantFrom('a; name=b', ';name=', 'a;filename=b;', "; filename*=utf-8''b", 'a\\b'),
      // A browser does not escape these, so they are ambiguous.
      fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/\\|%(22|0[ad])/i.test(text)),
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
    expectSameAs(parts, fields);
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
    expectSameAs(parts, fields);
  });
  await fc.assert(property, { seed: 7, numRuns: runs(1000) });
});

it("reads a browser's text field as it reads that field with one more header", () => {
  const outcomeOf = (headers: string, content: Buffer) => {
    const head = Buffer.from(`--${BOUNDARY}\r\n${headers}\r\n\r\n`);
    const body = Buffer.concat([head, content, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]);
    try {
      return [...readMultipart(body, TYPE, 10)];
    } catch (error) {
      return (error as Error).message;
    }
  };
  const usual = fc.constantFrom('a', 'Z', '0', '_', '-', '.', '[', ']');
  const unusual = fc.constantFrom('"', '\\', '%22', '=?utf-8?B?YQ==?=', 'ö', ' ', '\n', '"; x="');
  const name = fc.string({ unit: fc.oneof({ arbitrary: usual, weight: 8 }, unusual) });
  const property = fc.property(name, part, (name, { content }) => {
    const header = `Content-Disposition: form-data; name="${name}"`;
    expect(outcomeOf(header, content)).toEqual(outcomeOf(`${header}\r\nX-Other: 1`, content));
  });
  fc.assert(property, { seed: 8, numRuns: runs(1000) });
  expect(outcomeOf('Content-Disposition: form-data; name="a[0].b"', Buffer.from('é'))).toEqual([
    ['a[0].b', 'é'],
  ]);
});

const route = (schema: z.ZodType, options = {}) =>
  toFetchHandler(
    withGateAsync({ in: schema, out: z.unknown() }, async (input) => {
      const { f } = (input ?? {}) as { f?: unknown };
      return f instanceof File ? [f.name, f.type, await f.text()] : input;
    }),
    { accept: ['form'], ...options },
  );

/** Posts a body in which each character stands for one byte. */
async function send(body: string, { type = 'boundary=b', handle = route(z.looseObject({})) } = {}) {
  const headers = { 'content-type': `multipart/form-data; ${type}` };
  const response = await handle(post(Buffer.from(body, 'latin1'), headers));
  return response.status === 204 ? 204 : response.json();
}

const END = '--b--\r\n';
const partWith = (parameters: string, content = 'hi') =>
  `--b\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n${content}\r\n`;
const FIELD = partWith('name="a"');
const utf8 = (text: string) => Buffer.from(text).toString('latin1');
const refusal = (cause: string) => ({
  status: 400,
  detail: expect.stringMatching(new RegExp(`^Malformed multipart body: .*${cause}`)),
});

describe('the name of a file', () => {
  it.each([
    ['filename=a.txt', 'a.txt'],
    ['filename="a; name=g.txt"; size=2', 'a; name=g.txt'],
    ['filename="a%22b%0D%0A%20.txt"', 'a"b\r\n%20.txt'],
    ['filename="a\\"b\\\\.txt"', 'a"b\\.txt'],
    [utf8('filename="C:\\tmp\\Zoë.txt"'), 'C:\\tmp\\Zoë.txt'],
    ['filename="=?utf-8?B?Wm/Dqw==?="', 'Zoë'],
    ["filename=a; filename*=UTF-8'de'Zo%c3%ab.txt", 'Zoë.txt'],
    ['filename*="utf-8\'\'%2522"', '%22'],
    ['filename=""', ''],
  ])('is read from %s', async (parameters, name) => {
    expect(await send(partWith(`name=f; ${parameters}`) + END)).toEqual([name, 'text/plain', 'hi']);
  });

  it.each(["utf-8''Zo%EB", "utf-8''100%", "iso-8859-1''Zo%EB", "klingon''a", 'r%C3%A9al', '""'])(
    'is refused as filename*=%s, and nothing is logged',
    async (value) => {
      const warn = vi.spyOn(console, 'warn');
      const body = partWith(`name=f; filename=a; filename*=${value}`) + END;
      expect(await send(body)).toMatchObject(refusal('`filename\\*` is not valid UTF-8'));
      expect(warn).not.toHaveBeenCalled();
    },
  );
});

describe('the name of a field', () => {
  it.each([
    ['"=?utf-8?B?Z3LDtsOfZQ==?="', 'größe'],
    [utf8('"größe"'), 'größe'],
    ['"a%22b%0D%0A"', 'a"b\r\n'],
    ['"=?"', '=?'],
  ])('is read from %s', async (written, name) => {
    expect(await send(partWith(`name=${written}`) + END)).toEqual({ [name]: 'hi' });
  });

  it.each([
    ['filename="secret; name=f"', 'has no name'],
    ['name="secret', 'is not like'],
    ['name="secret\\"', 'is not like'],
    ['name="se"cret"', 'is not like'],
    ['name=secret b', 'is not like'],
    ['name=; filename=secret', 'is not like'],
    [utf8('name="secret\u2028b"'), 'is not like'],
    ['name=f\r\nContent-Disposition: form-data; name=secret', 'is not like'],
    ['name=f; name=secret', 'repeats a parameter'],
    ['name="secret\xf6"', 'not valid UTF-8'],
    ['name="=?utf-8?Q?secret?="', 'Base64'],
    ['name="=?utf-8?B?secret!?="', 'Base64'],
    ['name="=?utf-8?B?9g==?="', 'Base64'],
  ])('is refused as %j', async (parameters, cause) => {
    const answer = await send(FIELD + partWith(parameters) + END);
    expect(answer).toMatchObject(refusal(cause));
    expect(JSON.stringify(answer)).not.toContain('secret');
  });
});

describe('the content of a part', () => {
  const typed = (names: string, type: string, content: string) =>
    partWith(`${names}\r\nContent-Type: ${type}`, content) + END;

  it.each([
    ['text/plain', utf8('\ufeff€')],
    ['application/octet-stream', utf8('€')],
    ['text/plain; charset=windows-1252', '\x80'],
    ['text/plain; charset=utf-16', '\xac\x20'],
    ['text/plain; charset=UTF-16', '\xfe\xff\x20\xac'],
  ])('is text if it has no file name: %s', async (type, content) => {
    expect(await send(typed('name=a', type, content))).toEqual({ a: '€' });
  });

  it('is refused if it is not in its charset, or the charset is unknown', async () => {
    expect(await send(typed('name=a', 'text/plain; charset=us-ascii', '\xe9'))).toMatchObject({
      issues: [{ path: ['a'], message: 'The text is not valid US-ASCII' }],
    });
    expect(await send(typed('name=a', 'text/plain; charset=klingon', 'hi'))).toMatchObject({
      status: 415,
    });
  });

  it('is not decoded if it is a file, which keeps its whole type', async () => {
    const type = 'text/csv; charset=utf-16';
    expect(await send(typed('name=f; filename=a', type, 'hi'))).toEqual(['a', type, 'hi']);
  });

  it('is missing for an empty file input, and blank for an empty text', async () => {
    const body =
      partWith('name=a', '') + typed('name="f"; filename=""', 'application/octet-stream', '');
    expect(await send(body)).toEqual({ a: '' });
  });

  it('may not have a transfer encoding that changes it', async () => {
    const encoded = (name: string) =>
      partWith(`name=a\r\nContent-Transfer-Encoding: ${name}`) + END;
    expect(await send(encoded('8bit'))).toEqual({ a: 'hi' });
    for (const name of ['base64', 'quoted-printable']) {
      expect(await send(encoded(name))).toMatchObject(refusal('Content-Transfer-Encoding'));
    }
  });
});

describe('the frame of a body', () => {
  it.each([
    ['a preamble', `This is MIME.\r\n${FIELD}${END}`],
    ['8 KiB of preamble', `${utf8('é').repeat(4095)}\r\n${FIELD}${END}`],
    ['a line break first', `\r\n${FIELD}${END}`],
    ['an epilogue', `${FIELD}${END}Goodbye`],
    ['no last line break', `${FIELD}--b--`],
    ['many last line breaks', FIELD + END + '\r\n'.repeat(100_000)],
    ['spaces after a boundary', `${FIELD.replace('--b', '--b \t')}--b-- \r\n`],
  ])('may have %s', async (_name, body) => {
    expect(await send(body)).toEqual({ a: 'hi' });
  });

  it('may hold no part', async () => {
    expect(await send(END, { handle: route(z.object({ on: z.boolean() })) })).toEqual({
      on: false,
    });
  });

  it('is refused wherever it is cut off', async () => {
    const body = `${FIELD}${partWith('name=f; filename=a')}--b--`;
    for (let length = 1; length < body.length; length++) {
      expect(await send(body.slice(0, length))).toMatchObject(refusal('cut off'));
    }
  });

  it.each([
    ['another boundary', (FIELD + END).replaceAll('--b', '--c'), 'not the one in the Content-Type'],
    ['LF for CRLF', (FIELD + END).replaceAll('\r\n', '\n'), 'not followed by CRLF'],
    ['its boundary in a text', partWith('name=a', 'x\r\n--big') + END, 'not followed by CRLF'],
    ['a byte-order mark', utf8('\ufeff') + FIELD + FIELD + END, 'first boundary'],
    ['an indent', `\n  ${FIELD}${FIELD}${END}`, 'first boundary'],
    [
      'an empty part that ends early',
      partWith('name=x', '').slice(0, -2) + FIELD + END,
      'empty part',
    ],
    ['no empty line in a part', FIELD.replace('\r\n\r\n', '\r\n') + FIELD + END, 'no empty line'],
    [
      'no empty line before a text that has one',
      partWith('name=a\r\nDear Ada,') + END,
      'no empty line',
    ],
    ['a folded header', partWith('name=f;\r\n filename=a') + END, 'broken header'],
    ['LF after a header', partWith('name=a\nContent-Type: text/plain') + END, 'broken header'],
    ['an empty line before the headers', FIELD.replace('\r\n', '\r\n\r\n') + END, 'broken header'],
    ['a long preamble', `${'x'.repeat(8191)}\r\n${FIELD}${END}`, 'first 8192 bytes'],
    [
      'a part with no disposition',
      `--b\r\nContent-Type: text/plain\r\n\r\nhi\r\n${END}`,
      'no name',
    ],
    ['only boundaries', '--b\r\n'.repeat(45_000) + END, 'header size'],
  ])('is refused with %s', async (_name, body, cause) => {
    expect(await send(body)).toMatchObject(refusal(cause));
  });

  it.each([
    ['boundary=ab ; charset=utf-8', 'ab'],
    ['charset=utf-8;BOUNDARY="a b;c"', 'a b;c'],
    ['boundary="a\\b"', 'ab'],
    ['x="; boundary=a"; boundary=c', 'c'],
    [`boundary=${'c'.repeat(70)}`, 'c'.repeat(70)],
  ])('has the boundary of %s', async (type, boundary) => {
    const body = (FIELD + END).replaceAll('--b', `--${boundary}`);
    expect(await send(body, { type })).toEqual({ a: 'hi' });
  });

  it.each([
    ['charset=utf-8', 'no boundary'],
    ['boundary=""', 'no boundary'],
  ])('is refused with %s', async (type, cause) => {
    expect(await send(FIELD + END, { type })).toMatchObject(refusal(cause));
  });

  it('is refused with a boundary of over 70 characters', async () => {
    const boundary = 'c'.repeat(71);
    const body = (FIELD + END).replaceAll('--b', `--${boundary}`);
    expect(await send(body, { type: `boundary=${boundary}` })).toMatchObject(
      refusal('70 characters'),
    );
  });
});

describe('limits', () => {
  const unlimited = (schema: z.ZodType) => route(schema, { maxBodyBytes: Infinity });

  it("leaves sizes to `maxBodyBytes`, past the parser's own 2 MiB a part and 41 MiB in all", async () => {
    const size = 42 * 2 ** 20;
    const body = partWith('name=big; filename=a', 'x'.repeat(size)) + END;
    const Size = z.object({ big: z.file().transform((file) => file.size) });
    expect(await send(body, { handle: unlimited(Size) })).toEqual({ big: size });
  });

  it('allows 8 KiB of headers in a part', async () => {
    const withHeaders = (size: number) =>
      `--b\r\n${'Content-Disposition: form-data; name=a\r\nX: '.padEnd(size, 'y')}\r\n\r\nhi\r\n${END}`;
    expect(await send(withHeaders(8192))).toEqual({ a: 'hi' });
    expect(await send(withHeaders(8193))).toMatchObject(refusal('8192 bytes'));
  });

  it("counts fields as any form does, past the parser's own 1,000", async () => {
    const hidden = partWith('name="$ACTION_KEY"');
    expect((await send(hidden + FIELD.repeat(10_000) + END)).a).toHaveLength(10_000);
    expect(await send(FIELD.repeat(10_001) + END)).toMatchObject({
      detail: 'Too many fields: the limit is 10000',
    });
  });

  it.each(['boundary=b', 'x="; boundary=a"; boundary=b'])(
    'stops at far too many parts, and makes no file, with %s',
    async (type) => {
      const makeFile = vi.spyOn(globalThis, 'File');
      // The parser would refuse the end of this body, if it came that far.
      const body = `${partWith('name=f; filename=a').repeat(20_000)}--broken\r\n${END}`;
      expect(await send(body, { type, handle: unlimited(z.any()) })).toMatchObject({
        detail: 'Too many fields: the limit is 10000',
        issues: [{ path: [] }],
      });
      expect(makeFile).not.toHaveBeenCalled();
    },
  );

  it('takes the limit on fields from `fromForm`', async () => {
    const body = FIELD.repeat(20_000) + END;
    const limitedTo = (maxFields: number) => ({
      handle: unlimited(fromForm(z.object({ a: z.any().optional() }), { maxFields })),
    });
    expect((await send(body, limitedTo(20_000))).a).toHaveLength(20_000);
    for (const maxFields of [-1, 0, 2.5]) {
      expect(await send(body, limitedTo(maxFields))).toMatchObject({ status: 400 });
    }
  });

  it('ignores any number of parts for a gate that takes no input', async () => {
    expect(await send(FIELD.repeat(20_000) + END, { handle: unlimited(z.void()) })).toBe(204);
  });
});

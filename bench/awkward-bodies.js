import * as z from 'zod';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const MULTIPART_TYPE = 'multipart/form-data; boundary=b';

const Named = z.object({ name: z.string() });
const Upload = z.object({ f: z.file() });
const Files = z.object({ f: z.array(z.file()) });
const Texts = z.object({ f: z.array(z.string()) });

const times = (size, text) => Math.floor(size / text.length);
const fill = (size, text) => text.repeat(times(size, text));
const listOf = (size, item) => `[${Array(times(size, `${item},`)).fill(item)}]`;
const nested = (size) => listOf(size, '['.repeat(250) + ']'.repeat(250));
const record = (size) =>
  `{${Array.from({ length: size / 12 }, (_, index) => `"k${index.toString(36)}":1`)}}`;

const disposition = (names) => `--b\r\nContent-Disposition: form-data; ${names}\r\n`;
// As many parts in a megabyte as a form may have fields.
const tinyParts = (size, names) => `${disposition(names)}\r\nx\r\n`.repeat(size / 100);
const csv = (size) => fill(size, '1,tea\r\n');
const FILE = 'name="f"; filename="a.csv"';
const END = '--b--\r\n';

const json = (schema, status, make) => ({ type: JSON_TYPE, schema, status, make });
const form = (schema, status, make) => ({ type: FORM_TYPE, schema, status, make });
const multipart = (schema, status, make) => ({ type: MULTIPART_TYPE, schema, status, make });

/**
 * `make` gives a body of about so many bytes, with a character for each. A row with a `size` raises
 * `maxBodyBytes` to fit it, and is sent only alone.
 */
export const BODIES = {
  'deep: under an undeclared key': json(Named, 204, (size) => `{"name":"a","x":${nested(size)}}`),
  // Zod itself keeps several kilobytes for each level.
  'deep: 100 kB for `z.json()`': json(z.json(), 204, (size) => nested(size / 10)),
  'wide: a record': json(
    z.object({ a: z.object({ b: z.record(z.string(), z.number()).nullish() }).nullish() }),
    204,
    (size) => `{"a":{"b":${record(size)}}}`,
  ),
  'wide: a list of invalid rows': json(z.array(Named), 400, (size) => listOf(size, '{}')),
  'tiny parts: 100 kB, a byte at a time': {
    ...json(Named, 204, (size) => `{"name":"${fill(size / 10, 'a')}"}`),
    chunkBytes: 1,
  },
  'tiny parts: percent escapes': form(Named, 204, (size) => `name=${fill(size, '%41+')}`),
  'tiny parts: escapes in windows-1252': {
    ...form(Named, 204, (size) => `name=${fill(size, 'caf%E9+')}`),
    type: `${FORM_TYPE}; charset=windows-1252`,
  },
  'tiny parts: form fields': form(Texts, 204, (size) => 'f=caf%C3%A9+au+lait&'.repeat(size / 100)),
  'tiny parts: too many form fields': form(Texts, 400, (size) => fill(size, 'f=ab&')),
  'tiny parts: a file of short lines': multipart(
    Upload,
    204,
    (size) => `${disposition(FILE)}\r\n${csv(size)}${END}`,
  ),
  'tiny parts: multipart': multipart(Texts, 204, (size) => tinyParts(size, 'name="f"') + END),
  'tiny parts: multipart from .NET': multipart(
    Texts,
    204,
    (size) => tinyParts(size, 'name=f') + END,
  ),
  'tiny parts: files': multipart(Files, 204, (size) => tinyParts(size, FILE) + END),
  'malformed: tiny parts, cut off': multipart(Texts, 400, (size) => tinyParts(size, 'name=f')),
  'malformed: tiny parts, and a bad last one': multipart(
    Texts,
    400,
    (size) => `${tinyParts(size, 'name=f')}${disposition('name=f')}no colon\r\n\r\nx\r\n${END}`,
  ),
  'malformed: a file, cut off': multipart(
    Upload,
    400,
    (size) => `${disposition(FILE)}\r\n${csv(size)}`,
  ),
  'malformed: no empty line before a file': multipart(
    Upload,
    400,
    (size) => `${disposition(FILE)}${csv(size)}\r\n${END}`,
  ),
  'malformed: only boundaries': multipart(Upload, 400, (size) => fill(size, '--b\r\n') + END),
  'malformed: one long header': multipart(
    Upload,
    400,
    (size) => disposition(fill(size, 'a')) + END,
  ),
  'malformed: only opening brackets': json(Named, 400, (size) => fill(size, '[')),
  'malformed: a form that is not UTF-8': form(Named, 400, (size) => `name=${fill(size, '\xff')}`),
  'large: 150,000 files, and a decoy boundary': {
    ...multipart(Files, 400, (size) => `${fill(size, `${disposition(FILE)}\r\nx\r\n`)}${END}`),
    type: 'multipart/form-data; x="; boundary=a"; boundary=b',
    size: 10_800_000,
  },
  'large: an upload of 100 MB': {
    ...multipart(Upload, 204, (size) => `${disposition(FILE)}\r\n${csv(size)}${END}`),
    size: 100_000_000,
  },
};

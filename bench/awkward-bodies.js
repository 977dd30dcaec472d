import * as z from 'zod';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const MULTIPART_TYPE = 'multipart/form-data; boundary=b';

const Named = z.object({ name: z.string() });
const Upload = z.object({ f: z.file() });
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
const multipart = (schema, status, make, validTwin) => ({
  type: MULTIPART_TYPE,
  schema,
  status,
  make,
  validTwin,
});

const VALID_PARTS = 'tiny parts: multipart';

/**
 * `make` gives a body of about so many bytes, with a character for each. A body with a `validTwin`
 * has to be read twice, and is compared with that row.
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
  'tiny parts: a file of short lines': multipart(
    Upload,
    204,
    (size) => `${disposition(FILE)}\r\n${csv(size)}${END}`,
  ),
  [VALID_PARTS]: multipart(Texts, 204, (size) => tinyParts(size, 'name="f"') + END),
  'tiny parts: multipart from .NET': multipart(
    Texts,
    204,
    (size) => tinyParts(size, 'name=f') + END,
    VALID_PARTS,
  ),
  'malformed: that, cut off': multipart(Texts, 400, (size) => tinyParts(size, 'name=f')),
  'malformed: that, with a bad last part': multipart(
    Texts,
    400,
    (size) => `${tinyParts(size, 'name=f')}${disposition('name=f')}no colon\r\n\r\nx\r\n${END}`,
    VALID_PARTS,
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
};

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseQuery, parseUrlEncoded } from '../../../src/adapters/http/form-body.js';
import { BadText } from '../../../src/form/tree.js';
import { runs } from '../../support/depth.js';

const piece = fc.constantFrom(
  ...['a', '+', '%', '%4', '%41', '%2B', '%2b', '%%', '%-1', '% 1', '%0x', '\t', 'é', '😀'],
  ...['%C3%A9', '%c3', '%A9', '%EF%BB%BF', '%25'],
);
const repeated = fc.tuple(fc.array(piece), fc.constantFrom(1, 1, 600));

it('decodes a value as URLSearchParams does, unless that would replace invalid bytes', () => {
  const property = fc.property(repeated, fc.boolean(), ([pieces, count], hasBadField) => {
    const value = pieces.join('').repeat(count);
    // Node's URLSearchParams garbles a raw character that stands beside a broken escape.
    const ascii = value.replace(/[^\t -~]+/g, encodeURIComponent);
    const expected = new URLSearchParams(`a=${ascii}`).get('a')!;
    const other = Buffer.from(hasBadField ? '&b=\xff' : '', 'latin1');
    const [[, decoded] = []] = parseUrlEncoded(Buffer.concat([Buffer.from(`a=${value}`), other]));
    expect(decoded).toEqual(expected.includes('\ufffd') ? expect.any(BadText) : expected);
  });
  fc.assert(property, { seed: 7, numRuns: runs(2000) });
});

it('reads an escape at any place in a long value', () => {
  for (let length = 4090; length < 4102; length++) {
    const filler = 'x'.repeat(length);
    expect([...parseQuery(`/?a=+${filler}%41%4z%`)]).toEqual([['a', ` ${filler}A%4z%`]]);
  }
});

it('keeps a question mark or an equals sign that belongs to a field', () => {
  expect([...parseQuery('/??a=1&?a=%31&b==2&c&=&%3D=3')]).toEqual([
    ['?a', '1'],
    ['?a', '1'],
    ['b', '=2'],
    ['c', ''],
    ['', ''],
    ['=', '3'],
  ]);
});

const fieldsIn = (body: string, charset?: string) => [
  ...parseUrlEncoded(Buffer.from(body, 'latin1'), charset),
];

it.each([
  ['windows-1252', 'gr%F6%DFe=%80+5%2B%26=%u0041+100%', 'größe', '€ 5+&=%u0041 100%'],
  ['windows-1252', 'gr\xf6%DFe=\x80%80\x80', 'größe', '€€€'],
  ['shift_jis', '%83A=%83%5C+%83\\', 'ア', 'ソ ソ'],
  ['iso-2022-jp', 'a=%1B%24B%25%22%1B%28B', 'a', 'ア'],
])('reads escapes and bare bytes in %s: %s', (charset, body, name, value) => {
  expect(fieldsIn(body, charset)).toEqual([[name, value]]);
});

it.each([
  ['utf-8', 'a%5Bb%5D=%E9'],
  ['utf-8', 'a%5Bb%5D=\xe9'],
  ['utf-8', 'a%5Bb%5D=%C3\xc2\xa9'],
  ['shift_jis', 'a%5Bb%5D=%83'],
  ['us-ascii', 'a%5Bb%5D=\xe9'],
])('marks only the field that is not valid %s: %s', (charset, field) => {
  expect(fieldsIn(`x=1&&${field}&y=2\r\n`, charset)).toEqual([
    ['x', '1'],
    ['a[b]', new BadText(`The text is not valid ${charset.toUpperCase()}`)],
    ['y', '2'],
  ]);
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseUrlEncoded } from '../../../src/adapters/http/form-body.js';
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

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJson } from '../../../src/adapters/shared/parse-json.js';
import { runs } from '../../support/depth.js';

function messageOf(parse: (text: string) => unknown, text: string) {
  try {
    parse(text);
  } catch (error) {
    return (error as Error).message;
  }
}

it.each([
  ['', '0: it ends early'],
  ['{"a": [1, ', '10: it ends early'],
  ['"caf\\u00', '8: it ends early'],
  ['tru', '3: it ends early'],
  ['secret', '0'],
  ['{"a": oops}', '6'],
  ["{'a': 1}", '1'],
  ['[1,]', '3'],
  ['{} {}', '3'],
  ['"a\nb"', '2'],
  ['['.repeat(1e6), '1000000: it ends early'],
  [`"${'\\n'.repeat(1e6)}`, '2000001: it ends early'],
])('says where JSON goes wrong: %#', (text, where) => {
  expect(messageOf(parseJson, text)).toBe(`Malformed JSON at position ${where}`);
});

it('agrees with the engine wherever that gives a position', () => {
  let compared = 0;
  const edit = fc.constantFrom('', ...'{}[],:"\\-.e0 tx\n');
  const property = fc.property(fc.json(), fc.nat(), fc.nat(2), edit, (json, at, removed, added) => {
    const start = at % json.length;
    const text = json.slice(0, start) + added + json.slice(start + removed);
    const position = /in JSON at position (\d+)|after JSON at position (\d+)/.exec(
      messageOf(JSON.parse, text) ?? '',
    );
    if (!position) return;
    compared++;
    expect(/\d+/.exec(messageOf(parseJson, text)!)![0], text).toBe(position[1] ?? position[2]);
  });
  fc.assert(property, { seed: 9, numRuns: runs(5000) });
  expect(compared).toBeGreaterThan(runs(1000));
});

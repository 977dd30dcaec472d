import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJson } from '../../../src/adapters/shared/parse-json.js';
import { runs } from '../../support/depth.js';

function messageOf(text: string) {
  try {
    parseJson(text);
  } catch (error) {
    return (error as Error).message;
  }
}

it.each([
  ['', 'Malformed JSON: it ends early'],
  ['{"a": [1, ', 'Malformed JSON: it ends early'],
  ['{"a": "caf', 'Malformed JSON at position 10: it ends early'],
  ["{'a': 1}", 'Malformed JSON at position 1'],
  ['{} {}', 'Malformed JSON at position 3'],
  ['"a\nb"', 'Malformed JSON at position 2'],
  ['{"a": secret}', 'Malformed JSON'],
  ['x JSON at position 7', 'Malformed JSON'],
  ['['.repeat(1e6), 'Malformed JSON: it ends early'],
])("gives the engine's position, if it has one: %#", (text, message) => {
  expect(messageOf(text)).toBe(message);
});

it('never quotes the body', () => {
  const edit = fc.constantFrom('', ...'{}[],:"\\-.e0 tx\n');
  const property = fc.property(fc.json(), fc.nat(), edit, (json, at, added) => {
    const start = at % json.length;
    const message = messageOf(json.slice(0, start) + added + json.slice(start + 1));
    fc.pre(message !== undefined);
    expect(message).toMatch(/^Malformed JSON( at position \d+)?(: it ends early)?$/);
  });
  fc.assert(property, { seed: 9, numRuns: runs(2000) });
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { createSizeTest, isLarge, SMALL } from '../../src/core/size.js';
import { withGate } from '../../src/index.js';
import { runs } from '../support/depth.js';

const partsOf = (value: unknown): unknown[] =>
  typeof value === 'object' && value ? [value, ...Object.values(value).flatMap(partsOf)] : [value];

it('tells the size of each part exactly, whatever it has been asked before', () => {
  const values = fc.array(fc.jsonValue({ maxDepth: 3, depthSize: 'max' }), { size: 'medium' });
  const property = fc.property(values, (value) => {
    const isSmall = createSizeTest();
    const parts = partsOf(value);
    expect(isLarge(value, { values: 0, readsAll: true }, false)).toBe(parts.length > 1000);
    expect(parts.map(isSmall)).toEqual(parts.map((part) => partsOf(part).length <= SMALL));
  });
  fc.assert(property, { seed: 1, numRuns: runs(100) });
});

it('reads each level of deep input only a few times to tell its size', () => {
  let reads = 0;
  const levels: object[] = [{}];
  for (let depth = 0; depth < 250; depth++) {
    const inner = levels.at(-1);
    const get = () => (reads++, inner);
    levels.push(Object.defineProperty({}, 'inner', { get, enumerable: true }));
  }
  const big = levels.slice(SMALL).reverse();
  expect(big.filter(createSizeTest())).toEqual([]);
  expect(reads).toBeLessThan(3 * big.length);
});

it('lists the keys of a large record no more often for each level above it', () => {
  function listingsAt(depth: number) {
    let listings = 0;
    const record = Object.fromEntries(Array.from({ length: 1200 }, (_, at) => [`key${at}`, 1]));
    const ownKeys = (target: object) => (listings++, Reflect.ownKeys(target));
    let input: unknown = new Proxy(record, { ownKeys });
    let schema: z.ZodType = z.record(z.string(), z.number());
    for (let level = 0; level < depth; level++) {
      input = { inner: input };
      schema = z.object({ inner: schema.nullish() });
    }
    expect(withGate({ in: schema, out: z.void() }, () => {})(input).ok).toBe(true);
    return listings;
  }
  expect(listingsAt(20)).toBe(listingsAt(1));
});

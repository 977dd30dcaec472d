import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { FieldError, formatGateError, withGate } from '../../src/index.js';
import { errorOf, failureOf, raise } from '../support/gates.js';

const Order = z.object({
  items: z.array(z.object({ qty: z.number().positive() })),
  email: z.email(),
});
const badOrder = errorOf(failureOf(Order, { items: [{ qty: 1 }, { qty: 0 }], email: 'x' }));
const fromHandler = (handler: () => unknown) =>
  errorOf(withGate({ in: z.void(), out: z.number() }, handler as () => number)(undefined));

it('puts the issues on one line, each after its path', () => {
  expect(formatGateError(badOrder)).toBe(
    'Invalid input: items[1].qty: Too small: expected number to be >0; email: Invalid email address',
  );
});

it.each([
  [() => 'text', 'Invalid output: Invalid input: expected number, received string'],
  [() => new Error('Sold out'), 'Handler failed: Sold out'],
  [() => new Error(), 'Handler failed: Error'],
  [() => new FieldError(['items', 0], 'Sold out'), 'Handler failed: items[0]: Sold out'],
  [raise(new TypeError('boom')), 'Handler threw: TypeError: boom'],
  [raise('boom'), 'Handler threw: boom'],
  [() => z.object({ a: z.email() }).parse({ a: '' }), 'Handler threw: a: Invalid email address'],
])('says which side failed: %#', (handler, line) => {
  expect(formatGateError(fromHandler(handler))).toBe(line);
});

describe('options', () => {
  it('lists ten issues, or `maxIssues`, and counts the rest', () => {
    const many = errorOf(failureOf(z.array(z.string('No')), Array(13).fill(0)));
    expect(formatGateError(many)).toMatch(/\[9\]: No; and 3 more$/);
    expect(formatGateError(many, { maxIssues: 1 })).toBe('Invalid input: [0]: No; and 12 more');
  });

  it('takes a prefix, a separator and a layout', () => {
    const issue = ({ code }: { code: string }, index: number) => `${index} ${code}`;
    expect(formatGateError(badOrder, { prefix: 'Order', separator: '\n', issue })).toBe(
      'Order: 0 too_small\n1 invalid_format',
    );
    expect(formatGateError(badOrder, { prefix: '', issue })).toBe('0 too_small; 1 invalid_format');
  });
});

it('escapes control characters in keys, messages and custom layouts', () => {
  const text = 'a\r\n\u001b[2J\u0085\u2028\u202e';
  const escaped = 'a\\r\\n\\u001b[2J\\u0085\\u2028\\u202e';
  const byKey = errorOf(failureOf(z.record(z.string(), z.string('No')), { [text]: 1 }));
  expect(formatGateError(byKey)).toBe(`Invalid input: ${escaped}: No`);
  expect(formatGateError(byKey, { issue: ({ path }) => path.join() })).toContain(escaped);
  expect(formatGateError(fromHandler(raise(text)))).toBe(`Handler threw: ${escaped}`);
});

import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { toFetchHandler, toHttpResponse, toNodeHandler } from '../../src/adapters/http/index.js';
import { toAmqpHandler, toConsumer } from '../../src/adapters/queue/index.js';
import { fromForm } from '../../src/form/index.js';
import { formatGateError, toPlainResult, withGate } from '../../src/index.js';
import { post } from '../support/adapters.js';
import { errorOf, identity } from '../support/gates.js';

const gate = withGate({ in: z.array(z.number()), out: z.unknown() }, identity);
const channel = { ack() {}, nack() {} };

describe.each<[string, string[], (options: object) => unknown]>([
  ['toFetchHandler', ['maxBodyBytes', 'status'], (options) => toFetchHandler(gate, options)],
  ['toNodeHandler', ['maxBodyBytes', 'status'], (options) => toNodeHandler(gate, options)],
  ['toHttpResponse', ['status'], (options) => toHttpResponse(gate([]), options)],
  ['toConsumer', ['maxBodyBytes'], (options) => toConsumer(gate, options)],
  ['toAmqpHandler', ['maxBodyBytes', 'retryDelayMs'], (each) => toAmqpHandler(channel, gate, each)],
  ['fromForm', ['maxFields', 'maxDepth'], (options) => fromForm(z.any(), options)],
  ['formatGateError', ['maxIssues'], (options) => formatGateError(errorOf(gate(1)), options)],
  ['toPlainResult', ['maxIssues'], (options) => toPlainResult(gate([]), options)],
])('%s', (_name, names, create) => {
  it.each(names)('throws at once if %s is not a number', (name) => {
    for (const value of [NaN, '100kb', '', {}]) {
      expect(() => create({ [name]: value })).toThrow(TypeError);
      expect(() => create({ [name]: value })).toThrow(`\`${name}\` must be a number`);
    }
    for (const value of [Infinity, '1000', undefined]) {
      expect(() => create({ [name]: value })).not.toThrow();
    }
  });
});

it('applies a limit that is given as text, and none for Infinity', async () => {
  const statusOf = async (maxBodyBytes: unknown, size: number) =>
    (await toFetchHandler(gate, { maxBodyBytes } as object)(post('[]'.padEnd(size)))).status;
  expect(await statusOf('1000', 1000)).toBe(200);
  expect(await statusOf('1000', 1001)).toBe(413);
  expect(await statusOf(Infinity, 2 ** 21)).toBe(200);
});

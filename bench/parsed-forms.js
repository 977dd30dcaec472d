// A form that a body parser has read already. Only the adapter's own work is timed.
import assert from 'node:assert';
import { Readable } from 'node:stream';
import express from 'express';
import { withGate } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as z from 'zod';
import { CHECK_ONLY, figure, printTable, race } from './measure.js';

const keys = Array.from({ length: 16 }, (_, index) => `field${index}`);
const Flat = z.object(Object.fromEntries(keys.map((key) => [key, z.string()])));
const Nested = z.object({ a: z.object({ b: z.object({ c: z.array(Flat) }) }) });

const FORMS = {
  '16 text fields': [Flat, (key) => key, false],
  'the same, named like a[b][c][0][field]': [Nested, (key) => `a[b][c][0][${key}]`, false],
  'the same, with `extended: true`': [Nested, (key) => `a[b][c][0][${key}]`, true],
};

/** A request whose body `express.urlencoded()` has read. */
async function parsedRequest(text, extended) {
  const headers = {
    'content-type': 'application/x-www-form-urlencoded',
    'content-length': String(text.length),
  };
  const request = Readable.from([Buffer.from(text)], { objectMode: false });
  Object.assign(request, { method: 'POST', url: '/', headers, socket: { readable: true } });
  const error = await new Promise((next) => express.urlencoded({ extended })(request, {}, next));
  assert.ifError(error);
  return request;
}

async function answer(route, request) {
  let sent;
  const response = { statusCode: 200, setHeader() {}, end: (body) => (sent = body) };
  await route(request, response);
  assert.equal(response.statusCode, 200);
  return sent;
}

const rows = [];
for (const [name, [schema, nameOf, extended]] of Object.entries(FORMS)) {
  const gate = withGate({ in: schema, out: z.int() }, () => 1);
  const route = toNodeHandler(gate, { accept: ['form'] });
  const text = keys.map((key) => `${nameOf(key)}=tea`).join('&');
  const [onlyText, withNumber] = [
    await parsedRequest(text, extended),
    await parsedRequest(text, extended),
  ];
  // As other middleware might. Each value must then be compared with its field's type.
  withNumber.body.userId = 7;
  const times = await race({
    onlyText: () => answer(route, onlyText),
    withNumber: () => answer(route, withNumber),
  });
  if (CHECK_ONLY) continue;
  const ratio = `${figure(times.onlyText / times.withNumber)}×`;
  rows.push([name, figure(times.onlyText), figure(times.withNumber), ratio]);
}

if (!CHECK_ONLY) {
  printTable(
    ['µs behind express.urlencoded()', 'only text', 'with an added number', 'share of the time'],
    rows,
  );
}

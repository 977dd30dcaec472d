import { request as httpRequest } from 'node:http';
import { createRequire } from 'node:module';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { routes, sign } from './support/host-routes.js';
import { HOSTS } from './support/hosts.js';
import { freePort } from './support/ports.js';
import { startScript, startServer } from './support/processes.js';

// One table of requests, for every host.

interface Sent {
  path: string;
  body: string | Uint8Array;
  headers?: Record<string, string>;
  isChunked?: boolean;
}
type Reply = { status: number; type: string | undefined; body: unknown };

const ORDER = '{ "qty" : 2 }';
const LARGE = ' '.repeat(2_000_000);
const form = new FormData();
form.set('qty', '2');
form.set('scan', new File([Uint8Array.of(0, 0xff, 0xe9)], 'a.bin'));
const encoded = new Response(form);
const upload = {
  headers: { 'content-type': encoded.headers.get('content-type')! },
  body: new Uint8Array(await encoded.arrayBuffer()),
};

const json = (body: unknown, status = 200) => ({ status, type: 'application/json', body });
function problem(status: number, title: string, detail: string, issues: object[] = []) {
  return { status, type: 'application/problem+json', body: { title, status, detail, issues } };
}
const unread = (status: number, title: string, message: string) =>
  problem(status, title, message, [{ path: [], code: 'custom', message }]);
const TOO_LARGE = unread(
  413,
  'Content Too Large',
  'The body is too large: the limit is 1048576 bytes',
);
const CRASH = problem(500, 'Internal Server Error', 'Something went wrong');

const TABLE: Record<string, [Sent, Reply]> = {
  valid: [{ path: '/order', body: ORDER }, json({ qty: 2 })],
  invalid: [
    { path: '/order', body: '{"qty": 0}' },
    problem(400, 'Bad Request', 'Invalid input', [
      { path: ['qty'], code: 'too_small', message: 'Too small: expected number to be >0' },
    ]),
  ],
  malformed: [
    { path: '/order', body: '{' },
    unread(400, 'Bad Request', 'Malformed JSON at position 1: it ends early'),
  ],
  'a wrong type': [
    { path: '/order', body: '<qty/>', headers: { 'content-type': 'application/xml' } },
    unread(415, 'Unsupported Media Type', 'The Content-Type must be application/json'),
  ],
  'too large, with a length': [{ path: '/order', body: LARGE }, TOO_LARGE],
  'too large, chunked': [{ path: '/order', body: LARGE, isChunked: true }, TOO_LARGE],
  'refused with an error': [
    { path: '/error', body: ORDER },
    problem(401, 'Unauthorized', 'Sign in'),
  ],
  'refused with a Response': [{ path: '/response', body: ORDER }, json({ signIn: true }, 401)],
  'a crash': [{ path: '/crash', body: ORDER }, CRASH],
  'a form with a file': [{ path: '/upload', ...upload }, json([2, 'a.bin', [0, 0xff, 0xe9]])],
  'a signed webhook': [
    { path: '/webhook', body: ORDER, headers: { 'x-signature': sign(ORDER) } },
    json({ qty: 2 }),
  ],
  'a forged webhook': [
    { path: '/webhook', body: ORDER, headers: { 'x-signature': sign('{"qty":2}') } },
    problem(401, 'Unauthorized', 'The signature is not valid'),
  ],
  'a file as the reply': [
    { path: '/file', body: '1' },
    { status: 200, type: 'text/plain', body: 'abc' },
  ],
  'a stream as the reply': [
    { path: '/stream', body: '1' },
    { status: 200, type: 'application/octet-stream', body: `one ${'x'.repeat(200_000)} three` },
  ],
};

// The proxy in front of Vercel's dev runtime refuses any chunked request.
const NO_CHUNKS = {
  'too large, chunked': {
    status: 500,
    type: undefined,
    body: expect.stringContaining('invalid transfer-encoding'),
  },
};

/** Where a host must differ, and why. */
const DIFFERENCES: Record<string, Record<string, Reply>> = {
  'Vercel, with toFetchHandler': NO_CHUNKS,
  'Vercel, with toNodeHandler': {
    // Vercel's helpers parse the body, so the message is theirs.
    malformed: unread(400, 'Bad Request', 'The body could not be read: Invalid JSON'),
    // They keep no bytes, which are needed to read an upload and to verify a signature.
    'a form with a file': CRASH,
    'a signed webhook': CRASH,
    'a forged webhook': CRASH,
    ...NO_CHUNKS,
  },
};

interface Host {
  send: (sent: Sent) => Promise<Reply>;
  isRunning?: () => boolean;
}

const headersOf = ({ headers, body, isChunked }: Sent) => ({
  'content-type': 'application/json',
  ...(isChunked
    ? { 'transfer-encoding': 'chunked' }
    : { 'content-length': `${Buffer.byteLength(body)}` }),
  ...headers,
});

function toReply(status: number, contentType: string | undefined, text: string): Reply {
  const type = contentType?.split(';')[0];
  return { status, type, body: type?.endsWith('json') ? JSON.parse(text) : text };
}

async function overSocket(url: string, sent: Sent) {
  // Each request has its own connection, which a host may close after an early reply.
  const headers = { ...headersOf(sent), connection: 'keep-alive' };
  const request = httpRequest(url + sent.path, {
    method: 'POST',
    headers,
    agent: false,
    timeout: 20_000,
  });
  return new Promise<Reply>((resolve, reject) => {
    request.on('error', reject).on('timeout', () => reject(new Error('No reply')));
    request.end(sent.body).on('response', async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve(toReply(response.statusCode!, response.headers['content-type'], text));
    });
  }).finally(() => request.destroy());
}

async function onServer(name: string): Promise<Host> {
  const { url, isRunning } = await startServer('support/host-server.ts', { SERVER: name });
  return { send: (sent) => overSocket(url, sent), isRunning };
}

const require = createRequire(import.meta.url);

async function onVercel(entry: string): Promise<Host> {
  const port = await freePort();
  const { isRunning } = await startScript(
    'node_modules/@vercel/node/dist/dev-server.mjs',
    /listening/,
    {
      VERCEL_DEV_ENTRYPOINT: `support/vercel/${entry}.ts`,
      VERCEL_DEV_PORT: String(port),
    },
  );
  return { send: (sent) => overSocket(`http://127.0.0.1:${port}`, sent), isRunning };
}

/** Calls a Lambda wrapper with the event of an API Gateway HTTP API. */
async function onLambda(
  wrap: (app: unknown) => (event: object, context: object) => Promise<never>,
) {
  const handler = wrap(await HOSTS['Express 5'](routes));
  async function send(sent: Sent) {
    const event = {
      version: '2.0',
      rawPath: sent.path,
      rawQueryString: '',
      headers: headersOf(sent),
      requestContext: { http: { method: 'POST', path: sent.path, sourceIp: '127.0.0.1' } },
      body: Buffer.from(sent.body).toString('base64'),
      isBase64Encoded: true,
    };
    const { statusCode, headers, body, isBase64Encoded } = await handler(event, {});
    const text = Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8').toString();
    return toReply(statusCode, headers['content-type'], text);
  }
  return { send };
}

describe.each<[string, () => Promise<Host>]>([
  ...Object.keys(HOSTS).map((name): [string, () => Promise<Host>] => [name, () => onServer(name)]),
  ['serverless-http', () => onLambda(require('serverless-http'))],
  [
    'serverless-express',
    () => onLambda((app) => require('@codegenie/serverless-express')({ app })),
  ],
  ['Vercel, with toFetchHandler', () => onVercel('fetch')],
  ['Vercel, with toNodeHandler', () => onVercel('node')],
])('%s', (name, start) => {
  let host: Host;
  beforeAll(async () => {
    host = await start();
  });

  afterEach(async () => {
    expect(await host.send(TABLE.valid[0])).toEqual(TABLE.valid[1]);
    expect(host.isRunning?.()).not.toBe(false);
  });

  it.each(Object.keys(TABLE))('answers: %s', { timeout: 30_000 }, async (row) => {
    const [sent, reply] = TABLE[row];
    expect(await host.send(sent)).toEqual(DIFFERENCES[name]?.[row] ?? reply);
  });
});

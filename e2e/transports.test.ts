import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { Queue } from 'bullmq';
import type { PlainResult } from 'r-gatekeeper';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startRedis } from './support/brokers.js';
import { copyExampleApp, startNext } from './support/next.js';
import { atEnd, E2E, runScript, startScript, startServer } from './support/processes.js';
import { postJson } from './support/servers.js';

// The examples' `createOrder` gate, behind each of its five transports.

interface Order {
  sku: string;
  qty: number;
  reference?: string;
}

interface Case {
  /** The name of the user. It is empty for a stranger. */
  user?: string;
  order: Order;
  /** The total of a success, or the message that a client gets. */
  told: string;
  /** The field beside which that message belongs. */
  field?: string;
  /** The message of a crash, which only the server may know. */
  secret?: string;
  status: number;
  exitCode: number;
}

const CUSTOMER = 'shop';
const TOO_SMALL = 'Too small: expected number to be >0';
const CRASH = { told: 'Something went wrong', status: 500, exitCode: 1 };

const CASES: Record<string, Case> = {
  'valid input': { order: { sku: 'tea', qty: 2 }, told: '900', status: 201, exitCode: 0 },
  'invalid input': {
    order: { sku: 'tea', qty: 0 },
    told: TOO_SMALL,
    field: 'qty',
    status: 400,
    exitCode: 2,
  },
  'a returned error': {
    order: { sku: 'gin', qty: 1 },
    told: 'No such product',
    field: 'sku',
    status: 422,
    exitCode: 1,
  },
  "the app's thrown error": {
    order: { sku: 'tea', qty: 1000 },
    told: 'Call us for so large an order',
    status: 409,
    exitCode: 1,
  },
  'a crash': {
    order: { sku: 'tea', qty: 1, reference: 'outage' },
    secret: 'Database password rejected',
    ...CRASH,
  },
  'a nested crash': {
    order: { sku: 'broken', qty: 1 },
    secret: 'Price service unreachable',
    ...CRASH,
  },
  'a stranger with invalid input': {
    user: '',
    order: { sku: 'tea', qty: 0 },
    told: 'Sign in first',
    status: 401,
    exitCode: 1,
  },
  'a user without permission, with invalid input': {
    user: 'auditor',
    order: { sku: 'tea', qty: 0 },
    told: 'You may not order',
    status: 403,
    exitCode: 1,
  },
};

const toInput = ({ reference, ...item }: Order) => ({ reference, items: [item] });

/** The same view of every plain result. */
function summaryOf(result: PlainResult<{ total: number }>) {
  if (result.ok) return { told: String(result.data.total) };
  const [issue] = result.error.issues;
  return { told: issue?.message ?? result.error.message, field: issue?.path.at(-1) };
}

function expectToClient({ told, field, secret }: Case, summary: object, everything: unknown) {
  expect(summary).toEqual({ told, field });
  if (secret) expect(JSON.stringify(everything)).not.toContain(secret);
}

/** Each call has a line with the gate's name, and a crash also has its stack. */
async function expectLogged({ user = CUSTOMER, secret }: Case, log: () => string) {
  await expect
    .poll(log)
    .toMatch(new RegExp(`^createOrder by ${JSON.stringify(user || null)}: `, 'm'));
  if (secret) await expect.poll(log).toMatch(new RegExp(`r-gatekeeper: .*${secret}.*\n +at `));
}

/** Gives what a log gets from now on. */
function fromNow(log: () => string) {
  const start = log().length;
  return () => log().slice(start);
}

let http: Awaited<ReturnType<typeof startServer>>;
let next: Awaited<ReturnType<typeof startNext>>;
let worker: Awaited<ReturnType<typeof startScript>>;
let queue: Queue;
let redisPort: string;
let mcpLog = '';

beforeAll(async () => {
  next = await startNext(copyExampleApp());

  http = await startServer('../examples/http/express.ts');

  const connection = await startRedis();
  redisPort = String(connection.port);
  worker = await startScript('../examples/queues/bullmq-worker.ts', /consuming/, {
    REDIS_PORT: redisPort,
  });
  queue = new Queue('orders', { connection });
  atEnd(() => queue.close());
});

async function connectMcp(user: string) {
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: ['--import', 'tsx', '../examples/tools/mcp.ts'],
    cwd: E2E,
    env: { SHOP_USER: user },
    stderr: 'pipe',
  });
  transport.stderr!.on('data', (chunk) => (mcpLog += chunk));
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  onTestFinished(() => client.close());
  return client;
}

async function cookieOf(name: string) {
  const signedIn = await postJson(`${http.url}/sign-in`, JSON.stringify({ name, password: 'tea' }));
  return signedIn.headers.getSetCookie()[0].split(';')[0];
}

async function postOrder(order: Order, user: string, headers = {}) {
  const cookie = user && (await cookieOf(user));
  return postJson(`${http.url}/orders`, JSON.stringify(toInput(order)), { cookie, ...headers });
}

async function runJob(data: object) {
  const job = await queue.add('create', data, { attempts: 3 });
  await expect.poll(() => job.getState()).toMatch(/completed|failed/);
  return (await queue.getJob(job.id!))!;
}

describe.each(Object.entries(CASES))('%s', (_name, expected) => {
  const { user = CUSTOMER, order, told, field, secret } = expected;

  it('over HTTP', async () => {
    const log = fromNow(http.errors);
    const response = await postOrder(order, user);
    const body = await response.json();
    const error = { ...body, message: body.detail };
    expectToClient(
      expected,
      summaryOf(response.ok ? { ok: true, data: body } : { ok: false, error }),
      body,
    );
    expect(response.status).toBe(expected.status);
    await expectLogged(expected, log);
  });

  it.each([true, false])('in a form, with JavaScript %s', async (javaScriptEnabled) => {
    const log = fromNow(next.server.errors);
    const page = await next.visit('/orders', { javaScriptEnabled, user });
    await page.fill('[name="items[0].sku"]', order.sku);
    await page.fill('[name="items[0].qty"]', String(order.qty));
    await page.fill('[name=reference]', order.reference ?? '');
    await page.click('button');

    const message = page.locator('output, .error:not(:empty)');
    const shown = await message.textContent();
    const beside = /\.(\w+)-error$/.exec((await message.getAttribute('id')) ?? '')?.[1];
    expectToClient(expected, { told: shown, field: beside }, await page.content());
    expect(page.url()).toMatch(expected.exitCode ? /\/orders$/ : /\/orders\/\d+$/);
    await expectLogged(expected, log);
  });

  it('as a job', async () => {
    const log = fromNow(worker.errors);
    const sender = user ? { name: user, language: 'en' } : undefined;
    const job = await runJob({ ...toInput(order), sender });
    // A job has no client, so its reason may name a crash. Only a crash is tried again.
    const reason = secret ?? (field ? `items[0].${field}: ${told}` : told);
    expect(job.failedReason ?? String(job.returnvalue.total)).toContain(reason);
    expect([await job.isCompleted(), job.attemptsMade]).toEqual([
      !expected.exitCode,
      secret ? 3 : 1,
    ]);
    await expectLogged(expected, log);
  });

  it('as a command', async () => {
    const args = Object.entries(order).map(([name, value]) => `--${name}=${value}`);
    const { code, stdout, stderr } = await runScript('../examples/command/create-order.ts', args, {
      SHOP_USER: user,
    });
    expectToClient(expected, summaryOf(JSON.parse(stdout)), stdout);
    expect(code).toBe(expected.exitCode);
    await expectLogged(expected, () => stderr);
  });

  it("as a model's tool", async () => {
    const log = fromNow(() => mcpLog);
    const mcp = await connectMcp(user);
    const reply = await mcp.callTool({ name: 'createOrder', arguments: toInput(order) });
    const [{ text }] = reply.content as { text: string }[];
    expectToClient(expected, summaryOf(JSON.parse(text)), reply);
    expect(reply.isError).toBe(expected.exitCode > 0);
    await expectLogged(expected, log);
  });
});

it("uses the user's language in a request and in a job", async () => {
  const { order } = CASES['invalid input'];
  const response = await postOrder(order, CUSTOMER, { 'accept-language': 'de-CH,en;q=0.5' });
  expect((await response.json()).issues[0].message).toMatch(/^Zu klein/);
  const job = await runJob({ ...toInput(order), sender: { name: CUSTOMER, language: 'de' } });
  expect(job.failedReason).toContain('Zu klein');
});

it('logs a request that the adapter refuses, with its user', async () => {
  const log = fromNow(http.errors);
  const { status } = await postOrder(CASES['valid input'].order, CUSTOMER, {
    'content-type': 'text/csv',
  });
  expect(status).toBe(415);
  await expect.poll(log).toContain('createOrder by "shop": Invalid input: The Content-Type');
});

it("completes the job that the examples' producer sends", async () => {
  const { stdout } = await runScript('../examples/queues/bullmq-send.ts', [], {
    REDIS_PORT: redisPort,
  });
  const references = async () => (await queue.getCompleted()).map(({ data }) => data.reference);
  await expect.poll(references).toContain(stdout.replace('Sent ', '').trim());
});

it('exits with 2 for an unknown option of the command', async () => {
  const { code, stderr } = await runScript('../examples/command/create-order.ts', ['--size=2']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('--size')]);
});

it('describes each tool to an MCP client', async () => {
  const mcp = await connectMcp(CUSTOMER);
  expect((await mcp.listTools()).tools).toMatchObject([
    {
      name: 'createOrder',
      description: expect.stringMatching(/^Places an order/),
      inputSchema: { required: ['items'] },
    },
    { name: 'getOrder', description: 'Shows an order' },
  ]);
});

it("does not show one customer's order to another", async () => {
  const page = await next.visit('/orders/1', { user: 'admin' });
  expect(await page.textContent('h1')).toBe('404');
});

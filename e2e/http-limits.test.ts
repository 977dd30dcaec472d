import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { flood } from './support/flood.js';
import { startServer } from './support/processes.js';

const MIB = 2 ** 20;

describe.each(['Hono', 'Express 5', 'Fastify', 'node:http'])('%s', (name) => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer('support/limits-server.ts', { SERVER: name }, [
      '--max-old-space-size=512',
    ]);
  });

  async function post(path: string, body: BodyInit, headers = {}) {
    const response = await fetch(server.url + path, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json', ...headers },
    });
    return { status: response.status, text: await response.text() };
  }

  async function open(headers: string) {
    const socket = connect(server.port, '127.0.0.1');
    await once(socket, 'connect');
    let received = '';
    socket.on('data', (chunk) => (received += chunk)).on('error', () => {});
    socket.write(
      `POST /json HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n${headers}\r\n\r\n`,
    );
    return { socket, received: () => received };
  }

  afterEach(async () => {
    expect(await post('/json', '1')).toEqual({ status: 200, text: '1' });
    expect(server.errors()).toBe('');
    expect(server.output()).not.toMatch(/^(crash|output)/m);
  });

  it('answers a body that does not end with 413, and does not keep it', async () => {
    const { reply, growth } = await flood(`${server.url}/json`, server.pid);
    expect(reply).toMatch(/^HTTP\/1.1 413[^]*limit is 1048576 bytes/);
    expect(growth).toBeLessThan(200);
  });

  it.each([
    [10 ** 12, /^HTTP\/1.1 413/],
    [3, /^HTTP\/1.1 400/],
  ])('answers a false Content-Length of %i', async (length, answer) => {
    const { socket, received } = await open(`Content-Length: ${length}`);
    socket.write('[1, 2, 3]');
    await expect.poll(received).toMatch(answer);
    socket.destroy();
  });

  it("takes a hang-up in mid-body as the client's fault", async () => {
    const { socket } = await open('Content-Length: 100');
    socket.write('[1, ');
    await sleep(100);
    socket.destroy();
    await expect.poll(server.output).toContain('input: The body ended early');
  });

  it('reads chunks that split a character', async () => {
    const { socket, received } = await open('Content-Length: 5');
    for (const byte of Buffer.from('"€"')) {
      socket.write(Uint8Array.of(byte));
      await sleep(10);
    }
    await expect.poll(received).toMatch(/^HTTP\/1.1 200[^]*"€"/);
    socket.destroy();
  });

  const filled = (item: string) =>
    `[${Array(Math.floor((MIB - 1) / (item.length + 1))).fill(item)}]`;

  it.each([
    ['20,000 levels', '/json', '['.repeat(20_000) + ']'.repeat(20_000), 'limit is 256 levels'],
    ['1 MiB of empty objects', '/rows', filled('{}'), '"path":[0,"a"]'],
    ['1 MiB of empty objects, on a refined schema', '/refined', filled('{}'), 'limit is 100000'],
    ['fewer of them', '/refined', JSON.stringify(Array(100_000).fill({})), '"path":[0,"a"]'],
    ['1 MiB of empty objects, in a union with a callback', '/file-or-rows', filled('{}'), '"path"'],
    [
      'a record of empty objects',
      '/record',
      JSON.stringify({ ...Array(90_000).fill({}) }),
      '"path":["0","a"]',
    ],
    ['1 MiB of strings that fail five checks each', '/checks', filled('""'), '"path":[0]'],
  ])('gives a small 400 to %s, before and after compiling', async (_name, path, body, named) => {
    for (const warmUps of [0, 120]) {
      for (let call = 0; call < warmUps; call++) await post(path, `[${Array(1001).fill(0)}]`);
      const { status, text } = await post(path, body);
      expect(status).toBe(400);
      expect(text).toContain(named);
      expect(text.length).toBeLessThan(20_000);
    }
  });

  it('names the one bad row of a large import', async () => {
    const row = Object.fromEntries([...'abcdefghij'].map((key) => [key, 'x']));
    const rows = Array.from({ length: 10_000 }, (_, index) =>
      index === 9876 ? { ...row, g: 1 } : row,
    );
    const { text } = await post('/rows', JSON.stringify(rows));
    expect(JSON.parse(text).issues).toMatchObject([{ path: [9876, 'g'] }]);
  });

  it.each(['keep-alive', 'close'])(
    'gets a 413 to a client that reads only when it has sent all: %s',
    async (connection) => {
      const status = await new Promise((resolve, reject) => {
        const headers = { 'content-type': 'application/json', connection };
        request(`${server.url}/json`, { method: 'POST', headers, agent: false })
          .on('response', (response) => resolve(response.resume().statusCode))
          .on('error', reject)
          .end(' '.repeat(name === 'Hono' ? MIB + 1 : 20 * MIB));
      });
      expect(status).toBe(413);
    },
  );

  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  it.each<[string, BodyInit, object, number, string]>([
    ['UTF-16 that is not declared', Buffer.from('\ufeff"é"', 'utf16le'), {}, 400, 'UTF-16'],
    [
      'a declared charset',
      Buffer.from('"\x80"', 'latin1'),
      { 'content-type': 'application/json; charset=cp1252' },
      200,
      '"€"',
    ],
    ['bad bytes', Buffer.from('"\xe9"', 'latin1'), {}, 400, 'not valid UTF-8'],
    ['a bad escape', 'a=%E9', form, 400, 'not valid UTF-8'],
    [
      'an unknown charset',
      '1',
      { 'content-type': 'application/json; charset=klingon' },
      415,
      'klingon',
    ],
    ['gzip', gzipSync('1'), { 'content-encoding': 'gzip' }, 415, 'Content-Encoding'],
  ])('answers %s', async (_name, body, headers, status, text) => {
    expect(await post('/json', body, headers)).toEqual({
      status,
      text: expect.stringContaining(text),
    });
  });

  it('streams no faster than a client reads, and stops when it hangs up', async () => {
    const stateNow = async () => (await fetch(`${server.url}/stream-state`)).json();
    const socket = connect(server.port, '127.0.0.1');
    socket.write('GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await once(socket, 'readable');
    await sleep(500);
    const { made, isStopped } = await stateNow();
    expect([made > 0, made < 1000, isStopped]).toEqual([true, true, false]);
    socket.destroy();
    await expect.poll(stateNow).toMatchObject({ isStopped: true });
    expect((await stateNow()).made).toBeLessThan(1000);
  });

  it("keeps a line break in a file's name or a header's value as text", async () => {
    const [file, refusal] = [
      await fetch(`${server.url}/file`),
      await fetch(`${server.url}/header`),
    ];
    expect([await file.text(), refusal.status]).toEqual(['hi', 429]);
    expect(file.headers.get('content-disposition')).toContain('a%0D%0AX-Forged');
    expect([file, refusal].filter(({ headers }) => headers.has('x-forged'))).toEqual([]);
  });
});

import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { serveEverywhere } from './support/runtimes.js';
import { listen } from './support/servers.js';

// Each runtime's `fetch` decompresses other encodings, and none says whether it has.

const TEXT = Buffer.from('hello hello hello');

const BODIES: Record<string, Buffer> = {
  gzip: gzipSync(TEXT),
  'x-gzip': gzipSync(TEXT),
  deflate: deflateSync(TEXT),
  br: brotliCompressSync(TEXT),
  // A frame with one raw block, because Node 20 cannot compress to zstd.
  zstd: Buffer.from([
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0x20,
    TEXT.length,
    TEXT.length * 8 + 1,
    0,
    0,
    ...TEXT,
  ]),
  'gzip, br': brotliCompressSync(gzipSync(TEXT)),
  'gzip, unknown': gzipSync(TEXT),
};

let urls: Record<string, string>;
beforeAll(async () => {
  urls = await serveEverywhere('proxy.js');
});

/** Gets a reply without decompressing it. */
async function getRaw(url: string) {
  const [response] = await once(get(url), 'response');
  return { encoding: response.headers['content-encoding'], body: await buffer(response) };
}

it.each(Object.entries(BODIES))(
  'sends a fetched %s reply so that a client can read it',
  async (encoding, body) => {
    const upstream = await listen((_request, response) =>
      response
        .writeHead(200, { 'content-encoding': encoding, 'content-length': body.length })
        .end(body),
    );
    const query = `?url=${encodeURIComponent(upstream)}`;
    const readable = [
      { encoding, body },
      { encoding: undefined, body: TEXT },
    ];
    for (const [name, url] of Object.entries(urls)) {
      // On Node, the first path goes to `toNodeHandler`, and the second to `toFetchHandler`.
      for (const path of ['/', '/fetch']) {
        expect(readable, `${name} ${path}`).toContainEqual(await getRaw(url + path + query));
      }
    }
  },
);

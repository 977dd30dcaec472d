import { createHash } from 'node:crypto';
import { cpSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import NodeFormData from 'form-data';
import { beforeAll, expect, it } from 'vitest';
import { launchBrowser } from './support/browser.js';
import { E2E, locate, run, temporaryFolder } from './support/processes.js';
import { serveEverywhere } from './support/runtimes.js';

// Each real client posts the same form to each runtime. The programs in clients/ repeat it.

const TEXTS = [
  ['title', 'Zoë “€”\r\n--'],
  ['größe', '42'],
  ['tags[]', 'a'],
  ['tags[]', 'b'],
  ['note', ''],
];
const FILE_NAMES = ['Zoë; 100%.bin', 'a\\b.bin', 'a"b.bin'];
const FILE_TYPE = 'application/octet-stream';

// Every byte, and what looks like the start of a boundary, in more than one network chunk.
const BLOCK = Buffer.from([...Array(256).keys(), ...Buffer.from('\r\n\r\n--\r\n')]);
const CONTENT = Buffer.concat(Array(400).fill(BLOCK));
const sha256 = [...createHash('sha256').update(CONTENT).digest()];

const folder = temporaryFolder();
const contentPath = join(folder, 'content');
let servers: Record<string, string>;
const urls = () => Object.values(servers);

beforeAll(async () => {
  cpSync(join(E2E, 'clients'), folder, { recursive: true });
  writeFileSync(contentPath, CONTENT);
  servers = await serveEverywhere('upload.js');
});

/** Takes the replies in the order of `servers`. */
function expectFormEverywhere(replies: unknown[], fileNames = FILE_NAMES) {
  const form = {
    title: 'Zoë “€”\r\n--',
    größe: 42,
    tags: ['a', 'b'],
    note: '',
    files: fileNames.map((name) => ({ name, type: FILE_TYPE, sha256 })),
  };
  for (const [at, runtime] of Object.keys(servers).entries()) {
    expect(replies[at], runtime).toEqual(form);
  }
}

async function repliesOf(command: string, args: string[]) {
  const printed = await run(command, [...args, ...urls()], folder);
  return printed
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

it('reads a form from Chromium', async () => {
  const page = await (await launchBrowser()).newPage();
  const files = FILE_NAMES.map((name) => ({ name, mimeType: FILE_TYPE, buffer: CONTENT }));
  const replies = [];
  for (const url of urls()) {
    await page.goto('about:blank');
    // The second file input is left empty.
    await page.setContent(`
      <form method="post" action="${url}" enctype="multipart/form-data" accept-charset="utf-8">
        ${TEXTS.map(([name, text]) => `<textarea name="${name}">${text}</textarea>`).join('')}
        <input type="file" name="files" id="chosen" multiple><input type="file" name="files">
        <button>Send</button>
      </form>`);
    await page.setInputFiles('#chosen', files);
    await Promise.all([page.waitForURL(url), page.click('button')]);
    replies.push(JSON.parse((await page.textContent('pre'))!));
  }
  expectFormEverywhere(replies);
});

it('reads a form from curl', async () => {
  const texts = TEXTS.flatMap(([name, text]) => ['--form-string', `${name}=${text}`]);
  const files = FILE_NAMES.flatMap((name) => [
    '--form',
    `files=@content;filename=${JSON.stringify(name)};type=${FILE_TYPE}`,
  ]);
  const args = ['--silent', '--show-error', '--write-out', '\\n', ...texts, ...files];
  expectFormEverywhere(await repliesOf(locate('curl', 'CURL'), args));
});

it('reads a form from Go', async () => {
  expectFormEverywhere(await repliesOf(locate('go', 'GO'), ['run', 'post.go', contentPath]));
});

it("reads a form from Python's requests", async () => {
  // Debian's `requests` is installed only for Debian's Python.
  const python = locate('python3', 'PYTHON', ['/usr/bin', ...process.env.PATH!.split(delimiter)]);
  expectFormEverywhere(await repliesOf(python, ['post.py', contentPath]));
});

it('reads a form from the form-data package', async () => {
  const post = async (url: string) => {
    const form = new NodeFormData();
    for (const [name, text] of TEXTS) form.append(name, text);
    for (const filename of FILE_NAMES) form.append('files', CONTENT, { filename });
    return json((await promisify(form.submit.bind(form))(url)) as IncomingMessage);
  };
  expectFormEverywhere(await Promise.all(urls().map(post)));
});

it('reads a form from .NET', async () => {
  const dotnet = locate('dotnet', 'DOTNET');
  await run(dotnet, ['build', '--disable-build-servers', '--output', 'built'], folder);
  // .NET refuses to send a name with a quote.
  const fileNames = FILE_NAMES.filter((name) => !name.includes('"'));
  expectFormEverywhere(await repliesOf(dotnet, ['built/Post.dll', contentPath]), fileNames);
});

it('names the cause of a form that is cut off, on each runtime', async () => {
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const body = '--b\r\nContent-Disposition: form-data; name="title"\r\n\r\nZo';
  for (const [runtime, url] of Object.entries(servers)) {
    const reply = await fetch(url, { method: 'POST', headers, body });
    expect(await reply.json(), runtime).toMatchObject({
      status: 400,
      detail: expect.stringContaining('it is cut off'),
    });
  }
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundle.js';
import { freePort } from './ports.js';
import { E2E, start, temporaryFolder } from './processes.js';

export const RUNTIMES_FOLDER = join(E2E, 'runtimes');

const installed = (path: string) => join(RUNTIMES_FOLDER, 'node_modules', path);

/** The runtimes that run a file, with the arguments that come before it. */
export const RUNTIMES = [
  { name: 'Node 20', command: installed('node-20/bin/node'), args: [], version: /^v20\./ },
  { name: 'Node 24', command: installed('node-24/bin/node'), args: [], version: /^v24\./ },
  { name: 'Node 26', command: installed('node/bin/node'), args: [], version: /^v26\./ },
  { name: 'Bun', command: installed('.bin/bun'), args: ['--no-install'], version: /^1\./ },
  {
    name: 'Deno',
    command: installed('.bin/deno'),
    args: ['run', '--no-lock', '--node-modules-dir=manual', '--allow-net=127.0.0.1'],
    version: /^deno 2\./,
  },
];

/** Serves a bundled worker until the test file ends, and gives its URL. */
export async function startWorkerd(worker: string, compatibilityFlags: string[] = []) {
  const folder = temporaryFolder();
  const port = await freePort();
  writeFileSync(join(folder, 'worker.js'), worker);
  writeFileSync(
    join(folder, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2026-01-01",
        compatibilityFlags = ${JSON.stringify(compatibilityFlags)},
      )), (name = "internet", network = (allow = ["127.0.0.1/32"]))],
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
    );`,
  );
  await start(installed('.bin/workerd'), ['serve', 'config.capnp', '--control-fd=1'], /listen/, {
    cwd: folder,
  });
  return `http://127.0.0.1:${port}`;
}

/** Serves a route of the folder `runtimes` on each runtime, and gives the URLs by name. */
export async function serveEverywhere(file: string) {
  const urls: Record<string, string> = {};
  for (const { name, command, args } of RUNTIMES) {
    const port = await freePort();
    await start(command, [...args, 'serve.js', file, `${port}`], /listening/, {
      cwd: RUNTIMES_FOLDER,
    });
    urls[name] = `http://127.0.0.1:${port}`;
  }
  const source = `import { fetchHandler } from './runtimes/${file}'; export default { fetch: fetchHandler };`;
  const worker = await bundle(source, { conditions: ['workerd'] });
  urls.workerd = await startWorkerd(worker);
  // With this flag, workerd has `Buffer` and `process`, which change what libraries do.
  urls['workerd with nodejs_compat'] = await startWorkerd(worker, ['nodejs_compat']);
  return urls;
}

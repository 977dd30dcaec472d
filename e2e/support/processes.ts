import { execFile, spawn, type SpawnOptions } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import { freePort } from './ports.js';

export const E2E = join(import.meta.dirname, '..');
export const EXAMPLES = join(E2E, '../examples');

const cleanUps: (() => unknown)[] = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** Runs once the test file has finished, the last one first. */
export function atEnd(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

export function temporaryFolder(parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'gatekeeper-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The path of a program, from an environment variable or the PATH. */
export function locate(
  name: string,
  variable: string,
  folders = process.env.PATH!.split(delimiter),
) {
  const path =
    process.env[variable] ?? folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path) throw new Error(`${name} is missing: install it, or set ${variable} to its path`);
  return path;
}

/** Runs a program to its end, and gives what it printed. */
export async function run(command: string, args: string[], cwd = E2E) {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout;
  } catch (cause) {
    const { message, stdout } = cause as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause });
  }
}

/** Runs a TypeScript file to its end, whatever its exit code. */
export function runScript(file: string, args: string[] = [], env = {}) {
  const options = { cwd: E2E, env: { ...process.env, ...env } };
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(
      process.execPath,
      ['--import', 'tsx', file, ...args],
      options,
      (error, stdout, stderr) => resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** Starts a program, waits until it prints `ready`, and stops it when the test file ends. */
export async function start(
  command: string,
  args: string[],
  ready: RegExp,
  options: SpawnOptions = {},
) {
  const child = spawn(command, args, {
    cwd: E2E,
    ...options,
    env: { ...process.env, ...options.env },
  });
  let output = '';
  let errors = '';
  child.stdout!.on('data', (chunk) => (output += chunk));
  child.stderr!.on('data', (chunk) => (errors += chunk));
  const closed = new Promise((resolve) =>
    child.on('close', resolve).on('error', (error) => (errors += error)),
  );
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), closed);
  atEnd(() => stop());

  for (const deadline = Date.now() + 120_000; !ready.test(output + errors); await sleep(50)) {
    if (!isRunning() || Date.now() > deadline)
      throw new Error(`${command} did not start:\n${output}${errors}`);
  }
  return { output: () => output, errors: () => errors, isRunning, stop, pid: child.pid! };
}

export const startScript = (
  file: string,
  ready: RegExp,
  env: NodeJS.ProcessEnv,
  flags: string[] = [],
) => start(process.execPath, ['--import', 'tsx', ...flags, file], ready, { env });

/** Starts one of the HTTP servers on a free port. */
export async function startServer(file: string, env = {}, flags?: string[]) {
  const port = await freePort();
  const server = await startScript(file, /listening/, { ...env, PORT: String(port) }, flags);
  return { ...server, port, url: `http://127.0.0.1:${port}` };
}

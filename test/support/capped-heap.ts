import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';

/** Bundles a program of this folder. It then runs with a capped heap, and gives the JSON it prints. */
export function cappedProgram(file: string) {
  const [program] = buildSync({
    entryPoints: [join(import.meta.dirname, file)],
    bundle: true,
    minifyWhitespace: true,
    format: 'esm',
    platform: 'node',
    write: false,
  }).outputFiles;

  return async (argument: string, heapMb: number) => {
    const args = [`--max-old-space-size=${heapMb}`, '--input-type=module', '-', argument];
    const running = promisify(execFile)(process.execPath, args);
    running.child.stdin!.end(program!.text);
    return JSON.parse((await running).stdout);
  };
}

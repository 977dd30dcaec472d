import { build, type BuildOptions } from 'esbuild';
import { E2E } from './processes.js';

/** Bundles a module as an app's build would, for a browser unless told otherwise. */
export async function bundle(contents: string, options: BuildOptions = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: E2E, loader: 'ts' },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    ...options,
  });
  return outputFiles![0].text;
}

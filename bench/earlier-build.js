import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '..');

/** Builds the library as it was at a commit, and gives its folder, which is removed on exit. */
export function buildCommit(commit) {
  // Inside this folder, so that the build finds the same Zod as the benchmark.
  const folder = mkdtempSync(join(import.meta.dirname, 'gatekeeper-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const archive = join(folder, 'source.tar');
  execFileSync('git', ['archive', '--output', archive, commit], { cwd: ROOT });
  execFileSync('tar', ['-xf', archive], { cwd: folder });
  execFileSync(join(ROOT, 'node_modules/.bin/tsup'), ['--silent', '--no-dts'], { cwd: folder });
  return folder;
}

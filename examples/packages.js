// Gates every package.json in node_modules, then a few cases that are broken on purpose.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
// In your own project: from 'r-gatekeeper'.
import { formatGateError, withGate } from '../dist/index.js';

const Manifest = z.object({
  name: z.string().min(1),
  version: z.string().regex(/^\d+\.\d+\.\d+/, 'Not a version number'),
  license: z.string().optional(),
  dependencies: z.record(z.string(), z.string()).default({}),
});

const summarize = withGate(
  {
    in: z.preprocess((text) => JSON.parse(text), Manifest),
    out: z.object({ id: z.string(), license: z.string().min(1), dependencies: z.int() }),
  },
  ({ name, version, license, dependencies }) => {
    if (license === undefined) return new Error(`${name} states no license`);
    // The gate catches this handler's oversight: an empty license gets this far.
    return { id: `${name}@${version}`, license, dependencies: Object.keys(dependencies).length };
  },
);

function print(label, result) {
  if (result.ok) {
    const { id, license, dependencies } = result.data;
    console.log(`  ok       ${id} (${license}), dependencies: ${dependencies}`);
  } else {
    console.log(`  ${result.error.kind.padEnd(8)} ${label}: ${formatGateError(result.error)}`);
  }
}

const modules = join(import.meta.dirname, '../node_modules');
const real = readdirSync(modules, { recursive: true })
  .filter((path) => /^(@[^/\\]+[/\\])?[^@./\\][^/\\]*[/\\]package\.json$/.test(path))
  .sort()
  .map((path) => [path, summarize(readFileSync(join(modules, path), 'utf8'))]);
const passed = real.filter(([, result]) => result.ok);
const failed = real.filter(([, result]) => !result.ok);

console.log(`${passed.length} of ${real.length} packages in node_modules passed, among them:`);
for (const [path, result] of [...passed.slice(0, 5), ...failed]) print(path, result);

console.log('\nDeliberately bad cases:');
print('cut-off file', summarize('{"name": "half'));
print('bad fields', summarize('{"name": "", "version": "one"}'));
print('no license', summarize('{"name": "unlicensed", "version": "1.0.0"}'));
print('empty license', summarize('{"name": "blank", "version": "1.0.0", "license": ""}'));

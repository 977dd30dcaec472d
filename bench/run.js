// node run.js [--check] [--against=<commit>]... [section...]
// With --check, every contender is run and compared, and nothing is timed.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { core } from 'zod';

// A young generation this large is not collected in the middle of a measurement.
const LARGE_YOUNG_SPACE = ['--min-semi-space-size=64', '--max-semi-space-size=64'];

const SECTIONS = {
  gates: [],
  callbacks: [],
  direct: [],
  factory: [],
  scaling: LARGE_YOUNG_SPACE,
  creation: [],
  webhooks: [],
  types: [],
  forms: [],
  'parsed-forms': [],
  http: [],
  servers: [],
  'invalid-http': ['--max-old-space-size=512'],
  'invalid-queue': ['--max-old-space-size=2048'],
  soak: ['--max-old-space-size=512'],
  queue: [],
  large: [],
  awkward: [],
};

const args = process.argv.slice(2);
const flags = args.filter((arg) => arg.startsWith('--'));
const chosen = args.filter((arg) => !arg.startsWith('--'));
const unknown = chosen.find((name) => !(name in SECTIONS));
if (unknown) throw new Error(`No section "${unknown}": choose from ${Object.keys(SECTIONS)}`);

const { major, minor, patch } = core.version;
console.log(
  `Node ${process.version}, Zod ${major}.${minor}.${patch}, ${cpus().length} × ${cpus()[0].model}`,
);

for (const name of chosen.length ? chosen : Object.keys(SECTIONS)) {
  console.log(`\n## ${name}`);
  const { status } = spawnSync(
    process.execPath,
    ['--expose-gc', ...SECTIONS[name], `${name}.js`, ...flags],
    {
      cwd: import.meta.dirname,
      stdio: 'inherit',
      env: { ...process.env, NODE_ENV: 'production' },
    },
  );
  if (status !== 0) process.exit(1);
}

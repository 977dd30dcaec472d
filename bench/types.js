import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECK_ONLY, figure, median, printTable } from './measure.js';

const schemas = (index) => `
  const In${index} = z.object({ id: z.uuid(), items${index}: z.array(z.object({ qty: z.int() })) });
  const Out${index} = z.object({ state: z.enum(['new', 'paid']), count${index}: z.number() });`;
const body = (index, data) => `({ state: 'new', count${index}: ${data}.items${index}.length })`;

const STYLES = {
  gates: (index) => `
    const run${index} = withGateAsync({ in: In${index}, out: Out${index} }, async (input) =>
      input.id ? ${body(index, 'input')} : new RangeError());`,
  'hand-written': (index) => `
    const run${index} = async (value: unknown) => {
      const input = await In${index}.safeParseAsync(value);
      if (!input.success) return { ok: false, error: input.error } as const;
      const result: z.input<typeof Out${index}> = ${body(index, 'input.data')};
      const output = await Out${index}.safeParseAsync(result);
      return output.success ? { ok: true, data: output.data } as const : { ok: false, error: output.error } as const;
    };`,
};
const use = (index) =>
  `\n  run${index}({}).then((result) => result.ok && result.data.count${index}.toFixed());`;

const folder = mkdtempSync(join(import.meta.dirname, 'node_modules/.types-'));
try {
  const rows = Object.entries(STYLES).map(([name, style]) => {
    const file = join(folder, `${name}.mts`);
    const source = Array.from(
      { length: 200 },
      (_, index) => schemas(index) + style(index) + use(index),
    );
    writeFileSync(
      file,
      `import * as z from 'zod';\nimport { withGateAsync } from 'r-gatekeeper';${source.join('')}`,
    );
    const flags =
      '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --extendedDiagnostics';
    const tsc = join(import.meta.dirname, 'node_modules/typescript/bin/tsc');
    const reports = Array.from({ length: CHECK_ONLY ? 1 : 3 }, () =>
      execFileSync(process.execPath, [tsc, file, ...flags.split(' ')], { encoding: 'utf8' }),
    );
    const read = (label) =>
      figure(median(reports.map((report) => Number(report.match(`${label}: +([\\d.]+)`)[1]))));
    return [name, read('Check time'), read('Total time'), read('Instantiations')];
  });
  if (CHECK_ONLY) console.log('200 gates type-check');
  else printTable(['200 of', 'check (s)', 'all of tsc (s)', 'type instantiations'], rows);
} finally {
  rmSync(folder, { recursive: true });
}

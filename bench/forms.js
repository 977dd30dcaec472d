import { parseWithZod } from '@conform-to/zod/v4';
import { fromForm } from 'r-gatekeeper/form';
import * as z from 'zod';
import { zfd } from 'zod-form-data';
import { atLeast, CHECK_ONLY, figure, printTable, race } from './measure.js';

const schema = z.object({ rows: z.array(z.object({ sku: z.string(), qty: z.number() })) });
const ours = fromForm(schema);
const theirs = zfd.formData({ rows: z.array(z.object({ sku: zfd.text(), qty: zfd.numeric() })) });

const times = {};
for (const fields of CHECK_ONLY ? [100] : [1000, 10_000]) {
  const form = new FormData();
  for (let row = 0; row < fields / 2; row++) {
    form.append(`rows[${row}].sku`, `SKU-${row}`);
    form.append(`rows[${row}].qty`, String(row));
  }
  // No gate is involved, so nothing is compiled.
  const contenders = {
    fromForm: () => ours.parse(form),
    '@conform-to/zod': () => parseWithZod(form, { schema }).value,
    'zod-form-data': () => theirs.parse(form),
  };
  times[fields] = await race(contenders, undefined, 10);
}

if (!CHECK_ONLY) {
  printTable(
    ['ms a form', '1,000 fields', '10,000 fields', 'growth', 'fromForm is faster by'],
    Object.keys(times[1000]).map((name) => [
      name,
      ...[1000, 10_000].map((fields) => figure(times[fields][name] / 1000)),
      `${figure(times[10_000][name] / times[1000][name])}×`,
      name === 'fromForm'
        ? ''
        : [1000, 10_000]
            .map((fields) => atLeast(times[fields][name] / times[fields].fromForm, 1))
            .join(', '),
    ]),
  );
}

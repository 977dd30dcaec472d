import { ESLint } from 'eslint';
import { expect, it } from 'vitest';

const eslint = new ESLint();

it.each([
  ['core/types.ts', "export type { GateError } from '../gate.js';", /^Wrong way/],
  ['zod/walk.ts', "import '../core/values.js';", /^Wrong way/],
  ['form/name.ts', "import '../errors/text.js';", /^Wrong way/],
  ['adapters/queue/index.ts', "import '../http/index.js';", /^Wrong way/],
  ['zod/schema.ts', "import './purity.js';", /^Circular import: zod.schema.ts → zod.purity.ts → /],
  ['gate.ts', "import './core/values.js';", /^$/],
])('lints an import in %s: %s', async (file, code, expected) => {
  const [result] = await eslint.lintText(code, { filePath: `src/${file}` });
  const faults = result!.messages.filter(({ ruleId }) => ruleId === 'local/layers');
  expect(result!.fatalErrorCount).toBe(0);
  expect(faults.map(({ message }) => message).join()).toMatch(expected);
});

it.each([
  ['adapters/http/multipart.ts', "import '@remix-run/multipart-parser';", 0],
  ['adapters/http/multipart.ts', "import 'node:fs';", 1],
  ['adapters/http/request.ts', "import '@remix-run/multipart-parser';", 1],
  ['adapters/http/request.ts', "import './multipart.js';", 1],
])('keeps the multipart parser out of what is always loaded: %s, %s', async (file, code, count) => {
  const [result] = await eslint.lintText(code, { filePath: `src/${file}` });
  const faults = result!.messages.filter(({ ruleId }) => ruleId === 'no-restricted-imports');
  expect(faults).toHaveLength(count);
});

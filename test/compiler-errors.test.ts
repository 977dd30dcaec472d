import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));

function compilerErrors(source: string) {
  const file = ts.sys.resolvePath(`${root}/test/mistake.ts`);
  const { config } = ts.readConfigFile(`${root}/tsconfig.json`, (path) => ts.sys.readFile(path));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (path === file ? source : ts.sys.readFile(path));
  const program = ts.createProgram([file], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile(file))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

it("reports a handler's type mistake in a few lines, in the user's own types", () => {
  const errors = compilerErrors(`
    import * as z from 'zod';
    import { withGate, withGateAsync } from '../src/index.js';
    const schemas = { in: z.string(), out: z.object({ total: z.number() }) };
    withGate(schemas, (text) => ({ total: text }));
    withGateAsync(schemas, async (text) => ({ total: text }));
  `);
  expect(errors).toHaveLength(2);
  for (const error of errors) {
    expect(error).toContain("Type 'string' is not assignable to type 'number'");
    expect(error).not.toMatch(/\$Zod|ZodObject|overload/);
    expect(error.length, error).toBeLessThan(600);
  }
});

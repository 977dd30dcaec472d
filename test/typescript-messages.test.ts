import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));

function compile(source: string, extraOptions: ts.CompilerOptions = {}) {
  const path = ts.sys.resolvePath(`${root}/test/mistake.ts`);
  const { config } = ts.readConfigFile(`${root}/tsconfig.json`, (path) => ts.sys.readFile(path));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const host = ts.createCompilerHost(options);
  host.readFile = (each) => (each === path ? source : ts.sys.readFile(each));
  const program = ts.createProgram([path], { ...options, ...extraOptions }, host);
  return { program, file: program.getSourceFile(path)! };
}

function compilerErrors(source: string, extraOptions?: ts.CompilerOptions) {
  const { program, file } = compile(source, extraOptions);
  return program
    .getSemanticDiagnostics(file)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

/** What an editor shows as the type of each export. */
function hovers(source: string) {
  const { program, file } = compile(source);
  const checker = program.getTypeChecker();
  const flags =
    ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(file)!)
    .map((symbol) => checker.typeToString(checker.getTypeOfSymbol(symbol), file, flags));
}

it("shows a result, and a gate, in the user's own types", () => {
  const [gate, result, later] = hovers(`
    import * as z from 'zod';
    import { withGate, withGateAsync } from '../src/index.js';
    class Gone extends Error { readonly status = 410 }
    const schemas = { in: z.object({ id: z.int() }), out: z.object({ id: z.int() }) };
    export const gate = withGate(schemas, ({ id }, by: string) => (by ? { id } : new Gone()));
    export const result = gate(1, '');
    export const later = await withGateAsync(schemas, async (row) => (row.id ? row : new Gone()))(1);
  `);
  expect([result, later]).toEqual(Array(2).fill('GateResult<{ id: number; }, Gone>'));
  expect(gate).toMatch(/^Gate<unknown, GateResult<{ id: number; }, Gone>, \[by: string\], { in: /);
  expect(gate!.length).toBeLessThan(220);
});

it("offers the schema's keys in a form's state", () => {
  const [names] = hovers(`
    import * as z from 'zod';
    import { toFormAction } from '../src/adapters/action/index.js';
    import { withGate } from '../src/index.js';
    const gate = withGate({ in: z.object({ id: z.int(), title: z.string() }), out: z.void() }, () => {});
    export const fieldErrors = { ...(await toFormAction(gate)(null, new FormData())).fieldErrors! };
  `);
  expect(names).toMatch(/id\?: string\[\].*title\?: string\[\]/);
});

it('names `context` when an adapter lacks it', () => {
  const calls = [
    'toFetchHandler',
    'toNodeHandler',
    'toAction',
    'toFormAction',
    'toBullProcessor',
  ].flatMap((name) => [`${name}(gate);`, `${name}(gate, { onError() {} });`]);
  const errors = compilerErrors(`
    import * as z from 'zod';
    import { toAction, toFormAction } from '../src/adapters/action/index.js';
    import { toFetchHandler, toNodeHandler } from '../src/adapters/http/index.js';
    import { toAmqpHandler, toBullProcessor } from '../src/adapters/queue/index.js';
    import { withGate } from '../src/index.js';
    const gate = withGate({ in: z.int(), out: z.int() }, (n, user: { id: number }) => n + user.id);
    ${calls.join('\n')}
    toAmqpHandler({ ack() {}, nack() {} }, gate);
  `);
  expect(errors).toHaveLength(calls.length + 1);
  for (const error of errors)
    expect(error).toMatch(/pass the `context` option|'context' (is missing|are incompatible)/);
});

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

it('accepts `undefined` for an optional option under exactOptionalPropertyTypes', () => {
  const unset = (names: string) => `{ ${names.replace(/\w+/g, '$&: undefined,')} }`;
  const http = 'context params input respond onError status errorStatus accept maxBodyBytes';
  const source = `
    import * as z from 'zod';
    import { toAction, toFormAction } from '../src/adapters/action/index.js';
    import { toFetchHandler, toNodeHandler } from '../src/adapters/http/index.js';
    import { toAmqpHandler, toBullProcessor, toConsumer } from '../src/adapters/queue/index.js';
    import { fromForm } from '../src/form/index.js';
    import { formatGateError, withGate, type GateError } from '../src/index.js';
    const schemas = { in: z.object({ id: z.int() }), out: z.int() };
    const gate = withGate(schemas, ({ id }) => id, ${unset('onError rethrow')});
    declare const failure: GateError;
    formatGateError(failure, ${unset('maxIssues issue')});
    fromForm(schemas.in, ${unset('maxFields maxDepth')});
    toFetchHandler(gate, ${unset(http)});
    toNodeHandler(gate, ${unset(http)});
    toAction(gate, ${unset('context onError')});
    toFormAction(gate, ${unset('context onError bind omitValues')});
    toBullProcessor(gate, ${unset('onError retry')});
    toConsumer(gate, ${unset('onError retry decode maxBodyBytes')});
    toConsumer(gate, { decode: JSON.parse });
    toAmqpHandler({ ack() {}, nack() {} }, gate, ${unset('onError retry decode retryDelayMs')});
    // @ts-expect-error -- shows that the setting is on
    export const exact: { a?: string } = { a: undefined };
  `;
  expect(compilerErrors(source, { exactOptionalPropertyTypes: true })).toEqual([]);
});

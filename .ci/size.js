// Fails when `withGate` outgrows its budget in a browser bundle, or brings unused code along.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const BUDGET = 2200;

async function bundle(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    // Without this, the project's `paths` would pick the parser, not package.json.
    tsconfigRaw: {},
  });
  const [{ text }] = outputFiles;
  return {
    bytes: gzipSync(text, { level: 9 }).length,
    hasCompiler: text.includes('z.compile'),
    hasFactory: /onResult|rawInput/.test(text),
    hasMultipartParser: text.includes('MultipartParseError'),
    hasUnwrap: text.includes('GateInputError'),
  };
}

const { hasFactory } = await bundle(`
  export { FieldError, passOn, toPlainResult, withGateAsync } from 'r-gatekeeper';
  export * from 'r-gatekeeper/action';
  export * from 'r-gatekeeper/http';
  export * from 'r-gatekeeper/queue';`);
const control = await bundle("export { createGateFactory } from 'r-gatekeeper';");
if (!control.hasFactory) throw new Error('This check no longer recognizes the factory');
if (hasFactory) throw new Error('The factory is in a bundle that has only the adapters');

const withHttp = await bundle("export * from 'r-gatekeeper/http';");
const withoutHttp = await bundle(`
  export * from 'r-gatekeeper';
  export * from 'r-gatekeeper/action';
  export * from 'r-gatekeeper/form';
  export * from 'r-gatekeeper/queue';`);
if (!withHttp.hasMultipartParser) throw new Error('This check no longer recognizes the parser');
if (withoutHttp.hasMultipartParser) {
  throw new Error('The multipart parser is in a bundle without r-gatekeeper/http');
}

for (const zod of ['zod', 'zod/mini']) {
  const app = `import * as z from '${zod}';
    const schema = z.object({ id: z.uuid(), qty: z.number() });
    console.log(schema.safeParse(globalThis.input));`;
  const without = await bundle(app);
  const withGate = await bundle(`${app}
    import { withGate } from 'r-gatekeeper';
    console.log(withGate({ in: schema, out: schema }, (value) => value)(globalThis.input));`);
  const added = withGate.bytes - without.bytes;
  console.log(`withGate adds ${added} bytes to a bundle with ${zod} (budget: ${BUDGET})`);
  if (withGate.hasCompiler) console.error("Zod's compiler is in the browser bundle");
  if (withGate.hasUnwrap) console.error('`unwrap` is in a bundle that does not import it');
  if (withGate.hasFactory) console.error('The factory is in a bundle that does not import it');
  const hasUnusedCode = withGate.hasCompiler || withGate.hasUnwrap || withGate.hasFactory;
  if (added > BUDGET || hasUnusedCode) process.exitCode = 1;
}

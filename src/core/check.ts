import { createParser } from '#parser';
import type { ZodError } from 'zod';
import { assertSchema } from '../zod/schema.js';
import { largeCallsOf } from './large-input.js';
import type { Parsed } from './parser/base.js';
import { andThen, fireAndForget } from './promises.js';
import type { GateSchemas, ParseOptions } from './types.js';
import { toError } from './values.js';

type Invalid = { kind: 'input'; error: ZodError } | { kind: 'output'; error: ZodError };
type Checked = { ok: true; data: unknown } | { ok: false; error: Invalid };
type Mismatch = Invalid | { kind: 'handler'; error: Error; thrown: true };
type Check = (value: unknown, input?: unknown) => Checked | Promise<Checked>;

interface CheckOptions extends ParseOptions {
  dryRun?: (Partial<GateSchemas> & { onMismatch: (error: Mismatch) => unknown }) | undefined;
}

/**
 * Makes the function that checks one side of a gate. The check of the output also gets the input
 * of the call. A check throws or rejects only if the schema itself crashes.
 */
export function createCheck(
  side: 'in' | 'out',
  schemas: GateSchemas,
  isAsync: boolean,
  options: CheckOptions,
): Check {
  const { dryRun } = options;
  const kind = side === 'in' ? 'input' : 'output';
  const toResult = (parsed: Parsed): Checked =>
    parsed.success
      ? { ok: true, data: parsed.data }
      : { ok: false, error: { kind, error: parsed.error } };

  const checkWith = (name: string, schema: unknown): Check => {
    assertSchema(name, schema);
    const parse = createParser(schema, isAsync, options);
    const calls = largeCallsOf(schemas);
    return (value, input) => {
      const sent = side === 'in' ? value : input;
      const shortcuts = calls.size ? [...calls].map((call) => call(sent, side)) : undefined;
      const parsed = parse(value, shortcuts?.find(Boolean));
      return parsed instanceof Promise ? parsed.then(toResult) : toResult(parsed);
    };
  };

  const check = checkWith(`schemas.${side}`, (schemas as GateSchemas | undefined)?.[side]);
  if (!dryRun?.[side]) return check;

  const candidate = checkWith(`dryRun.${side}`, dryRun[side]);
  const report = (error: Mismatch): void => fireAndForget(() => dryRun.onMismatch(error));
  const tryCandidate = async (value: unknown, input: unknown): Promise<void> => {
    try {
      await andThen(candidate(value, input), (result) => result.ok || report(result.error));
    } catch (thrown) {
      report({ kind: 'handler', error: toError(thrown), thrown: true });
    }
  };
  return (value, input) =>
    andThen(check(value, input), (result) => {
      const trial = result.ok && tryCandidate(value, input);
      return trial && isAsync ? trial.then(() => result) : result;
    }) as ReturnType<Check>;
}

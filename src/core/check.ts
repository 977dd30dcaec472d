import { createParser } from '#parser';
import type { ZodError } from 'zod';
import { assertSchema } from '../zod/schema.js';
import { failWith } from './failure.js';
import type { Parsed } from './parser/base.js';
import { andThen, fireAndForget } from './promises.js';
import type { GateSchemas, ParseOptions, Side } from './types.js';
import { toError } from './values.js';

type Invalid = { kind: 'input'; error: ZodError } | { kind: 'output'; error: ZodError };
type Checked = { ok: true; data: unknown } | { ok: false; error: Invalid };
type Mismatch = Invalid | { kind: 'handler'; error: Error; thrown: true };
type Check = (value: unknown) => Checked | Promise<Checked>;
type DryRun = Partial<GateSchemas> & { onMismatch: (error: Mismatch) => unknown };

interface CheckOptions extends ParseOptions {
  dryRun?: DryRun | undefined;
}

/** Makes the function that checks one side of a gate. It throws only if the schema itself crashes. */
export function createCheck(
  side: Side,
  schemas: GateSchemas,
  isAsync: boolean,
  options: CheckOptions,
): Check {
  const { dryRun } = options;
  const toResult = (parsed: Parsed): Checked => {
    if (parsed.success) return { ok: true, data: parsed.data };
    const { error } = parsed;
    if (side === 'out') return failWith({ kind: 'output', error });
    return { ok: false, error: { kind: 'input', error } };
  };

  const checkWith = (name: string, schema: unknown): Check => {
    assertSchema(name, schema);
    const parse = createParser(schema, isAsync, options, side);
    return (value) => {
      const parsed = parse(value);
      return parsed instanceof Promise ? parsed.then(toResult) : toResult(parsed);
    };
  };

  const check = checkWith(`schemas.${side}`, (schemas as GateSchemas | undefined)?.[side]);
  if (!dryRun?.[side]) return check;
  return withDryRun(check, checkWith(`dryRun.${side}`, dryRun[side]), dryRun, isAsync);
}

/** Tries `candidate` on each value that passes `check`. The result is always that of `check`. */
function withDryRun(check: Check, candidate: Check, dryRun: DryRun, isAsync: boolean): Check {
  const report = (error: Mismatch): void => fireAndForget(() => dryRun.onMismatch(error));
  const tryCandidate = async (value: unknown): Promise<void> => {
    try {
      await andThen(candidate(value), (result) => result.ok || report(result.error));
    } catch (thrown) {
      report({ kind: 'handler', error: toError(thrown), thrown: true });
    }
  };
  return (value) =>
    andThen(check(value), (result) => {
      if (!result.ok) return result;
      const trial = tryCandidate(value);
      // In a sync gate, the trial has already ended.
      return isAsync ? trial.then(() => result) : result;
    }) as ReturnType<Check>;
}

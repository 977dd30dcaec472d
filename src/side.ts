import { createParser } from '#parser';
import type { GateResult } from './gate.js';
import { notify } from './notify.js';
import type { Parsed } from './parser/portable.js';
import { crashed } from './result.js';
import type { GateOptions, GateSchemas } from './types.js';
import { descendsFrom, isError, refuseAsync } from './values.js';
import { assertSchema, createZodError } from './zod/schema.js';

type Result = GateResult<unknown>;

/** Checks a value. It throws, or rejects, when the fault is not the value's. */
type Check = (value: unknown) => Result | Promise<Result>;

/** Makes the check of one side of a gate, with that side's dry run. */
export function createSide(
  side: keyof GateSchemas,
  schemas: GateSchemas,
  isAsync: boolean,
  options: GateOptions,
): Check {
  const { dryRun } = options;
  const kind = side === 'in' ? 'input' : 'output';
  const live = createCheck(`schemas.${side}`, (schemas as GateSchemas | undefined)?.[side]);
  if (!dryRun?.[side]) return live;

  const candidate = createCheck(`dryRun.${side}`, dryRun[side]);
  const tryCandidate = async (value: unknown): Promise<void> => {
    let result: Result | Promise<Result>;
    try {
      result = candidate(value);
      if (result instanceof Promise) result = await result;
    } catch (thrown) {
      result = crashed(thrown);
    }
    if (!result.ok) notify(dryRun.onMismatch, result.error);
  };
  return (value) => {
    const finish = (result: Result): Result | Promise<Result> => {
      const trial = result.ok && tryCandidate(value);
      return trial && isAsync ? trial.then(() => result) : result;
    };
    const result = live(value);
    return result instanceof Promise ? result.then(finish) : finish(result);
  };

  function createCheck(name: string, schema: unknown): Check {
    assertSchema(name, schema);
    const parse = createParser(schema, isAsync, options);
    const toResult = (parsed: Parsed): Result =>
      parsed.success
        ? { ok: true, data: parsed.data }
        : { ok: false, error: { kind, error: parsed.error } };

    const blameData = (cause: unknown): Result => {
      if (!isError(cause)) throw cause;
      // By its text: the class differs between Zod's ESM and CommonJS builds.
      if (!isAsync && /^Encountered Promise/.test(cause.message)) refuseAsync();
      // The exception's own message is left out, because issues go to clients.
      const reason = descendsFrom(cause, 'SyntaxError')
        ? 'Malformed text: it could not be parsed'
        : descendsFrom(cause, 'RangeError') && 'Too deep, too large or out of range';
      if (!reason) throw cause;
      const error = createZodError(schema, [{ code: 'custom', message: reason }], cause);
      return toResult({ success: false, error });
    };

    return (value) => {
      try {
        const parsed = parse(value);
        return parsed instanceof Promise ? parsed.then(toResult, blameData) : toResult(parsed);
      } catch (thrown) {
        return blameData(thrown);
      }
    };
  }
}

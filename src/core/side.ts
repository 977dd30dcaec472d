import { createParser } from '#parser';
import type { ZodError } from 'zod';
import { assertSchema, createZodError, type Schema } from '../zod/schema.js';
import type { Probe } from './large.js';
import { crashed, descendsFrom, isError, notify, refuseAsync, type Crash } from './outcome.js';
import { rejections, type Parsed } from './parser/portable.js';
import type { GateSchemas, ParseOptions } from './types.js';

type Refusal = { kind: 'input'; error: ZodError } | { kind: 'output'; error: ZodError };
type Result = { ok: true; data: unknown } | { ok: false; error: Refusal };

interface SideOptions extends ParseOptions {
  dryRun?: Partial<GateSchemas> & { onMismatch: (error: Refusal | Crash['error']) => unknown };
}

/** Checks a value. It throws, or rejects, when the fault is not the value's. */
type Check = (value: unknown, probe?: Probe) => Result | Promise<Result>;

/** Makes the check of one side of a gate, with that side's dry run. */
export function createSide(
  side: keyof GateSchemas,
  schemas: GateSchemas,
  isAsync: boolean,
  options: SideOptions,
): Check {
  const { dryRun } = options;
  const kind = side === 'in' ? 'input' : 'output';
  const live = createCheck(`schemas.${side}`, (schemas as GateSchemas | undefined)?.[side]);
  if (!dryRun?.[side]) return live;

  const candidate = createCheck(`dryRun.${side}`, dryRun[side]);
  const tryCandidate = async (value: unknown, probe?: Probe): Promise<void> => {
    let result: Result | Promise<Result> | Crash;
    try {
      result = candidate(value, probe);
      if (result instanceof Promise) result = await result;
    } catch (thrown) {
      result = crashed(thrown);
    }
    if (!result.ok) notify(dryRun.onMismatch, result.error);
  };
  return (value, probe) => {
    const finish = (result: Result): Result | Promise<Result> => {
      const trial = result.ok && tryCandidate(value, probe);
      return trial && isAsync ? trial.then(() => result) : result;
    };
    const result = live(value, probe);
    return result instanceof Promise ? result.then(finish) : finish(result);
  };

  function createCheck(name: string, schema: unknown): Check {
    assertSchema(name, schema);
    const parse = createParser(schema, isAsync, options);
    const toResult = (parsed: Parsed): Result => {
      if (parsed.success) return { ok: true, data: parsed.data };
      if (options.failFast) keepFirstField(parsed.error);
      return { ok: false, error: { kind, error: parsed.error } };
    };

    const blameData = (cause: unknown): Result =>
      toResult({ success: false, error: toDataError(cause, schema, isAsync) });

    return (value, probe) => {
      try {
        const parsed = parse(value, probe);
        return parsed instanceof Promise ? parsed.then(toResult, blameData) : toResult(parsed);
      } catch (thrown) {
        return blameData(thrown);
      }
    };
  }
}

/** The error for an exception that a parse threw, if the data is to blame. Any other is thrown on. */
function toDataError(cause: unknown, schema: Schema, isAsync: boolean): ZodError {
  if (!isError(cause) || rejections.has(cause)) throw cause;
  // By its text: the class differs between Zod's ESM and CommonJS builds.
  if (!isAsync && /^Encountered Promise/.test(cause.message)) refuseAsync();

  // The exception's own message is left out, because issues go to clients.
  let message: string;
  if (descendsFrom(cause, 'SyntaxError')) message = 'Malformed text: it could not be parsed';
  else if (descendsFrom(cause, 'RangeError')) message = 'Too deep, too large or out of range';
  else throw cause;
  return Object.assign(createZodError(schema, [{ code: 'custom', message }]), { cause });
}

// A set's items share a path, so there the next item shows by its message coming round again.
function keepFirstField({ issues }: ZodError): void {
  const [first] = issues as [ZodError['issues'][0]];
  const place = (path: PropertyKey[]): string => path.map(String).join();
  const next = issues.findIndex(
    ({ path, message }, index) =>
      index > 0 && (message === first.message || place(path) !== place(first.path)),
  );
  if (next > 0) issues.length = next;
}

import { assertOptionNames } from '../core/option-names.js';
import { isError } from '../core/values.js';
import type { GateOptions } from '../gate.js';
import type { ErrorClass } from './types.js';

// A mistake in the set-up throws when the app starts. Later, it could only skip a check silently.

export const FACTORY_OPTIONS = ['errorMap', 'rethrow', 'failFast', 'maxIssues', 'compile'];
export const GATE_OPTIONS = [...FACTORY_OPTIONS, 'onError', 'dryRun'];

/** A copy of the options without those that are `undefined`, which must not hide a default. */
export function readOptions(options: unknown, known: string[]): GateOptions {
  if (options === undefined) return {};
  assertOptionNames(options, known);
  const entries = Object.entries(options);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function assertName(name: unknown): void {
  if (typeof name !== 'string' || !name) {
    throw new TypeError("A factory's gate needs a name first: factory('name', schemas, handler)");
  }
}

/** The one argument of a method. A second step, as Express would take it, must not be dropped. */
export function onlyFunction(method: string, args: unknown[]): (call: unknown) => unknown {
  const [first] = args;
  if (args.length === 1 && typeof first === 'function') return first as () => unknown;
  throw new TypeError(`\`${method}\` takes one function. For several, call it once for each`);
}

export function assertErrorClass(value: unknown): asserts value is ErrorClass {
  const isErrorClass = typeof value === 'function' && isError(value.prototype);
  if (isErrorClass && !isBuiltIn(value)) return;
  throw new TypeError(
    '`expose` takes subclasses of Error that your app throws on purpose. ' +
      'A built-in class, such as Error or TypeError, would show bugs to clients',
  );
}

function isBuiltIn(errorClass: { name: string }): boolean {
  const source = Function.prototype.toString.call(errorClass);
  // Node writes DOMException in JavaScript.
  return /\{\s*\[native code\]\s*\}\s*$/.test(source) || errorClass.name === 'DOMException';
}

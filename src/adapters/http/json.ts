import { tagOf } from '../../core/values.js';

/** `JSON.stringify`, but it throws where that would write `{}` or `null` and lose the data. */
export function toJson(data: unknown): string {
  const json = JSON.stringify(data);
  // Afterwards, when it is known to have no circle. A replacer would take several times as long.
  assertCarried(data);
  return json;
}

function assertCarried(value: unknown): void {
  if (typeof value !== 'object') {
    if (typeof value === 'number' && !Number.isFinite(value)) refuse(String(value));
    if (typeof value === 'function' || typeof value === 'symbol') refuse(`a ${typeof value}`);
  } else if (Array.isArray(value)) {
    value.forEach(assertCarried);
  } else if (ArrayBuffer.isView(value)) {
    // Before `toJSON`, with which a Buffer would become a list of numbers.
    refuse('bytes');
  } else if (value && typeof (value as { toJSON?: unknown }).toJSON !== 'function') {
    // Map, Set, File and their like all have a tag.
    const tag = tagOf(value);
    if (tag) refuse(`a ${tag}`);
    if (isNodeStream(value)) refuse('a stream');
    for (const key in value) assertCarried(value[key as keyof object]);
  }
}

function refuse(what: string): never {
  throw new TypeError(`The output holds ${what}, which JSON cannot carry`);
}

export function isNodeStream(value: object): boolean {
  return typeof (value as { pipe?: unknown }).pipe === 'function' && Symbol.asyncIterator in value;
}

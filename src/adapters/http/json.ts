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
  } else if (value && typeof (value as { toJSON?: unknown }).toJSON !== 'function') {
    // Map, Set, File, typed arrays and their like all have a tag.
    const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    if (tag) refuse(`a ${tag}`);
    for (const key in value) assertCarried(value[key as keyof object]);
  }
}

function refuse(what: string): never {
  throw new TypeError(`The output holds ${what}, which JSON cannot carry`);
}

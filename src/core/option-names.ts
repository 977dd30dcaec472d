/** Throws for an unknown option. It may be a misspelled one, whose check would be skipped silently. */
export function assertOptionNames(options: unknown, known: string[]): asserts options is object {
  if (typeof options !== 'object' || !options) throw new TypeError('The options must be an object');
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new TypeError(`There is no option \`${name}\` here. Choose from ${known.join(', ')}`);
  }
}

import { BadInput } from './bad-input.js';

export function parseJson(text: string): unknown {
  const json = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  try {
    return JSON.parse(json);
  } catch (cause) {
    // Clients see this message. The engine's own quotes the body, and often has no position.
    const position = findErrorPosition(json);
    const reason = position === json.length ? ': it ends early' : '';
    throw new BadInput(`Malformed JSON at position ${position}${reason}`, { cause });
  }
}

const SPACE = /[ \t\n\r]*/y;
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string
const PLAIN_CHARACTERS = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(["\\/bfnrt]|u[\da-fA-F]{4})/y;
const START_OF_ESCAPE = /\\(u[\da-fA-F]{0,3})?/y;
const INTEGER = /0|[1-9]\d*/y;
const DIGITS = /\d+/y;
const EXPONENT = /[eE][+-]?/y;

/** The position of the first character that is not valid JSON. */
function findErrorPosition(json: string): number {
  let at = 0;
  // Each of these advances past what it reads, and returns whether that was complete.
  const match = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    const isFound = pattern.test(json);
    if (isFound) at = pattern.lastIndex;
    return isFound;
  };
  const character = (expected: string): boolean => json[at] === expected && ++at > 0;
  const mark = (expected: string): boolean => match(SPACE) && character(expected);
  const string = (): boolean => {
    if (!mark('"')) return false;
    do match(PLAIN_CHARACTERS);
    while (match(ESCAPE));
    return !match(START_OF_ESCAPE) && character('"');
  };
  const number = (): boolean => {
    character('-');
    if (!match(INTEGER)) return false;
    if (character('.') && !match(DIGITS)) return false;
    return !match(EXPONENT) || match(DIGITS);
  };
  const scalar = (): boolean => {
    const word = ['true', 'false', 'null'].find((each) => each[0] === json[at]);
    if (word) return [...word].every(character);
    return json[at] === '"' ? string() : number();
  };

  /** The closing bracket of each open array or object. */
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === '}' && !(string() && mark(':'))) return at;
    if (mark('[') || mark('{')) {
      const closer = json[at - 1] === '[' ? ']' : '}';
      if (!mark(closer) && closers.push(closer)) continue;
    } else if (!scalar()) {
      return at;
    }
    while (closers.length && mark(closers.at(-1) as string)) closers.pop();
    match(SPACE);
    if (!closers.length || !character(',')) return at;
  }
}

// Finds where a text stops being JSON. It runs only after `JSON.parse` has failed.

const SPACE = /[ \t\n\r]*/y;
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string
const PLAIN_CHARACTERS = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(["\\/bfnrt]|u[\da-fA-F]{4})/y;
const START_OF_ESCAPE = /\\(u[\da-fA-F]{0,3})?/y;
const INTEGER = /0|[1-9]\d*/y;
const DIGITS = /\d+/y;
const EXPONENT = /[eE][+-]?/y;

/** Each function below moves `at` past what it reads, and returns whether that was complete. */
interface Cursor {
  json: string;
  at: number;
}

/** The position of the first character that is not valid JSON. */
export function findErrorPosition(json: string): number {
  const cursor: Cursor = { json, at: 0 };
  // The closing bracket of each open array or object. A recursive reader could overflow the stack.
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === '}' && !readKey(cursor)) return cursor.at;
    const closer = readOpener(cursor);
    if (closer && !readMark(cursor, closer)) {
      closers.push(closer);
      continue;
    }
    if (!closer && !readScalar(cursor)) return cursor.at;
    if (!readToNextValue(cursor, closers)) return cursor.at;
  }
}

/** Reads an opening bracket, if there is one, and returns the bracket that will close it. */
function readOpener(cursor: Cursor): string | undefined {
  if (readMark(cursor, '[')) return ']';
  return readMark(cursor, '{') ? '}' : undefined;
}

/** Reads the closing brackets after a value, and then a comma. */
function readToNextValue(cursor: Cursor, closers: string[]): boolean {
  while (closers.length && readMark(cursor, closers.at(-1) as string)) closers.pop();
  readPattern(cursor, SPACE);
  return closers.length > 0 && readCharacter(cursor, ',');
}

function readKey(cursor: Cursor): boolean {
  return readString(cursor) && readMark(cursor, ':');
}

function readScalar(cursor: Cursor): boolean {
  const first = cursor.json[cursor.at];
  const word = ['true', 'false', 'null'].find((each) => each[0] === first);
  if (word) return [...word].every((letter) => readCharacter(cursor, letter));
  return first === '"' ? readString(cursor) : readNumber(cursor);
}

function readString(cursor: Cursor): boolean {
  if (!readMark(cursor, '"')) return false;
  do {
    readPattern(cursor, PLAIN_CHARACTERS);
  } while (readPattern(cursor, ESCAPE));
  const hasBrokenEscape = readPattern(cursor, START_OF_ESCAPE);
  return !hasBrokenEscape && readCharacter(cursor, '"');
}

function readNumber(cursor: Cursor): boolean {
  readCharacter(cursor, '-');
  if (!readPattern(cursor, INTEGER)) return false;
  if (readCharacter(cursor, '.') && !readPattern(cursor, DIGITS)) return false;
  return !readPattern(cursor, EXPONENT) || readPattern(cursor, DIGITS);
}

/** Reads a character that may have space before it. */
function readMark(cursor: Cursor, expected: string): boolean {
  readPattern(cursor, SPACE);
  return readCharacter(cursor, expected);
}

function readCharacter(cursor: Cursor, expected: string): boolean {
  const isFound = cursor.json[cursor.at] === expected;
  if (isFound) cursor.at++;
  return isFound;
}

function readPattern(cursor: Cursor, pattern: RegExp): boolean {
  pattern.lastIndex = cursor.at;
  const isFound = pattern.test(cursor.json);
  if (isFound) cursor.at = pattern.lastIndex;
  return isFound;
}

/** The maximum length of a message that a client gets. */
export const MAX_MESSAGE = 500;

/** Any value as text of at most `max` characters. */
export function cut(value: unknown, max: number): string {
  let text: string;
  try {
    text = String(value);
  } catch {
    text = '(unprintable)';
  }
  // Half of a surrogate pair would not survive being encoded as UTF-8.
  return text.length > max ? `${text.slice(0, max - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** Like `cut`, but it writes the value as JSON if it can. */
export function cutAsJson(value: unknown, max: number): string {
  try {
    return cut(JSON.stringify(value) ?? value, max);
  } catch {
    return cut(value, max);
  }
}

/** Escapes characters that could start a log line, control a terminal or reverse the text. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) =>
    character < ' '
      ? JSON.stringify(character).slice(1, -1)
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A path as a form would name it: `items[0].qty`. */
export function formatPath(path: readonly (string | number)[]): string {
  return path
    .map((key, index) => {
      if (typeof key === 'number' || (index > 0 && /^$|[.[]/.test(key))) return `[${key}]`;
      return index > 0 ? `.${key}` : key;
    })
    .join('');
}

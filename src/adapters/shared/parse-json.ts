import { BadInput } from './bad-input.js';

// These are V8's messages. The patterns are anchored, because its other messages quote the body.
const POSITION = / JSON at position (\d+)(?: \(line \d+ column \d+\))?$/;
const EARLY_END = /^Unexpected end of JSON input$/;

export function parseJson(text: string): unknown {
  const json = text.startsWith('\ufeff') ? text.slice(1) : text;
  try {
    return JSON.parse(json);
  } catch (cause) {
    throw new BadInput(describeSyntaxError(cause as SyntaxError, json), { cause });
  }
}

/** Clients see this message, so it takes only the position from the engine's own. */
function describeSyntaxError({ message }: SyntaxError, json: string): string {
  const position = POSITION.exec(message)?.[1];
  const endsEarly = EARLY_END.test(message) || Number(position) === json.length;
  const where = position ? ` at position ${position}` : '';
  const why = endsEarly ? ': it ends early' : '';
  return `Malformed JSON${where}${why}`;
}

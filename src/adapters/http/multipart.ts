import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import type { Bytes } from '../shared/bytes.js';
import { withQuotedNames } from './disposition.js';

type MultipartField = [name: string, value: FormDataEntryValue];

/** Reads a multipart body with the platform's own parser. */
export async function parseMultipart(bytes: Bytes, type: string): Promise<FormEntries> {
  let fields: MultipartField[];
  try {
    fields = await parseByPlatform(bytes, type);
  } catch (refusal) {
    const boundary = boundaryIn(type);
    const quoted = boundary && withQuotedNames(bytes, boundary);
    if (!quoted) throw refusal;
    return markInvalidText(await parseByPlatform(quoted, type), quoted, type);
  }
  return markInvalidText(fields, bytes, type);
}

/** The boundary that a Content-Type declares. */
export function boundaryIn(contentType: string): string | undefined {
  return /;\s*boundary="?([^";]+)/i.exec(contentType)?.[1];
}

async function parseByPlatform(bytes: Bytes, type: string): Promise<MultipartField[]> {
  try {
    return [...(await new Response(bytes, { headers: { 'content-type': type } }).formData())];
  } catch (cause) {
    throw new BadInput('Malformed multipart body', { cause });
  }
}

/** Invalid bytes affect only their own field, because the schema may not use that field. */
async function markInvalidText(
  fields: MultipartField[],
  bytes: Bytes,
  type: string,
): Promise<FormEntries> {
  if (!fields.some(hasReplacement)) return fields;

  // The platform replaces invalid bytes with U+FFFD. To find those, mask each U+FFFD that was really
  // sent, and parse again.
  const masked = new Uint8Array(bytes);
  for (let at = masked.indexOf(0xef); at >= 0; at = masked.indexOf(0xef, at + 1)) {
    if (masked[at + 1] === 0xbf && masked[at + 2] === 0xbd) masked[at + 2] = 0xbc;
  }
  const isInvalid = (await parseByPlatform(masked, type)).map(hasReplacement);
  const fault = new BadText('The text is not valid UTF-8');
  return fields.map(([name, value], index) => [name, isInvalid[index] ? fault : value]);
}

function hasReplacement([name, value]: MultipartField): boolean {
  return (name + (typeof value === 'string' ? value : value.name)).includes('\ufffd');
}

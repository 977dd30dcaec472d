import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import type { Bytes } from '../shared/bytes.js';
import { withBrowserDispositions } from './disposition.js';
import { hasClosingBoundary, hasMoreParts } from './part-headers.js';

type MultipartField = [name: string, value: FormDataEntryValue];

const MALFORMED = 'Malformed multipart body';

// React adds a few hidden fields to a form, and those do not count toward its limit.
const SPARE_PARTS = 100;

// The shortest part has about a third of this.
const USUAL_PART_BYTES = 128;

/** Reads a multipart body with the platform's own parser. */
export async function parseMultipart(
  bytes: Bytes,
  type: string,
  maxFields: number,
): Promise<FormEntries> {
  const boundary = boundaryIn(type);
  if (boundary && hasTooManyParts(bytes, boundary, maxFields)) {
    if (!hasClosingBoundary(bytes, boundary)) throw new BadInput(MALFORMED);
    // Blanks stand in for the parts, so that the form's own limit decides, as for any form.
    return Array.from({ length: Math.max(maxFields, 0) + 1 }, () => ['', '']);
  }
  let fields: MultipartField[];
  try {
    fields = await parseByPlatform(bytes, type);
  } catch (refusal) {
    const rewritten = boundary && withBrowserDispositions(bytes, boundary);
    if (!rewritten) throw refusal;
    return markInvalidText(await parseByPlatform(rewritten, type), rewritten, type);
  }
  return markInvalidText(fields, bytes, type);
}

/** The boundary that a Content-Type declares. */
export function boundaryIn(contentType: string): string | undefined {
  const [, quoted, bare] = /;\s*boundary=(?:"((?:[^"\\]|\\.)+)|([^";,]+))/i.exec(contentType) ?? [];
  return quoted?.replace(/\\(.)/g, '$1') ?? bare?.trimEnd();
}

/** The platform's parser has no limit, and takes seconds for a few hundred thousand tiny files. */
function hasTooManyParts(bytes: Bytes, boundary: string, maxFields: number): boolean {
  const maxParts = maxFields + SPARE_PARTS;
  // A shorter body is not worth a count.
  const isLong = bytes.length > maxParts * USUAL_PART_BYTES;
  return isLong && hasMoreParts(bytes, boundary, maxParts);
}

async function parseByPlatform(bytes: Bytes, type: string): Promise<MultipartField[]> {
  try {
    return [...(await new Response(bytes, { headers: { 'content-type': type } }).formData())];
  } catch (cause) {
    throw new BadInput(MALFORMED, { cause });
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

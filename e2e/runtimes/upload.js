import { withGateAsync } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import * as z from 'zod';

const Form = z.strictObject({
  title: z.string(),
  größe: z.int().optional(),
  tags: z.array(z.string()),
  note: z.string(),
  files: z.array(z.file()),
});

async function describeFile(file) {
  const digest = await crypto.subtle.digest('SHA-256', await file.arrayBuffer());
  return { name: file.name, type: file.type, sha256: [...new Uint8Array(digest)] };
}

/** Answers with the fields that it got. */
const echo = withGateAsync({ in: Form, out: z.unknown() }, async (form) => ({
  ...form,
  files: await Promise.all(form.files.map(describeFile)),
}));

export const fetchHandler = toFetchHandler(echo, { accept: ['form'] });
export const nodeHandler = toNodeHandler(echo, { accept: ['form'] });

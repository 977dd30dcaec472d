import type { RawIssue } from '../zod/schema.js';
import type { Cause } from './causes.js';
import type { FieldType } from './field.js';

/** The state while one form is read. */
export interface Reading {
  path: PropertyKey[];
  issues: RawIssue[];
  /** The missing objects that are being filled in. It stops a recursive schema from looping. */
  filling: FieldType[];
  causes: Cause[];
  /** Whether the current field, or an object or list around it, has a `.catch()`. */
  hasFallback: boolean;
  maxFields: number;
  /** How many unticked checkboxes have been filled in. */
  gaps: number;
}

export function refuse(message: string, { path, issues }: Reading): undefined {
  issues.push({ code: 'custom', message, path: [...path] });
}

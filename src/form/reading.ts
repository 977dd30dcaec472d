import type { RawIssue } from '../zod/schema.js';
import type { Cause } from './causes.js';
import type { FieldType } from './field.js';

/** The state of one form's reading. */
export interface Reading {
  path: PropertyKey[];
  issues: RawIssue[];
  /** The absent objects that are being filled in, so that one that holds itself has an end. */
  filling: Set<FieldType>;
  causes: Cause[];
  maxFields: number;
  /** How many unticked checkboxes have been filled in. */
  gaps: number;
}

export function refuse(message: string, { path, issues }: Reading): undefined {
  issues.push({ code: 'custom', message, path: [...path] });
}

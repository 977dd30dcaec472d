import type { RawIssue } from '../zod/schema.js';
import type { Cause } from './causes.js';
import type { Field, FieldType } from './field.js';
import type { FormNode, FormTree } from './tree.js';

/** What was sent, and which names were read as lists. A form action refills its form from this. */
export interface FormLayout {
  root: FormNode;
  /** False if the form is over a limit, so that `root` lacks some of what was sent. */
  isComplete: boolean;
  /** The names whose values were read as a list. */
  lists: Set<FormNode>;
  /** For each list that was sent with indexes, those in the order that the schema gets its rows. */
  rowKeys: Map<FormNode, string[]>;
}

/** The state while one form is read. */
export interface Reading {
  layout: FormLayout;
  path: PropertyKey[];
  issues: RawIssue[];
  /** The missing objects that are being filled in. It stops a recursive schema from looping. */
  filling: FieldType[];
  causes: Cause[];
  /** The fields along `path`: first the whole form, and last the current field. */
  fields: Field[];
  maxFields: number;
  /** Whether it is an adapter's query, where a missing boolean is not an unticked checkbox. */
  isQuery: boolean;
  /** How many unticked checkboxes have been filled in. */
  gaps: number;
}

export function createLayout({ root, limitIssue }: FormTree): FormLayout {
  return { root, isComplete: !limitIssue, lists: new Set(), rowKeys: new Map() };
}

/** Records the message to show if the schema refuses the current field with a default one. */
export function addCause(message: string, { path, causes }: Reading): void {
  causes.push({ path: [...path], message });
}

export function refuse(message: string, { path, issues }: Reading): undefined {
  issues.push({ code: 'custom', message, path: [...path] });
}

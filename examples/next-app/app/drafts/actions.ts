'use server';

import { revalidatePath } from 'next/cache';
import { redirect } from 'next/navigation';
import { PublicError } from 'r-gatekeeper';
import { toAction, toFormAction } from 'r-gatekeeper/action';
import * as z from 'zod';
import { appGate } from '../../../orders/app-gate';
import type { User } from '../../../orders/context';
import { currentContext } from '../session';
import { drafts } from './store';

const Id = z.object({ id: z.int() });

// A bound id comes from the client, like any field, so each handler checks whose draft it is.
function ownDraft(id: number, user: User) {
  const draft = drafts.get(id);
  if (draft?.owner === user.name) return draft;
  return new PublicError('That draft is not yours', { code: 'not_yours' });
}

const editDraft = appGate(
  'editDraft',
  { in: Id.extend({ text: z.string().min(1, 'Write something').max(20) }), out: z.string() },
  ({ id, text }, { user }) => {
    const draft = ownDraft(id, user);
    if (draft instanceof Error) return draft;
    draft.text = text;
    return text;
  },
);

const deleteDraft = appGate('deleteDraft', { in: Id, out: z.void() }, ({ id }, { user }) => {
  const draft = ownDraft(id, user);
  if (draft instanceof Error) return draft;
  if (draft.isLocked) return new PublicError('That draft is locked', { code: 'locked' });
  drafts.delete(id);
});

// Without this, the browser goes on showing the pages that it has already loaded.
const revalidateDrafts = () => revalidatePath('/drafts', 'layout');

const tryToEdit = toFormAction(editDraft, { context: currentContext, bind: ['id'] });

export async function edit(...args: Parameters<typeof tryToEdit>) {
  const state = await tryToEdit(...args);
  if (state.ok) revalidateDrafts();
  return state;
}

const tryToRemove = toAction(deleteDraft, { context: currentContext });

/** A plain form ignores what its action returns, so a failure goes in the address, as its code. */
export async function remove(id: number) {
  const result = await tryToRemove({ id });
  if (result.ok) revalidateDrafts();
  redirect(result.ok ? '/drafts' : `/drafts?failed=${result.error.code ?? 'other'}`);
}

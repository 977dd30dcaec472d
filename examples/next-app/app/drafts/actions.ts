'use server';

import { redirect } from 'next/navigation';
import { withGate } from 'r-gatekeeper';
import { toAction, toFormAction } from 'r-gatekeeper/action';
import * as z from 'zod';
import type { Caller } from '../../../orders/caller';
import { currentUser } from '../session';
import { drafts } from './store';

class NotYours extends Error {
  readonly code = 'not_yours';
}
class Locked extends Error {
  readonly code = 'locked';
}

const Id = z.object({ id: z.int() });

// A bound id comes from the client, like any field, so each handler checks whose draft it is.
function ownDraft(id: number, user: Caller) {
  const draft = drafts.get(id);
  return draft?.owner === user.name ? draft : new NotYours('That draft is not yours');
}

const editDraft = withGate(
  { in: Id.extend({ text: z.string().min(1, 'Write something').max(20) }), out: z.string() },
  ({ id, text }, user: Caller) => {
    const draft = ownDraft(id, user);
    if (draft instanceof Error) return draft;
    draft.text = text;
    return text;
  },
);

const deleteDraft = withGate({ in: Id, out: z.void() }, ({ id }, user: Caller) => {
  const draft = ownDraft(id, user);
  if (draft instanceof Error) return draft;
  if (draft.isLocked) return new Locked('That draft is locked');
  drafts.delete(id);
});

export const edit = toFormAction(editDraft, { context: currentUser, bind: ['id'] });

const tryToRemove = toAction(deleteDraft, { context: currentUser });

/** A plain form ignores what its action returns, so a failure goes in the address, as its code. */
export async function remove(id: number) {
  const result = await tryToRemove({ id });
  redirect(result.ok ? '/drafts' : `/drafts?failed=${result.error.code ?? 'other'}`);
}

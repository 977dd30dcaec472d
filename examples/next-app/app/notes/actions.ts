'use server';

import { toAction } from 'r-gatekeeper/action';
import { currentContext } from '../session';
import { quotePrints, starNote, starNoteAsAdmin } from './gates';

export const star = toAction(starNote, { context: currentContext });
export const starAsAdmin = toAction(starNoteAsAdmin, { context: currentContext });
export const quote = toAction(quotePrints);

'use server';

import { toAction } from 'r-gatekeeper/action';
import { currentUser, requireAdmin } from '../session';
import { quotePrints, starNote } from './gates';

export const star = toAction(starNote, { context: currentUser });
export const starAsAdmin = toAction(starNote, { context: requireAdmin });
export const quote = toAction(quotePrints);

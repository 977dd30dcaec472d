import { cookies, headers } from 'next/headers';
import { languageIn } from '../../orders/language';
import { contextFor } from '../../orders/sessions';

/** Stands in for real authentication: the cookie is the user's name. The gates' steps decide. */
export async function currentContext() {
  const name = (await cookies()).get('user')?.value;
  return contextFor(name, languageIn((await headers()).get('accept-language')));
}

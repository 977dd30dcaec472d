import { cookies, headers } from 'next/headers';
import { notFound, redirect } from 'next/navigation';
import { languageIn, type Caller } from '../../orders/caller';
import { callerNamed } from '../../orders/sessions';

/** Stands in for real authentication: the cookie is the user's name. */
export async function currentUser(): Promise<Caller | Error> {
  const name = (await cookies()).get('user')?.value;
  const language = languageIn((await headers()).get('accept-language'));
  return name ? callerNamed(name, language) : new Error('Sign in first');
}

export async function requireAdmin(): Promise<Caller> {
  const user = await currentUser();
  if (user instanceof Error) redirect('/sign-in');
  if (user.role !== 'admin') notFound();
  return user;
}

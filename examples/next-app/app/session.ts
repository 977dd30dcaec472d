import { cookies } from 'next/headers';
import { notFound, redirect } from 'next/navigation';

export interface User {
  name: string;
}

/** Stands in for real authentication: the cookie is the user's name. */
export async function currentUser(): Promise<User | Error> {
  const name = (await cookies()).get('user')?.value;
  return name ? { name } : new Error('Sign in first');
}

export async function requireAdmin(): Promise<User> {
  const user = await currentUser();
  if (user instanceof Error) redirect('/sign-in');
  if (user.name !== 'admin') notFound();
  return user;
}

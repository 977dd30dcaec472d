import { cookies } from 'next/headers';
import { redirect } from 'next/navigation';
import { withGateAsync } from 'r-gatekeeper';
import { fromForm } from 'r-gatekeeper/form';
import * as z from 'zod';

const startSession = withGateAsync(
  { in: fromForm(z.object({ name: z.enum(['guest', 'admin']) })), out: z.void() },
  async ({ name }) => {
    (await cookies()).set('user', name, { httpOnly: true });
    redirect('/notes');
  },
);

async function signIn(form: FormData) {
  'use server';
  await startSession(form);
}

export default function Page() {
  return (
    <form action={signIn}>
      <h1>Sign in</h1>
      <button name="name" value="guest">
        As a guest
      </button>
      <button name="name" value="admin">
        As the admin
      </button>
    </form>
  );
}

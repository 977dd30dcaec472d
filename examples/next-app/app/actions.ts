'use server';

import { redirect } from 'next/navigation';
import { FieldError, withGateAsync } from 'r-gatekeeper';
import { toFormAction } from 'r-gatekeeper/action';
import * as z from 'zod';

const SignUp = z.object({
  name: z.string().trim().min(1, 'Enter your name'),
  email: z.email('Enter an email address'),
  age: z.int('Enter your age in years').min(18, 'You must be 18 or over'),
  topics: z.array(z.enum(['tea', 'coffee', 'cocoa'])).min(1, 'Pick at least one'),
  address: z.object({
    street: z.string().min(1, 'Enter a street'),
    city: z.string().min(1, 'Enter a city'),
  }),
  photo: z.file().max(500_000, 'At most 500 kB').optional(),
  password: z.string().min(8, 'Use 8 characters or more'),
  news: z.boolean(),
});

const createAccount = withGateAsync({ in: SignUp, out: z.void() }, async (account) => {
  const { name, email, age, topics, address, photo, news } = account;
  // Two addresses stand in for what a database might do.
  if (email === 'taken@example.com') return new FieldError('email', `Already taken, ${name}`);
  if (email === 'crash@example.com') throw new Error('Database password rejected');
  const summary = [name, age, topics.join('+'), address.city, photo?.name ?? 'no photo', news];
  redirect(`/welcome?${new URLSearchParams({ summary: summary.join(', ') })}`);
});

export const signUp = toFormAction(createAccount);

'use client';

import { useRouter } from 'next/navigation';
import { Fragment, type ReactNode } from 'react';

/**
 * Resets its children each time that a link opens the page. With Cache Components, Next.js only
 * hides a page that the user leaves, so a form would come back with its old values and errors.
 */
export function Fresh({ children }: { children: ReactNode }) {
  return <Fragment key={useRouter().bfcacheId}>{children}</Fragment>;
}

import Link from 'next/link';
import type { ReactNode } from 'react';
import './style.css';

export const metadata = { title: 'r-gatekeeper with Next.js' };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>
        <nav>
          <Link href="/">Sign up</Link>
          <Link href="/sign-in">Sign in</Link>
          <Link href="/orders">Order</Link>
          <Link href="/notes">Notes</Link>
          <Link href="/drafts">Drafts</Link>
        </nav>
        <main>{children}</main>
      </body>
    </html>
  );
}

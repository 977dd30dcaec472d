'use client';

import type { PlainResult } from 'r-gatekeeper';
import { useState, useTransition } from 'react';
import { quote, star, starAsAdmin } from './actions';

export function NoteButtons() {
  const [result, setResult] = useState<PlainResult<string | number>>();
  const [, startTransition] = useTransition();

  const button = (label: string, act: () => Promise<PlainResult<string | number>>) => (
    <button onClick={() => startTransition(async () => setResult(await act()))}>{label}</button>
  );

  return (
    <div className="stack">
      <h1>Notes</h1>
      {button('Star a note', () => star({ id: 1 }))}
      {button('Star a missing note', () => star({ id: 2 }))}
      {button('Star with a bad id', () => star({ id: -1 }))}
      {button('Star as the admin', () => starAsAdmin({ id: 1 }))}
      {button('Quote two prints', () => quote({ copies: 2 }))}
      <output>{result && (result.ok ? result.data : result.error.message)}</output>
    </div>
  );
}

'use client';

import type { FormState } from 'r-gatekeeper/action';
import { useActionState } from 'react';

type State = FormState<string>;

interface Props {
  save: (state: State, form: FormData) => Promise<State>;
  text: string;
}

export function EditForm({ save, text }: Props) {
  const [state, action, pending] = useActionState(save, null);
  return (
    <form action={action}>
      <h1>Edit a draft</h1>
      <label>
        Text
        <textarea
          name="text"
          maxLength={20}
          rows={4}
          defaultValue={state?.values?.text ?? state?.data ?? text}
        />
      </label>
      <p id="form-error" role="alert" className="error">
        {state?.fieldErrors?.text?.join('. ') ?? state?.error?.message}
      </p>
      <button disabled={pending}>Save</button>
      <output>{state?.ok && `Saved ${state.data.length} characters`}</output>
    </form>
  );
}

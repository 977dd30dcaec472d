'use client';

import { useActionState, type ReactNode } from 'react';
import { signUp } from './actions';

export function SignUpForm() {
  const [state, action, pending] = useActionState(signUp, null);

  const control = (name: string) => ({
    name,
    'aria-invalid': Boolean(state?.fieldErrors?.[name]),
    'aria-describedby': `${name}-error`,
  });

  const field = (label: string, name: string, input?: ReactNode) => (
    <div>
      <label>
        {label}
        {input ?? <input {...control(name)} defaultValue={state?.values?.[name]} />}
      </label>
      <p id={`${name}-error`} className="error">
        {state?.fieldErrors?.[name]?.join('. ')}
      </p>
    </div>
  );

  const topics = state?.values?.topics;
  return (
    <form action={action} noValidate>
      {field('Name', 'name')}
      {field('Email', 'email')}
      {field(
        'Age',
        'age',
        <input {...control('age')} type="number" defaultValue={state?.values?.age} />,
      )}
      {field(
        'Topics',
        'topics',
        // React reads a select's default only when it mounts, so the key has to change with it.
        <select {...control('topics')} multiple size={3} key={String(topics)} defaultValue={topics}>
          <option>tea</option>
          <option>coffee</option>
          <option>cocoa</option>
        </select>,
      )}
      <fieldset>
        <legend>Address</legend>
        {field('Street', 'address.street')}
        {field('City', 'address.city')}
      </fieldset>
      {field('Photo (optional)', 'photo', <input {...control('photo')} type="file" />)}
      {field('Password', 'password', <input {...control('password')} type="password" />)}
      <label>
        <input name="news" type="checkbox" defaultChecked={state?.values?.news === 'on'} />
        Send me news
      </label>
      <p id="form-error" role="alert" className="error">
        {state?.formErrors?.join('. ')}
      </p>
      <button disabled={pending}>Create account</button>
    </form>
  );
}

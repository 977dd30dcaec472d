'use client';

import { useActionState } from 'react';
import { order } from './actions';

export function OrderForm() {
  const [state, action, pending] = useActionState(order, null);

  const field = (label: string, name: string) => (
    <div>
      <label>
        {label}
        <input name={name} defaultValue={state?.values?.[name]} />
      </label>
      <p id={`${name}-error`} className="error">
        {state?.fieldErrors?.[name]?.join('. ')}
      </p>
    </div>
  );

  return (
    <form action={action}>
      <h1>New order</h1>
      {field('Product, such as tea', 'items[0].sku')}
      {field('Quantity', 'items[0].qty')}
      {field('Your reference (optional)', 'reference')}
      <p id="form-error" role="alert" className="error">
        {state?.formErrors?.join('. ')}
      </p>
      <button disabled={pending}>Order</button>
    </form>
  );
}

// Exits with 0 for a success, 2 for a mistake in the arguments, and 1 for any other failure.
import { parseArgs } from 'node:util';
import { toAction } from 'r-gatekeeper/action';
import { createOrder } from '../orders/gates.ts';
import { localContext } from '../orders/sessions.ts';

function readOptions() {
  const text = { type: 'string' } as const;
  try {
    return parseArgs({ options: { sku: text, qty: text, reference: text } }).values;
  } catch (error) {
    console.error((error as Error).message);
    process.exit(2);
  }
}

// A form, so that the text is converted to the schema's types.
const form = new FormData();
for (const [name, value] of Object.entries(readOptions())) {
  form.set(name === 'reference' ? name : `items[0].${name}`, value);
}

const result = await toAction(createOrder, { context: localContext })(form);
console.log(JSON.stringify(result));
if (!result.ok) process.exitCode = result.error.kind === 'input' ? 2 : 1;

import { buffer } from 'node:stream/consumers';
import { withGate } from 'r-gatekeeper';
import { toFormAction } from 'r-gatekeeper/action';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { launchBrowser } from './support/browser.js';
import { bundle } from './support/bundle.js';
import { listen } from './support/servers.js';

// React resets a form after each submit, so what it then shows comes from the action's `values`.
const PAGE = `
  import { useActionState } from 'react';
  import { createRoot } from 'react-dom/client';

  const saved = { title: 'Tea', isPublic: true, tags: ['home'], maxTokens: 50, confirm: '' };
  const save = async (_state, body) => (await fetch('/', { method: 'POST', body })).json();

  function EditForm() {
    const [state, action] = useActionState(save, null);
    const shown = (name) => state?.values?.[name] ?? saved[name];
    return (
      <form action={action}>
        <input name="title" defaultValue={shown('title')} />
        <input name="maxTokens" defaultValue={shown('maxTokens')} />
        <input name="confirm" type="password" defaultValue={shown('confirm')} />
        <input name="isPublic" type="checkbox" defaultChecked={!!shown('isPublic')} />
        <input name="tags" type="checkbox" value="home" defaultChecked={shown('tags').includes('home')} />
        <button>Save</button>
        <output>{state && (state.ok ? 'Saved' : state.fieldErrors.title)}</output>
      </form>
    );
  }
  createRoot(document.querySelector('main')).render(<EditForm />);
`;

const Edit = z.object({
  id: z.int(),
  title: z.string().min(1, 'Enter a title'),
  maxTokens: z.int(),
  confirm: z.string(),
  isPublic: z.boolean(),
  tags: z.array(z.string()),
});

it('keeps an unticked box and an emptied list after a failed submit', async () => {
  const edits: unknown[] = [];
  const gate = withGate({ in: Edit, out: z.void() }, (edit) => void edits.push(edit));
  const action = toFormAction(gate, { bind: ['id'] });
  const url = await listen(async (request, response) => {
    if (request.method !== 'POST') {
      response.setHeader('content-type', 'text/html').end('<main></main>');
      return;
    }
    const headers = { 'content-type': request.headers['content-type']! };
    const form = await new Response(new Uint8Array(await buffer(request)), { headers }).formData();
    response.end(JSON.stringify(await action(7, null, form)));
  });
  const stdin = { contents: PAGE, resolveDir: import.meta.dirname, loader: 'jsx' } as const;
  const content = await bundle(PAGE, { stdin, jsx: 'automatic', format: 'iife' });
  const page = await (await launchBrowser()).newPage();
  await page.goto(url);
  await page.addScriptTag({ content });

  await page.fill('[name=title]', '');
  await page.fill('[name=maxTokens]', '99');
  await page.fill('[name=confirm]', 'hunter2');
  await page.uncheck('[name=isPublic]');
  await page.uncheck('[name=tags]');
  await page.click('button');
  await page.getByText('Enter a title').waitFor();
  expect(await page.locator(':checked').count()).toBe(0);

  await page.fill('[name=title]', 'Coffee');
  await page.click('button');
  await page.getByText('Saved').waitFor();
  expect(edits).toEqual([
    { id: 7, title: 'Coffee', maxTokens: 99, confirm: '', isPublic: false, tags: [] },
  ]);
});

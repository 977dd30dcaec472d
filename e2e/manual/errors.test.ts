import * as svelte from '@sveltejs/kit';
import * as tanstack from '@tanstack/router-core';
import { withGateAsync } from 'r-gatekeeper';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';

// The code of docs/errors.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

it("lets SvelteKit's and TanStack's control flow through, and no crash", async () => {
  const { forSvelteKit, forTanStack } = await load('errors', 'rethrow');
  const through = (options: object, signal: () => unknown) =>
    withGateAsync({ in: z.any(), out: z.any() }, async () => Promise.reject(signal()), options)(1);
  await expect(through(forSvelteKit, () => svelte.redirect(303, '/'))).rejects.toSatisfy(
    svelte.isRedirect,
  );
  await expect(through(forSvelteKit, () => svelte.error(404))).rejects.toMatchObject({
    status: 404,
  });
  await expect(through(forTanStack, () => tanstack.redirect({ href: '/' }))).rejects.toSatisfy(
    tanstack.isRedirect,
  );
  await expect(through(forTanStack, () => tanstack.notFound())).rejects.toSatisfy(
    tanstack.isNotFound,
  );
  for (const options of [forSvelteKit, forTanStack]) {
    for (const crash of [new Error(), null]) {
      expect(await through(options, () => crash)).toMatchObject({ error: { thrown: true } });
    }
  }
});

import { join } from 'node:path';

export default {
  // As in a new Next.js app. A page that reads the request exports `instant = false`, because the
  // other way, a `loading.tsx`, would hide its form from a browser without JavaScript.
  cacheComponents: true,
  partialPrefetching: true,
  // The examples share one node_modules, a folder up.
  turbopack: { root: join(import.meta.dirname, '..') },
  // Otherwise `next dev` writes an AGENTS.md here.
  agentRules: false,
};

import { join } from 'node:path';

export default {
  // The examples share one node_modules, a folder up.
  turbopack: { root: join(import.meta.dirname, '..') },
  // Otherwise `next dev` writes an AGENTS.md here.
  agentRules: false,
};

import { join } from 'node:path';

// The examples share one node_modules, a folder up.
export default { turbopack: { root: join(import.meta.dirname, '..') } };

import { RUNTIMES } from './runtimes.js';

/** For packages that do not support Node 20, and for what V8 has changed since. */
export const NODE_24 = RUNTIMES.find(({ name }) => name === 'Node 24')!.command;

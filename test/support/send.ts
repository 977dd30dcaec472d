import { toAction, toFormAction } from '../../src/adapters/action/index.js';
import { toFetchHandler, toNodeHandler } from '../../src/adapters/http/index.js';
import { toAmqpHandler, toBullProcessor, toConsumer } from '../../src/adapters/queue/index.js';
import { post } from './adapters.js';
import { listen } from './node.js';

/** Sends `{}` through an adapter, and says in a word what came of it. */
type Send = (gate: never, options?: never) => Promise<unknown>;

const said = (result: { ok: boolean; error?: { message: string } }) =>
  result.error?.message === 'Something went wrong' ? 'hidden' : (result.error?.message ?? 'ok');
const message = { content: Buffer.from('{}') };

export const adapters: Record<string, Send> = {
  toFetchHandler: async (gate, options) => (await toFetchHandler(gate, options)(post('{}'))).status,
  async toNodeHandler(gate, options) {
    const url = await listen(toNodeHandler(gate, options));
    const headers = { 'content-type': 'application/json' };
    return (await fetch(url, { method: 'POST', body: '{}', headers })).status;
  },
  toAction: async (gate, options) => said(await toAction(gate, options)({})),
  toFormAction: async (gate, options) =>
    said(await toFormAction(gate, options)(null, new FormData())),
  toConsumer: async (gate, options) => (await toConsumer(gate, options)('{}')).action,
  toBullProcessor: (gate, options) =>
    toBullProcessor(
      gate,
      options,
    )({ data: {} }).catch((error) => (error.name === 'UnrecoverableError' ? 'reject' : 'retry')),
  // With no `reject`, as some wrappers of amqplib's channel have none.
  toAmqpHandler: (gate, options) =>
    new Promise((resolve) => {
      const channel = {
        ack: () => resolve('ack'),
        nack: (_message: unknown, _all: boolean, again: boolean) =>
          resolve(again ? 'retry' : 'reject'),
      };
      void toAmqpHandler(channel, gate, Object.assign(options ?? {}, { retryDelayMs: 0 }))(message);
    }),
};

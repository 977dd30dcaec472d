import { isRefusal } from '../../shared/refusal.js';
import { isFastify, rawResponseOf, type NodeResponse } from './types.js';

// By habit, a hook may refuse through the response itself, as in `res.status(401).end()`.

/** Fastify's replies whose `send` has been called. With an async hook, `sent` is false for a while. */
const sending = new WeakSet<NodeResponse>();

export function isAnswered(response: NodeResponse): boolean {
  if (isFastify(response) && (response.sent || sending.has(response))) return true;
  const { headersSent, writableEnded } = rawResponseOf(response);
  return headersSent || writableEnded;
}

/** Runs a hook, and notes whether it sends a Fastify reply. */
async function runHook(response: NodeResponse, hook: () => unknown): Promise<{ answer: unknown }> {
  if (!isFastify(response)) return { answer: await hook() };
  const { send, then } = response;
  response.send = (body) => {
    sending.add(response);
    return send.call(response, body);
  };
  // A reply is a thenable that waits until it is sent, and a hook may return one that is not.
  response.then = undefined;
  try {
    return { answer: await hook() };
  } finally {
    Object.assign(response, { send, then });
  }
}

type Hook = (...args: never[]) => unknown;

/** A hook that comes before the handler, made to stop the call if it has answered, or half has. */
export function stopIfAnswered(name: string, hook: Hook): (...args: unknown[]) => Promise<unknown> {
  return async (...args) => {
    const response = args.at(-1) as NodeResponse;
    const status = response.statusCode;
    const { answer } = await runHook(response, () => hook(...(args as never[])));
    // It ends the call as any refusal does, and is never sent.
    if (isAnswered(response)) return new Response();
    if (response.statusCode >= 300 && response.statusCode !== status && !isRefusal(answer)) {
      throw new TypeError(`\`${name}\` set the status ${response.statusCode}, but sent nothing`);
    }
    if (answer === response && isFastify(response)) {
      throw new TypeError(
        `\`${name}\` returned Fastify's reply unsent: to pass it on, put it in an object`,
      );
    }
    return answer;
  };
}

/** `respond`, made to take the response itself, which `res.cookie()` returns, as no answer. */
export function ignoreResponse(respond: Hook): (...args: unknown[]) => Promise<unknown> {
  return async (...args) => {
    const response = args.at(-1) as NodeResponse;
    const { answer } = await runHook(response, () => respond(...(args as never[])));
    if (isAnswered(response)) return new Response();
    return answer === response ? undefined : answer;
  };
}

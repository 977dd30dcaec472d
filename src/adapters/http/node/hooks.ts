import type { Gate } from '../../../gate.js';
import { isRefusal } from '../../shared/refusal.js';
import type { AnyHttpOptions } from '../options.js';
import type { Hooks } from '../serve.js';
import { isFastify, rawResponseOf } from './raw.js';
import type { NodeResponse } from './types.js';
import { withUploadCheck } from './uploads.js';

// In Express and Fastify, a hook may answer through the response, as in `res.status(401).end()`.
// The hooks are wrapped here so that the call then ends.

type Hook = (...args: unknown[]) => unknown;

/** What the hooks have done to a response, where the response itself does not show it. */
interface Activity {
  isAnswering: boolean;
  isStatusSet: boolean;
  /** The status that `respond` has set for the usual reply. */
  status?: number | undefined;
}

const activities = new WeakMap<NodeResponse, Activity>();

/** These methods start a reply, but send it later. */
const LATE_METHODS = ['sendFile', 'sendfile', 'download', 'render', 'callNotFound'];

export function wrapHooks(options: AnyHttpOptions, gate: Pick<Gate, 'schemas'>): Hooks {
  const hooks: Record<string, unknown> = {
    params: (request: { params?: unknown }) => request.params,
  };
  for (const name of ['context', 'verify', 'params', 'input'] as const) {
    const hook = options[name] as Hook | undefined;
    if (hook) hooks[name] = stopIfAnswered(name, hook);
  }
  if (hooks.input) hooks.input = withUploadCheck(hooks.input as Hook, gate.schemas.in);
  if (options.respond) hooks.respond = wrapRespond(options.respond as Hook);
  return hooks as Hooks;
}

export function isAnswered(response: NodeResponse): boolean {
  if (activities.get(response)?.isAnswering) return true;
  const { headersSent, writableEnded, stream } = rawResponseOf(response);
  // Over HTTP/2, the response to a HEAD request counts as ended from the start.
  return headersSent || (!stream && (isFastify(response) ? response.sent : writableEnded));
}

export function statusSetByRespond(response: NodeResponse): number | undefined {
  return activities.get(response)?.status;
}

function stopIfAnswered(name: string, hook: Hook): Hook {
  // Middleware refuses later, from a callback, when the handler would already be running.
  if (hook.length > 2 && (name === 'context' || name === 'params')) {
    throw new TypeError(
      `\`${name}\` cannot be middleware, which takes (req, res, next): mount it before the route`,
    );
  }
  return async (...args) => {
    const response = args.at(-1) as NodeResponse;
    const status = response.statusCode;
    const { answer } = await runHook(response, () => hook(...args));
    if (isAnswered(response)) return standInFor(response);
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

/** This Response ends the call like any refusal, and is never sent. Listeners see its status. */
function standInFor({ statusCode }: NodeResponse): Response {
  const isValid = statusCode >= 200 && statusCode <= 599;
  return new Response(null, { status: isValid ? statusCode : 200 });
}

function wrapRespond(respond: Hook): Hook {
  return async (...args) => {
    const response = args.at(-1) as NodeResponse;
    if (isAnswered(response)) return new Response();
    const activity = watch(response);
    // `respond` runs a second time if the data then turns out not to be JSON.
    activity.isStatusSet = false;
    activity.status = undefined;
    const before = response.statusCode;
    const { answer } = await runHook(response, () => respond(...args));
    if (isAnswered(response)) return new Response();
    // Methods such as `res.cookie()` return the response, which counts as returning nothing.
    if (answer !== undefined && answer !== response) return answer;
    const isStatusSet = activity.isStatusSet || response.statusCode !== before;
    if (isStatusSet) activity.status = response.statusCode;
    return undefined;
  };
}

async function runHook(response: NodeResponse, hook: () => unknown): Promise<{ answer: unknown }> {
  watch(response);
  if (!isFastify(response)) return { answer: await hook() };
  // `Reply.prototype.then` in Fastify waits until the reply is sent, and a hook may return it unsent.
  const { then } = response;
  response.then = undefined;
  try {
    return { answer: await hook() };
  } finally {
    response.then = then;
  }
}

/** Starts to record what hooks do to a response. */
function watch(response: NodeResponse): Activity {
  const known = activities.get(response);
  if (known) return known;
  const activity = { isAnswering: false, isStatusSet: false };
  activities.set(response, activity);

  // Fastify's `send` is late too, if the app has an async `onSend` hook.
  for (const name of isFastify(response) ? ['send', 'hijack', ...LATE_METHODS] : LATE_METHODS) {
    afterCall(response, name, (args) => {
      // With a callback, `render` only makes text.
      activity.isAnswering ||= name !== 'render' || typeof args.at(-1) !== 'function';
    });
  }
  rawResponseOf(response).on('pipe', () => {
    activity.isAnswering = true;
  });
  // Comparing `statusCode` would miss `res.status(200)`, because 200 is its initial value.
  for (const name of ['status', 'code']) {
    afterCall(response, name, () => {
      activity.isStatusSet = true;
    });
  }
  return activity;
}

function afterCall(target: object, name: string, action: (args: unknown[]) => void): void {
  const method: unknown = Reflect.get(target, name);
  if (typeof method !== 'function') return;
  Reflect.set(target, name, (...args: unknown[]) => {
    const result: unknown = method.apply(target, args);
    action(args);
    return result;
  });
}

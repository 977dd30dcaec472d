import type { FastifyReply, NodeRequest, NodeResponse, RawRequest, RawResponse } from './types.js';

// Express adds to Node's own request and response. Fastify wraps them, and keeps them in `raw`.

export function rawRequestOf(request: NodeRequest): RawRequest {
  // Node's own request is an event emitter. Middleware may have put anything in its `raw`.
  if ('on' in request) return request as RawRequest;
  const { raw = request } = request as { raw?: unknown };
  return raw as RawRequest;
}

export function isFastify(response: NodeResponse): response is FastifyReply {
  return 'raw' in response && 'hijack' in response;
}

export function rawResponseOf(response: NodeResponse): RawResponse {
  return isFastify(response) ? response.raw : (response as RawResponse);
}

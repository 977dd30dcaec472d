// The parts of Node's, Express's and Fastify's objects that are used, so that none is imported.

type Headers = Record<string, string | string[] | undefined>;

// Type aliases, so that TypeScript can write them out in a user's declaration files.

/** A request of `node:http`, Express or Fastify. */
export type NodeRequest = {
  method?: string | undefined;
  url?: string | undefined;
  headers: Headers;
};

/** A response of `node:http` or Express, or a reply of Fastify. */
export type NodeResponse = {
  statusCode: number;
};

interface Emitter {
  on(event: string, listener: (value: never) => void): unknown;
}

export interface RawRequest extends NodeRequest, Emitter {
  aborted?: boolean;
  complete?: boolean;
  destroyed: boolean;
  readableDidRead?: boolean;
  readableEnded: boolean;
  readableEncoding?: string | null;
  resume(): unknown;
  destroy(): unknown;
}

export interface RawResponse extends NodeResponse, Emitter {
  headersSent: boolean;
  destroyed?: boolean;
  writableEnded: boolean;
  shouldKeepAlive?: boolean;
  /** Only over HTTP/2. */
  stream?: { destroyed: boolean };
  getHeader(name: string): unknown;
  setHeader(name: string, value: string | string[]): unknown;
  removeHeader(name: string): unknown;
  flush?(): unknown;
  write(chunk: Uint8Array): boolean | undefined;
  end(body?: string | Uint8Array): unknown;
  destroy(): unknown;
}

export interface FastifyReply extends NodeResponse {
  raw: RawResponse;
  sent: boolean;
  then: unknown;
  getHeader(name: string): unknown;
  header(name: string, value: string | string[]): unknown;
  removeHeader(name: string): unknown;
  send: (body?: unknown) => unknown;
}

export { toFetchHandler, type FetchHandlerOptions } from './fetch.js';
export { toNodeHandler, type NodeHandlerOptions } from './node/handler.js';
export { toHttpResponse } from './response.js';

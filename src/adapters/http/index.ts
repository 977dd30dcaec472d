export { toFetchHandler } from './fetch.js';
export { toNodeHandler } from './node/handler.js';
export { toHttpResponse } from './response.js';

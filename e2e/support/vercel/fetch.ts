import { routes } from '../host-routes.js';
import { toFetch } from '../hosts.js';

export default { fetch: toFetch(routes) };

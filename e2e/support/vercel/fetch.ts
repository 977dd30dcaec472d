import { routes } from '../host-routes.js';
import { toFetch } from '../hosts.js';

const handle = toFetch(routes);

export { handle as DELETE, handle as GET, handle as HEAD, handle as POST, handle as PUT };

import { routes } from '../host-routes.js';
import { toListener } from '../hosts.js';

export default toListener(routes);

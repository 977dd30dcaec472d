import { routes } from './host-routes.js';
import { serveRoutes } from './hosts.js';

await serveRoutes(routes);

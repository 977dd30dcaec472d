import 'zod/compile';

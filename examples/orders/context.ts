/** An auditor may look, but not order. */
export type User = { name: string; role: 'customer' | 'admin' | 'auditor' };

/** What every gate of the shop is given. A stranger has no user. */
export type Context = { user: User | undefined; language: string };

export interface Draft {
  id: number;
  owner: string;
  text: string;
  isLocked?: boolean;
}

// Stands in for a database. It is on `globalThis` because each route's bundle has its own modules.
const shared: typeof globalThis & { drafts?: Map<number, Draft> } = globalThis;

export const drafts = (shared.drafts ??= new Map(
  [
    { id: 1, owner: 'guest', text: 'Buy tea' },
    { id: 2, owner: 'guest', text: 'Buy milk' },
    { id: 3, owner: 'guest', text: 'Buy cocoa' },
    { id: 4, owner: 'guest', text: 'Keep this', isLocked: true },
    { id: 5, owner: 'admin', text: 'Private' },
  ].map((draft) => [draft.id, draft]),
));

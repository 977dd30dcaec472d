export interface StoredOrder {
  id: number;
  customer: string;
  reference?: string;
  status: 'new' | 'paid';
  total: number;
  items: { sku: string; qty: number }[];
  label?: string;
}

// Stands in for a database. It is on `globalThis` because Next.js gives each route its own modules.
const shared: typeof globalThis & { shop?: ReturnType<typeof createStore> } = globalThis;
export const store = (shared.shop ??= createStore());

function createStore() {
  const orders = new Map<number, StoredOrder>();
  const byReference = new Map<string, StoredOrder>();
  const keyOf = (customer: string, reference?: string) => JSON.stringify([customer, reference]);
  let lastId = 0;

  return {
    all: () => [...orders.values()],
    find: (id: number) => orders.get(id),
    findByReference: (customer: string, reference: string) =>
      byReference.get(keyOf(customer, reference)),
    remove: (id: number) => orders.delete(id),

    add(details: Omit<StoredOrder, 'id' | 'status'>) {
      if (details.reference === 'outage') throw new Error('Database password rejected');
      const order: StoredOrder = { ...details, id: ++lastId, status: 'new' };
      orders.set(order.id, order);
      if (order.reference) byReference.set(keyOf(order.customer, order.reference), order);
      return order;
    },
  };
}

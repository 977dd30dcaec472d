// Loaded before an example worker. It prints each order that reaches the store, and fails some.
import { store } from '../../examples/orders/store.js';

const { findByReference, add } = store;
const seen = new Set<string>();

store.findByReference = (customer, reference) => {
  console.log(`placing ${reference}`);
  const isFirstTry = !seen.has(reference);
  seen.add(reference);
  if (reference.startsWith('permanent') || (reference.startsWith('transient') && isFirstTry)) {
    throw new Error('Database unreachable');
  }
  return findByReference(customer, reference);
};

store.add = (order) => {
  console.log(`placed ${order.reference}`);
  return add(order);
};

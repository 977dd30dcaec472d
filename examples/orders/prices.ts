// Stands in for a price service, with a product for each way that one can go wrong.
export async function priceOf(sku: string): Promise<number | undefined> {
  if (sku === 'broken') throw new Error('Price service unreachable');
  if (sku === 'mispriced') return -987654;
  return sku === 'tea' ? 450 : undefined;
}

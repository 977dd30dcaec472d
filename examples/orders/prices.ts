// Stands in for a price service, with a product for each way that one can go wrong.
export async function priceOf(sku: string, attempt: number): Promise<number | undefined> {
  if (sku === 'broken' || (sku === 'flaky' && attempt === 1)) {
    throw new Error('Price service unreachable');
  }
  if (sku === 'mispriced') return -987654;
  return sku === 'tea' || sku === 'flaky' ? 450 : undefined;
}

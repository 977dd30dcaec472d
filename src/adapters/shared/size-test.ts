import { everyChild, SMALL } from '../../core/size.js';

/**
 * Makes the test for a small value, for one pre-check. It does what `hasAtMost(SMALL, value)` does,
 * but never opens a part that is known to be big: listing a large record's keys takes long.
 *
 * @param bigParts what `measureInput` has found
 */
export function createSizeTest(bigParts: WeakSet<object>): (value: unknown) => boolean {
  // The values around those parts are big too. Deep input would have them counted at every level.
  const aroundBigParts = new Set<object>();
  let count = 0;
  let hasBigPart = false;

  const fits = (value: unknown): boolean => {
    count++;
    if (count > SMALL) return false;
    if (typeof value !== 'object' || !value) return true;
    hasBigPart = bigParts.has(value) || aroundBigParts.has(value);
    if (hasBigPart) return false;
    const childrenFit = everyChild(value, fits);
    if (hasBigPart) aroundBigParts.add(value);
    return childrenFit;
  };

  return (value) => {
    count = 0;
    hasBigPart = false;
    return fits(value);
  };
}

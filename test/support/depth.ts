// `npm test` runs the generated tests briefly. `.ci/run` sets these for the full depth.

/** How many random schemas each comparison with Zod gets. */
export const SEEDS = Number(process.env.SEEDS ?? 25);

/** How deeply compilable schemas are nested. Each further level takes 18 times as long. */
export const NESTING = Number(process.env.NESTING ?? 1);

/** Scales the runs of a property test, which are given for the full depth of 400 seeds. */
export const runs = (atFullDepth: number) => Math.ceil((atFullDepth * Math.max(SEEDS, 100)) / 400);

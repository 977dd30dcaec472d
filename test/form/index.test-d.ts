import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { fromForm, fromQuery } from '../../src/form/index.js';
import { withGateFixedIn } from '../../src/index.js';

it('adds forms to the input, and leaves the output as it was', () => {
  type Input = { n: number } | FormData | URLSearchParams;
  const classic = fromForm(z.object({ n: z.number() }));
  const small = fromForm(mini.object({ n: mini.number() }));
  expectTypeOf<z.input<typeof classic>>().toEqualTypeOf<Input>();
  expectTypeOf<z.input<typeof small>>().toEqualTypeOf<Input>();
  expectTypeOf(classic.refine(({ n }) => n > 0).parse(0)).toEqualTypeOf<{ n: number }>();
  expectTypeOf(small.parse(0)).toEqualTypeOf<{ n: number }>();
  const gate = withGateFixedIn({ in: classic, out: z.number() }, ({ n }) => n);
  expectTypeOf(gate).parameters.toEqualTypeOf<[Input]>();
});

it("lets `fromQuery` take a framework's query, whatever its values", () => {
  const Search = fromQuery(z.object({ n: z.number() }));
  expectTypeOf<Record<string, string | string[] | undefined>>().toExtend<z.input<typeof Search>>();
  expectTypeOf<URLSearchParams>().toExtend<z.input<typeof Search>>();
  expectTypeOf(Search.parse(0)).toEqualTypeOf<{ n: number }>();
  expectTypeOf(fromQuery(mini.object({ n: mini.number() })).parse(0)).toEqualTypeOf<{
    n: number;
  }>();
});

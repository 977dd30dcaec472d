import { withGateFixedInAsync, type GateSchemas } from 'r-gatekeeper';
import type * as z from 'zod';
import type { Caller, Visitor } from './caller.ts';
import { expected, type ApiError } from './errors.ts';
import { errorMap, inTheirLanguage } from './language.ts';
import { logged } from './logged.ts';

// The app's own gate function. docs/setup.md builds it step by step.

type Handler<S extends GateSchemas, C, E = Error> = (
  input: z.output<S['in']>,
  caller: C,
) => Promise<z.input<S['out']> | E>;

function gatesFor<C extends Visitor>() {
  return <S extends GateSchemas, H extends Handler<S, C>>(name: string, schemas: S, handler: H) => {
    const run: Handler<S, C> = async (input, caller) => {
      try {
        return await handler(input, caller);
      } catch (thrown) {
        return expected(thrown);
      }
    };
    // Next.js's cache tells functions apart by their text.
    run.toString = () => name;

    type Errors = ApiError | Extract<Awaited<ReturnType<H>>, Error>;
    const typedRun = run as Handler<S, C, Errors>;
    const gate = withGateFixedInAsync(schemas, typedRun, { errorMap });
    return logged(name, inTheirLanguage(gate));
  };
}

export const appGate = gatesFor<Caller>();
export const publicGate = gatesFor<Visitor>();

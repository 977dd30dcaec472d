import { withGateFixedInAsync, type GateSchemas } from 'r-gatekeeper';
import type * as z from 'zod';
import { expected, type ApiError } from './api-error.js';
import type { Caller, Visitor } from './caller.js';
import { errorMap, inTheirLanguage } from './language.js';
import { logged } from './logged.js';
import { traced } from './traced.js';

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
    // Only for Next.js, whose `unstable_cache` tells functions apart by their text.
    run.toString = () => name;

    // The gate's result keeps the classes of the errors that this handler returns.
    type Errors = ApiError | Extract<Awaited<ReturnType<H>>, Error>;
    const typedRun = run as Handler<S, C, Errors>;
    const gate = withGateFixedInAsync(schemas, typedRun, { errorMap });
    return traced(name, logged(name, inTheirLanguage(gate)));
  };
}

export const appGate = gatesFor<Caller>();
export const publicGate = gatesFor<Visitor>();

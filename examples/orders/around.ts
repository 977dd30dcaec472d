import type { Gate, GateResult } from 'r-gatekeeper';
import type { Caller } from './caller.ts';

type Result = Promise<GateResult<unknown>>;
export type AsyncGate = Gate<never, Result>;
type Step = (call: () => Result, caller?: Partial<Caller>) => Result;

/** Runs `step` around each call. Unlike a plain function, a proxy keeps what adapters need. */
export function around<G extends AsyncGate>(gate: G, step: Step): G {
  return new Proxy(gate, {
    apply: (_gate, self, args) => step(() => Reflect.apply(gate, self, args), args[1]),
  });
}

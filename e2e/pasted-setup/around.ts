import type { Gate, GateResult } from 'r-gatekeeper';
import type { Caller } from './caller.js';

type Result = Promise<GateResult<unknown>>;
export type AsyncGate = Gate<never, Result>;
type Step = (call: () => Result, caller?: Partial<Caller>) => Result;

/** Runs `step` around each call. A proxy keeps the gate's properties, which adapters read. */
export function around<G extends AsyncGate>(gate: G, step: Step): G {
  return new Proxy(gate, {
    apply: (_gate, self, args) => step(() => Reflect.apply(gate, self, args), args[1]),
  });
}

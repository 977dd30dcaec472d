import type { Gate, GateResult } from 'r-gatekeeper';
import { toAction } from 'r-gatekeeper/action';
import * as z from 'zod';
import type { Caller } from '../orders/caller.ts';

export type ToolGate = Gate<never, Promise<GateResult<unknown>>, [Caller]>;

export function toTool(gate: ToolGate, caller: Caller) {
  const schema = gate.schemas.in;
  const json = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
  const takesNoInput = schema instanceof z.core.$ZodVoid;
  // An action limits the input, and logs a crash and hides it from the model.
  const run = toAction(gate, { context: () => caller });
  return {
    description: z.globalRegistry.get(schema)?.description ?? '',
    // An MCP client refuses the whole list of tools if one lacks this type.
    inputSchema: { ...json, type: 'object' as const },
    execute: (input: unknown) => run(takesNoInput ? undefined : input),
  };
}

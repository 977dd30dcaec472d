import type { Gate, GateResult, PlainResult } from 'r-gatekeeper';
import { toAction } from 'r-gatekeeper/action';
import { toHttpResponse } from 'r-gatekeeper/http';
import * as z from 'zod';
import type { Context } from '../orders/context.ts';

export type ToolGate = Gate<never, Promise<GateResult<unknown>>, [Context]>;

// Model providers refuse the whole request if one tool's schema has another shape.
const ObjectSchema = z.looseObject({
  type: z.literal('object'),
  properties: z.record(z.string(), z.any()).default({}),
  description: z.string().default(''),
});

export function toTool(gate: ToolGate, context: Context) {
  const takesNoInput = gate.schemas.in instanceof z.core.$ZodVoid;
  const { $ref, ...json } = z.toJSONSchema(gate.schemas.in, {
    io: 'input',
    unrepresentable: 'any',
  });
  // Zod moves a schema that has an id to `$defs`. `$ref` escapes that id as a JSON Pointer.
  const id = $ref?.replace('#/$defs/', '').replaceAll('~1', '/').replaceAll('~0', '~');
  const root = takesNoInput ? { type: 'object' } : json.$defs?.[id ?? ''];
  const { data: inputSchema } = ObjectSchema.safeParse({ ...root, ...json });
  if (!inputSchema) throw new TypeError(`${gate.name}: a tool's input must be one object`);

  async function execute(input: unknown, signal?: AbortSignal): Promise<PlainResult<unknown>> {
    // An action logs a crash, and hides it from the model.
    const run = toAction(gate, { context: () => ({ ...context, signal }) });
    const result = await run(takesNoInput ? undefined : input);
    // This logs a value that JSON would lose, such as a bigint or a Set.
    const { status, body } = toHttpResponse({ ok: true, data: result });
    if (status === 200 && body) return JSON.parse(body);
    return { ok: false, error: { kind: 'output', message: 'Something went wrong', issues: [] } };
  }
  return { name: gate.name, description: inputSchema.description, inputSchema, execute };
}

import { formatGateError } from 'r-gatekeeper';
import { around, type AsyncGate } from './around.js';

export function logged<G extends AsyncGate>(name: string, gate: G) {
  return around(gate, async (call, caller) => {
    const result = await call();
    const outcome = result.ok ? 'ok' : formatGateError(result.error);
    // As JSON, a name cannot forge a line. Not on stdout, which a command or an MCP server needs.
    console.warn(`${name} by ${JSON.stringify(caller?.name ?? null)}: ${outcome}`);
    return result;
  });
}

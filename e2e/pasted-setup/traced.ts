import { SpanStatusCode, trace } from '@opentelemetry/api';
import { around, type AsyncGate } from './around.js';

export function traced<G extends AsyncGate>(name: string, gate: G) {
  return around(gate, (call) =>
    trace.getTracer('gates').startActiveSpan(name, async (span) => {
      try {
        const result = await call();
        if (!result.ok) span.setStatus({ code: SpanStatusCode.ERROR, message: result.error.kind });
        return result;
      } finally {
        span.end();
      }
    }),
  );
}

import { isLarge, isSmall, PROBE, type Probe, type ProbeNote } from '../../core/large.js';
import { probe } from '../../zod/probe/index.js';
import { notesOn, type Schema } from '../../zod/schema.js';

interface Handover {
  input: unknown;
  probe: Probe;
  hasArrived: boolean;
}

type Note = ProbeNote[typeof PROBE] & { handovers: Set<Handover> };

/** Calls a gate with a large input, and has it probe that before its schema collects every issue. */
export async function handOver<T>(
  schema: Schema,
  input: unknown,
  largeParts: Set<unknown>,
  callGate: () => T,
): Promise<T> {
  const { handovers } = (notesOn<{ [PROBE]: Note }>(schema)[PROBE] ??= createNote());
  const handover = { input, probe: createProbe(largeParts), hasArrived: false };
  handovers.add(handover);
  try {
    return await callGate();
  } finally {
    handovers.delete(handover);
  }
}

function createNote(): Note {
  const handovers = new Set<Handover>();
  const probeFor = (input: unknown): Probe | undefined => {
    let awaited: Handover | undefined;
    for (const handover of handovers) {
      if (handover.input === input) {
        handover.hasArrived = true;
        return handover.probe;
      }
      if (!handover.hasArrived) awaited = handover;
    }
    // A function around the gate may pass on a changed copy of what it was given.
    return awaited && isLarge(input) ? awaited.probe : undefined;
  };
  return Object.assign(probeFor, { handovers });
}

function createProbe(largeParts: Set<unknown>): Probe {
  const isSmallPart = (value: unknown): boolean => !largeParts.has(value) && isSmall(value);
  return (schema, value, params, limit) =>
    probe(schema, value, params, { limit, isSmall: isSmallPart });
}

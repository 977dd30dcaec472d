import type { Bytes } from './bytes.js';

// A sender chooses the size of the chunks, and a chunk of one byte takes over a hundred in memory.
const CHUNKS_IN_A_BLOCK = 1024;

/** Collects the chunks of a body. It joins them as they come, so that tiny ones do not pile up. */
export class Chunks {
  private readonly blocks: Uint8Array[] = [];
  private recent: Uint8Array[] = [];

  add(chunk: Uint8Array): void {
    this.recent.push(chunk);
    if (this.recent.length < CHUNKS_IN_A_BLOCK) return;
    this.blocks.push(concatenate(this.recent));
    this.recent = [];
  }

  join(): Bytes {
    return concatenate([...this.blocks, ...this.recent]);
  }
}

function concatenate(chunks: Uint8Array[]): Bytes {
  if (chunks.length === 1) return chunks[0] as Bytes;
  const size = chunks.reduce((total, chunk) => total + chunk.length, 0);
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

import type { Samples } from '../common/samples.js';
import { InputError } from '../common/errors.js';
import { Decoder } from './decoder.js';
import type { Part } from './part.js';
import type { Segment } from './recording.js';

/** Large enough that a read costs little beside its copy, and small enough to stay in the processor's cache. */
const BLOCK_BYTES = 1 << 18;

/** Reads parts in blocks, into two buffers in turn, so that one fills while the other is being processed. */
export class BlockReader {
  bytesRead = 0;
  private buffers = [new Uint8Array(), new Uint8Array()];
  private part: Part | undefined;
  private decoder: Decoder | undefined;
  private sampleCount = 0;

  constructor(private readonly blockBytes = BLOCK_BYTES) {}

  /** Each block is valid until the next is asked for. A number stands for that many unusable samples. */
  async *read(part: Part, segment: Segment, skipSamples: number): AsyncGenerator<Samples | number> {
    if (part !== this.part) [this.part, this.decoder, this.sampleCount] = [part, new Decoder(part), 0];
    const { source } = part;
    const frameBytes = part.frameValues * part.type.bytes;
    const blockBytes = Math.max(1, Math.floor(this.blockBytes / frameBytes)) * frameBytes;
    // Reading past each block by a footer's length shows where the footer begins.
    const footer = segment.byteLength === Infinity ? (part.trailingBytes ?? 0) : 0;
    if (this.buffers[0].length < blockBytes + footer) {
      this.buffers = this.buffers.map(() => new Uint8Array(blockBytes + footer));
    }
    let position = segment.byteStart + skipSamples * frameBytes;
    let end = segment.byteStart + segment.byteLength;
    const fetch = async (buffer: Uint8Array): Promise<Uint8Array> => {
      if (position === end && (await part.continuesAt?.(position))) end = Infinity;
      const wanted = Math.min(blockBytes, end - position);
      const filled = wanted > 0 ? await source.read(buffer.subarray(0, wanted + footer), position) : 0;
      const bytes = buffer.subarray(0, Math.max(0, filled - footer));
      position += bytes.length;
      return bytes;
    };

    let cut = false;
    let next = fetch(this.buffers[0]);
    for (let turn = 1; ; turn++) {
      const bytes = await next;
      const whole = bytes.length - (bytes.length % frameBytes);
      cut ||= whole < bytes.length;
      if (whole === 0) break;
      next = fetch(this.buffers[turn % 2]);
      // If the reader leaves early, nobody awaits this read.
      next.catch(() => {});
      this.bytesRead += bytes.length;
      this.sampleCount += whole / frameBytes;
      yield* this.decoder!.decode(bytes.subarray(0, whole));
    }
    if (cut || source.cutOff || (end < Infinity && position < end)) {
      part.warn(
        `it is cut off. The ${(this.sampleCount / part.sampleRateHz).toFixed(2)} s that it holds are read`,
      );
    }
  }

  /** Reports what was wrong with the part's samples, once all its segments are read. */
  finish(part: Part): void {
    const unusable = part === this.part ? this.decoder!.unusableCount : 0;
    if (unusable === 0) return;
    const fault = `${unusable} of its ${this.sampleCount} samples are NaN, infinite or absurdly large`;
    if (unusable > this.sampleCount / 2)
      throw new InputError(`${fault}: it is damaged, or needs another --format`);
    part.warn(`${fault}. Single ones are read as zero, and runs of them as gaps`);
  }
}

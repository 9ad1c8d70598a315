import type { Writable } from 'node:stream';
import { PICTURE_SPAN_MS, type LiveItem, type Now } from './messages.js';

const FRAME_MS = 250;
const FRAMES_PER_STATUS = 4;
/** A browser that has taken nothing for 30 s is dropped. It reconnects by itself if it wakes. */
const MAX_STUCK_FRAMES = 120;
/** Ten columns a second fill the longer picture; the rest is room for its meteors. */
const KEPT_ITEMS = 12 * (PICTURE_SPAN_MS.dopplerHz / 1000);
export const MAX_VIEWERS = 64;

interface Viewer {
  /** The number of the first item that it has not been sent. */
  next: number;
  stuckFrames: number;
}

/**
 * Server-sent events for open pages. All viewers read one bounded history, and none is written to until it has taken
 * its last frame, so a slow browser skips ahead instead of building a queue.
 */
export class LiveFeed {
  private readonly items: string[] = [];
  private added = 0;
  private readonly viewers = new Map<Writable, Viewer>();
  private timer: NodeJS.Timeout | undefined;
  private frames = 0;

  constructor(private readonly now: () => Now) {}

  get full(): boolean {
    return this.viewers.size >= MAX_VIEWERS;
  }

  add(item: LiveItem): void {
    this.added++;
    if (this.items.push(JSON.stringify(item)) > KEPT_ITEMS) this.items.shift();
  }

  join(stream: Writable): void {
    if (stream.destroyed) return;
    const viewer = { next: 0, stuckFrames: 0 };
    this.viewers.set(stream, viewer);
    stream.on('close', () => {
      this.viewers.delete(stream);
      if (this.viewers.size > 0) return;
      clearInterval(this.timer);
      this.timer = undefined;
    });
    this.timer ??= setInterval(() => this.sendToAll(), FRAME_MS).unref();
    this.send(stream, viewer, this.nowJson());
  }

  private sendToAll(): void {
    const now = ++this.frames % FRAMES_PER_STATUS === 0 ? this.nowJson() : null;
    for (const [stream, viewer] of this.viewers) {
      if (!stream.writableNeedDrain) this.send(stream, viewer, now);
      else if (++viewer.stuckFrames > MAX_STUCK_FRAMES) stream.destroy();
    }
  }

  private send(stream: Writable, viewer: Viewer, now: string | null): void {
    const fresh = this.items.slice(Math.max(0, this.items.length - (this.added - viewer.next)));
    viewer.next = this.added;
    viewer.stuckFrames = 0;
    if (fresh.length > 0 || now !== null) stream.write(`data: {"items":[${fresh.join()}],"now":${now}}\n\n`);
  }

  /** This runs in a timer, where a throw would end the station. Without a status, the page says that it is stale. */
  private nowJson(): string | null {
    try {
      return JSON.stringify(this.now());
    } catch {
      return null;
    }
  }
}

import { Writable } from 'node:stream';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LiveFeed, MAX_VIEWERS } from '../../src/web/live-feed.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] }));
afterEach(() => void vi.useRealTimers());

/** While `stuck`, it takes nothing until `wake` is called. */
function viewer(feed, stuck = false) {
  const frames = [];
  const stream = new Writable({
    highWaterMark: 1,
    write(chunk, _, done) {
      frames.push(JSON.parse(chunk.toString().slice('data: '.length)));
      if (stuck) stream.wake = done;
      else done();
    },
  });
  feed.join(stream);
  return Object.assign(stream, {
    frames,
    times: () => frames.flatMap(({ items }) => items.map(({ utcMs }) => utcMs)),
  });
}

async function run(feed, fromFrame, toFrame, perFrame = 1) {
  for (let frame = fromFrame; frame < toFrame; frame++) {
    for (let at = 0; at < perFrame; at++) feed.add({ type: 'column', utcMs: frame * perFrame + at });
    await vi.advanceTimersByTimeAsync(250);
  }
}

const upTo = (count) => Array.from({ length: count }, (_, at) => at);

test('gives a new viewer the recent past, then everything once', async () => {
  const feed = new LiveFeed(() => ({ hour: null }));
  await run(feed, 0, 5);
  const late = viewer(feed);
  expect(late.frames[0].now).toEqual({ hour: null });
  await run(feed, 5, 20);
  expect(late.times()).toEqual(upTo(20));
});

test('queues nothing for a stuck viewer, which holds up no other and skips ahead when it wakes', async () => {
  const feed = new LiveFeed(() => ({}));
  const [stuck, quick] = [viewer(feed, true), viewer(feed)];
  const heldBytes = stuck.writableLength;
  await run(feed, 0, 100, 100);
  expect(stuck.writableLength).toBe(heldBytes);
  expect(quick.times()).toEqual(upTo(10_000));
  stuck.wake();
  await vi.advanceTimersByTimeAsync(250);
  expect(stuck.times()).toEqual(upTo(10_000).slice(-1440));
});

test('drops a viewer that stays stuck, and does no work with none', async () => {
  const now = vi.fn(() => ({}));
  const feed = new LiveFeed(now);
  const stuck = viewer(feed, true);
  await run(feed, 0, 125);
  expect(stuck.destroyed).toBe(true);
  now.mockClear();
  await run(feed, 125, 150);
  expect(now).not.toHaveBeenCalled();
});

test('limits the viewers, and outlives a status that fails', async () => {
  const feed = new LiveFeed(() => {
    throw new Error('the store is damaged');
  });
  const viewers = upTo(MAX_VIEWERS).map(() => viewer(feed));
  await run(feed, 0, 8);
  expect(feed.full).toBe(true);
  expect(viewers[0].times()).toEqual(upTo(8));
  viewers[0].destroy();
  await run(feed, 8, 9);
  expect(feed.full).toBe(false);
});

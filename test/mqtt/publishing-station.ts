import { onTestFinished } from 'vitest';
import { startPublisher } from '../../src/mqtt/publisher.js';
import { station } from '../store/station.js';

/** A store and its publisher, stopped when the running test ends. */
export async function publishingStation(options, made = station()) {
  const publisher = await startPublisher({
    station: 'home',
    outbox: made.store.outbox,
    embeddedPort: 0,
    ...options,
  });
  onTestFinished(() => publisher.stop());
  return { ...made, publisher };
}

export const statusWith = (names, more = {}) => ({
  station: 'home',
  version: '1.0.0',
  simulated: false,
  settings: { modes: names.map((name) => ({ name })) },
  ...more,
});

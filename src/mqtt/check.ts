import { randomBytes } from 'node:crypto';
import { messageOf } from '../common/errors.js';
import type { Health } from '../common/status.js';
import { brokerAddress, type BrokerAddress, type BrokerSettings } from './address.js';
import { openConnection } from './connect.js';
import { connectionProblem } from './problems.js';

const CHECK_TIMEOUT_MS = 5000;

/** Logs in once and leaves, publishing nothing, so that a running station is not disturbed. */
export async function checkBroker(settings: BrokerSettings): Promise<Health> {
  if (settings.url === null) {
    return { level: 'ok', text: 'The station runs a broker of its own, on this computer only.', cure: null };
  }
  let address: BrokerAddress;
  try {
    address = brokerAddress({ ...settings, url: settings.url });
  } catch (error) {
    return { level: 'error', text: "The broker's settings are wrong.", cure: messageOf(error) };
  }
  try {
    const clientId = `meteorcheck${randomBytes(6).toString('hex')}`;
    const { client } = await openConnection({
      ...address.options,
      clientId,
      connectTimeout: CHECK_TIMEOUT_MS,
    });
    await client.endAsync(true);
    return { level: 'ok', text: `The broker at ${address.url} accepts the station.`, cure: null };
  } catch (error) {
    return connectionProblem(address.url, error);
  }
}

import type { Socket } from 'node:net';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { codeOf } from './problems.js';

const CONNECT_TIMEOUT_MS = 10_000;
/** How a broker that lacks MQTT 5 shows it: by either version's code, or by hanging up. */
const VERSION_REFUSED = /^(1|132|closed|ECONNRESET)$/;

/** One connection. It is never reopened, since MQTT.js would then resend from a queue of its own. */
interface Connection {
  client: MqttClient;
  /** Resolves, with the reason, when the connection has ended. */
  ended: Promise<Error>;
}

async function attempt(options: IClientOptions, signal?: AbortSignal): Promise<Connection> {
  signal?.throwIfAborted();
  const client = connect({
    connectTimeout: CONNECT_TIMEOUT_MS,
    ...options,
    reconnectPeriod: 0,
    queueQoSZero: false,
    // The default keeps a buffer for each of the 65,536 packet numbers.
    writeCache: false,
  });
  const abandon = (): void => void client.end(true);
  signal?.addEventListener('abort', abandon);
  const ended = new Promise<Error>((resolve) => {
    // MQTT.js passes on only some of the socket's errors.
    client.stream.on('error', resolve);
    client.on('error', resolve);
    client.on('disconnect', ({ reasonCode }) =>
      resolve(Object.assign(new Error('closed'), reasonCode === 142 && { code: reasonCode })),
    );
    client.on('close', () => resolve(new Error('closed')));
  }).finally(() => {
    signal?.removeEventListener('abort', abandon);
    abandon();
  });
  const failure = await Promise.race([
    ended,
    new Promise<null>((go) => client.once('connect', () => go(null))),
  ]);
  if (failure) throw failure;
  (client.stream as Partial<Socket>).setNoDelay?.(true);
  return { client, ended };
}

/** Prefers MQTT 5, because under 3.1.1 a broker acknowledges even the messages that its access list drops. */
export async function openConnection(options: IClientOptions, signal?: AbortSignal): Promise<Connection> {
  try {
    return await attempt({ protocolVersion: 5, ...options }, signal);
  } catch (error) {
    const oldAnswer = error instanceof Error && /connack|protocol version/i.test(error.message);
    const tooNew = VERSION_REFUSED.test(codeOf(error)) || (oldAnswer && !/timeout/.test(error.message));
    if (!tooNew || options.protocolVersion) throw error;
    return attempt({ ...options, protocolVersion: 4 }, signal);
  }
}

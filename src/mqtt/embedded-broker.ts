import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';

const MQTT_PORT = 1883;
const LOOPBACK = '127.0.0.1';
/** A subscriber that stops reading holds up all the others, so it is dropped after this long. */
const STUCK_SUBSCRIBER_MS = 5000;

export interface EmbeddedBroker {
  url: string;
  close(): Promise<void>;
}

/** Listens on loopback, on any free port if the wanted one is taken. */
export async function startEmbeddedBroker(wantedPort = MQTT_PORT): Promise<EmbeddedBroker> {
  const broker = await Aedes.createBroker({
    drainTimeout: STUCK_SUBSCRIBER_MS,
    preConnect(_client, packet, done) {
      // A kept session would collect echoes in memory for ever once its subscriber has left.
      packet.clean = true;
      done(null, true);
    },
    authorizePublish(_client, packet, done) {
      // MQTT 3.1.1 hides the retain flag from those already subscribed, so such a request is emptied here.
      if (packet.retain && /^meteor-radar\/[^/]+\/request\//.test(packet.topic))
        packet.payload = Buffer.alloc(0);
      done();
    },
  });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    broker.handle(socket);
  });
  const listen = (port: number): Promise<unknown> => once(server.listen(port, LOOPBACK), 'listening');
  await listen(wantedPort).catch(() => listen(0));
  return {
    url: `mqtt://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = once(server.close(), 'close');
      await new Promise<void>((resolve) => broker.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

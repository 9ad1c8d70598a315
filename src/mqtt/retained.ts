import type { MqttClient } from 'mqtt';
import type { Health } from '../common/status.js';
import { refusalProblem } from './problems.js';

/** Topics of which only the latest value matters. Each has one message in flight at most, so none piles up. */
export class RetainedTopics {
  private readonly latest = new Map<string, string>();
  private readonly refused = new Map<string, Health>();
  private inFlight = new Set<string>();
  private client?: MqttClient;

  get problem(): Health | null {
    return [...this.refused.values()].at(0) ?? null;
  }

  set(topic: string, payload: string): void {
    this.latest.set(topic, payload);
    this.send(topic);
  }

  /** Sends every topic again: a restarted broker may have forgotten them. */
  sendAll(client: MqttClient): void {
    if (client !== this.client) this.inFlight = new Set();
    this.client = client;
    for (const topic of this.latest.keys()) this.send(topic);
  }

  private send(topic: string): void {
    const { client, inFlight } = this;
    const payload = this.latest.get(topic) ?? '';
    if (!client?.connected || inFlight.has(topic)) return;
    inFlight.add(topic);
    client.publish(topic, payload, { qos: 1, retain: true }, (error) => {
      inFlight.delete(topic);
      if (!client.connected) return;
      if (error) this.refused.set(topic, refusalProblem(topic, error));
      else this.refused.delete(topic);
      if (this.latest.get(topic) !== payload) this.send(topic);
    });
  }
}

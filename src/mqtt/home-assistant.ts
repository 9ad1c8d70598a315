import { createHash } from 'node:crypto';
import type { StationStatus } from '../common/status.js';

export const HOME_ASSISTANT_STATUS = 'homeassistant/status';

type Component = Record<string, string | number>;

/** Ids take letters, digits, _ and -. A digest keeps apart the names that differ only in something else. */
function idOf(name: string): string {
  const id = name.replace(/[^\w-]+/g, '_');
  return id === name ? id : `${id}_${createHash('sha256').update(name).digest('hex').slice(0, 6)}`;
}

function componentsOf({ settings: { modes } }: StationStatus, root: string): Record<string, Component> {
  const sensor = (name: string, topic: string, value: string, more: Component = {}): Component => ({
    platform: 'sensor',
    name,
    state_topic: `${root}/${topic}`,
    value_template: `{{ ${value} }}`,
    ...more,
  });
  const measured = { state_class: 'measurement' };
  // The running hour falls back to zero on the hour, which Home Assistant takes for a new cycle.
  const cumulative = { state_class: 'total_increasing', icon: 'mdi:meteor' };
  const components: Record<string, Component> = {
    meteors: sensor('Meteors this hour', 'counts/current', 'value_json.meteors', cumulative),
    last_hour: sensor('Meteors last hour', 'counts/hour', 'value_json.meteors', measured),
    noise: sensor('Noise', 'status', 'value_json.noise[0].noiseDbfs if value_json.noise else None', {
      ...measured,
      unit_of_measurement: 'dBFS',
      suggested_display_precision: 1,
      entity_category: 'diagnostic',
    }),
    locked: sensor('Locked', 'status', "'ON' if value_json.lock.locked else 'OFF'", {
      platform: 'binary_sensor',
      entity_category: 'diagnostic',
    }),
  };
  if (modes.length < 2) return components;
  for (const { name } of modes) {
    const count = `value_json.modes | selectattr('name', 'eq', ${JSON.stringify(name)}) | sum(attribute='count')`;
    components[`echoes_${idOf(name)}`] = sensor(
      `Echoes this hour, ${name}`,
      'counts/current',
      count,
      cumulative,
    );
  }
  components.ratio = sensor(
    'Observed ratio',
    'comparison',
    'value_json[0].observed if value_json else None',
    {
      ...measured,
      suggested_display_precision: 3,
    },
  );
  components.verdict = sensor('Verdict', 'comparison', 'value_json[0].verdict if value_json else None');
  return components;
}

/** Builds the device's discovery message, and remembers its sensors so that it can withdraw those of dropped modes. */
export class Discovery {
  private offered: string[] = [];
  private lastComponents = '';

  constructor(private readonly root: string) {}

  /** Null while nothing has changed. */
  update(status: StationStatus): { topic: string; payload: string } | null {
    const current = componentsOf(status, this.root);
    if (JSON.stringify(current) === this.lastComponents) return null;
    this.lastComponents = JSON.stringify(current);
    const id = `meteor-radar-${idOf(status.station)}`;
    const components: Record<string, Component> = {};
    for (const key of this.offered) components[key] = { platform: 'sensor' };
    for (const [key, component] of Object.entries(current)) {
      components[key] = { ...component, unique_id: `${id}-${key}` };
    }
    this.offered = Object.keys(current);
    const name = `Meteor radar ${status.station}${status.simulated ? ' (simulated)' : ''}`;
    const config = {
      device: { identifiers: [id], name, model: 'meteor-radar', sw_version: status.version },
      origin: { name: 'meteor-radar', sw_version: status.version },
      availability_topic: `${this.root}/availability`,
      components,
    };
    return { topic: `homeassistant/device/${id}/config`, payload: JSON.stringify(config) };
  }
}

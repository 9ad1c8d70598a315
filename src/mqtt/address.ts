import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IClientOptions } from 'mqtt';
import { InputError, messageOf } from '../common/errors.js';

export interface BrokerSettings {
  /** Null runs the embedded broker. */
  url: string | null;
  /** These two override any in the address. */
  username?: string;
  password?: string;
  /** A private certificate authority, in PEM or DER. */
  caFile?: string;
}

export interface BrokerAddress {
  /** Without the user name, the password and the query, so that it may be shown. */
  url: string;
  options: IClientOptions;
}

type Scheme = 'mqtt' | 'mqtts' | 'ws' | 'wss';

const DEFAULT_PORTS: Record<Scheme, number> = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const SCHEMES = new Map<string, Scheme>([
  ['mqtt:', 'mqtt'],
  ['tcp:', 'mqtt'],
  ['mqtts:', 'mqtts'],
  ['ssl:', 'mqtts'],
  ['tls:', 'mqtts'],
  ['ws:', 'ws'],
  ['wss:', 'wss'],
]);

/** A lone % is taken as typed. */
function unescape(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

function readAuthority(file: string): string {
  try {
    const bytes = readFileSync(file);
    const first = new X509Certificate(bytes);
    return bytes.includes('-----BEGIN') ? bytes.toString() : first.toString();
  } catch (error) {
    throw new InputError(
      `cannot read a certificate from ${file} (${messageOf(error)}): name the file of the authority that signed the broker's certificate`,
    );
  }
}

/** Throws an InputError, which never quotes the address, since that may hold a password. */
export function brokerAddress(settings: BrokerSettings & { url: string }): BrokerAddress {
  const typed = settings.url.trim();
  const text = typed.includes('://') ? typed : `mqtt://${typed}`;
  const url = URL.canParse(text) ? new URL(text) : null;
  const protocol = SCHEMES.get(url?.protocol ?? '');
  // An unescaped / ? or # in a password would push the rest of it, and the true host, into the path.
  if (
    !url?.hostname ||
    !protocol ||
    url.port === '0' ||
    (url.pathname + url.search + url.hash).includes('@')
  ) {
    throw new InputError(
      "cannot read the broker's address: write it like mqtt://HOST:1883, mqtts://HOST:8883 or ws://HOST:9001/mqtt, and give a password that has / ? # or @ in the settings file",
    );
  }
  const overWebSocket = protocol.startsWith('ws');
  const username = settings.username ?? unescape(url.username);
  const password = settings.password ?? unescape(url.password);
  if (password !== undefined && username === undefined) {
    throw new InputError('the broker has a password but no user name: give both');
  }
  if (settings.caFile !== undefined && protocol !== 'mqtts' && protocol !== 'wss') {
    throw new InputError(
      "a certificate authority is given, but the broker's address is not encrypted: begin it with mqtts:// or wss://",
    );
  }
  const port = url.port ? Number(url.port) : DEFAULT_PORTS[protocol];
  return {
    url: `${protocol}://${url.hostname}:${port}${overWebSocket ? url.pathname : ''}`,
    options: {
      protocol,
      // An IPv6 address keeps its brackets in a URL, and loses them for a socket.
      hostname: overWebSocket ? url.hostname : url.hostname.replace(/^\[|\]$/g, ''),
      port,
      username,
      password,
      ...(overWebSocket && { path: url.pathname + url.search }),
      ...(settings.caFile !== undefined && { ca: readAuthority(settings.caFile) }),
    },
  };
}

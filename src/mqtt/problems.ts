import { messageOf } from '../common/errors.js';
import type { Health } from '../common/status.js';

const RUNNING = 'Check that the broker is running, and the address and port.';
const NETWORK = 'Check the network, and any firewall on the way to the broker.';

/** By the error's code: the system's, OpenSSL's, or the number in the broker's answer (MQTT 3.1.1 and 5). */
const PROBLEMS: [code: RegExp, text: string, cure: string][] = [
  [/^(4|5|134|135)$/, 'refused the user name or password', 'Correct them under [mqtt] in the settings.'],
  [/^(3|136|137)$/, 'is too busy, or is starting', "Look at the broker's log if this lasts."],
  [/^142$/, 'gave this connection to another client', 'Give each station a name of its own.'],
  [/^ECONNREFUSED$/, 'is not listening', RUNNING],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'has a host name that cannot be found', 'Check its spelling, and the network.'],
  [/^(EHOSTUNREACH|ENETUNREACH|ETIMEDOUT)$/, 'cannot be reached', NETWORK],
  [/^(Keepalive|connack) timeout$/, 'does not answer', NETWORK],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    'has a certificate for another host name',
    'Use the host name that is in its certificate.',
  ],
  [
    /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/,
    'has a certificate that is out of date',
    "Check this computer's clock, or renew the certificate.",
  ],
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY|GET_ISSUER)|^CERT_SIGNATURE/,
    'has a certificate that is not trusted',
    "Name its authority's certificate as ca_file under [mqtt] in the settings.",
  ],
  [
    /^(ECONNRESET|EPIPE|EPROTO|ERR_SSL_.*|closed)$/,
    'closed the connection',
    'If this lasts, check that mqtt://, mqtts://, ws:// or wss:// is what this port speaks.',
  ],
];

export function codeOf(error: unknown): string {
  return String((error as { code?: string | number }).code ?? messageOf(error));
}

/** Why there is no connection, in plain words. */
export function connectionProblem(url: string, error: unknown): Health {
  const known = PROBLEMS.find(([code]) => code.test(codeOf(error)));
  const [, text, cure] = known ?? [null, `cannot be used (${messageOf(error)})`, RUNNING];
  return { level: 'error', text: `The broker at ${url} ${text}.`, cure };
}

export function refusalProblem(topic: string, error: unknown): Health {
  return {
    level: 'error',
    text: `The broker refuses ${topic} (${messageOf(error)}).`,
    cure: "Allow this user that topic in the broker's access list.",
  };
}

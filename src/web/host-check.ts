import { isIP } from 'node:net';
import { hostname } from 'node:os';

/** The lower-case name in a Host header, a setting or an address. Null if there is none. */
function nameIn(host: string): string | null {
  const address = host.includes('://') ? host : `http://${host}`;
  if (!URL.canParse(address) || address.includes('@')) return null;
  return new URL(address).hostname.replace(/^\[|\]$|\.$/g, '');
}

/**
 * Decides whether a Host header names this station. Another web site can point its own name at the station's address
 * and so read the page (DNS rebinding), but it cannot make a browser send a bare address or one of our names.
 */
export function hostCheck(allowedHosts: string[]): (header: string | undefined) => boolean {
  const machine = hostname().split('.')[0];
  const names = new Set(['localhost', hostname(), machine, `${machine}.local`, ...allowedHosts].map(nameIn));
  return (header) => {
    const name = nameIn(header ?? '');
    return name !== null && (isIP(name) !== 0 || names.has(name));
  };
}

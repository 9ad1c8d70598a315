// One line on the wire: a marker, the body, "*", the body's CRC and a line feed. See protocol.md.

export const REQUEST_MARKER = '>';
export const REPLY_MARKER = '<';
type Marker = typeof REQUEST_MARKER | typeof REPLY_MARKER;

/** Between the marker and the line feed. A table of 255 levels fits. */
const MAX_FRAME_CHARS = 540;

export type Frame = { body: string } | { error: 'CHECKSUM' | 'LENGTH' };

/** CRC-16/CCITT-FALSE, as four upper-case hexadecimal digits. */
export function checksum(bytes: Iterable<number>): string {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc.toString(16).toUpperCase().padStart(4, '0');
}

export function encodeFrame(marker: Marker, body: string): string {
  return `${marker}${body}*${checksum(Buffer.from(body, 'latin1'))}\n`;
}

/** Takes a line without its line feed, one character a byte. Null where it holds no frame at all. */
export function decodeFrame(marker: Marker, line: string): Frame | null {
  const start = line.lastIndexOf(marker);
  if (start < 0) return null;
  const text = line.slice(start + 1).replaceAll('\r', '');
  if (text.length > MAX_FRAME_CHARS) return { error: 'LENGTH' };
  const body = text.slice(0, -5);
  return encodeFrame(marker, body) === `${marker}${text}\n` ? { body } : { error: 'CHECKSUM' };
}

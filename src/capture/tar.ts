// The little of POSIX tar that SigMF archives need. Tar libraries stream entries, whereas samples are read in place.
const BLOCK = 512;
export const TAR_END = Buffer.alloc(2 * BLOCK);

/** The sum of a header's bytes, with the checksum field taken as spaces. */
function checksum(header: Buffer): number {
  return header.reduce((sum, byte, at) => sum + (at >= 148 && at < 156 ? 0x20 : byte), 0);
}

export function tarHeader(name: string, size: number, modifiedMs: number): Buffer {
  const header = Buffer.alloc(BLOCK);
  const octal = (value: number, at: number, digits: number): number =>
    header.write(value.toString(8).padStart(digits, '0'), at);
  header.write(name, 0, 100);
  octal(0o644, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(size, 124, 11);
  octal(Math.max(0, Math.floor(modifiedMs / 1000)), 136, 11);
  header.write('0', 156);
  header.write('ustar\x0000', 257);
  octal(checksum(header), 148, 7);
  return header;
}

export function tarPadding(size: number): Buffer {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}

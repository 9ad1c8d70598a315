export const LIGHT_SPEED_M_S = 299_792_458;

/** Range per second of round-trip delay. */
export const KM_PER_DELAY_S = LIGHT_SPEED_M_S / 2000;

export function powerToDb(ratio: number): number {
  return 10 * Math.log10(ratio);
}

export function dbToPower(db: number): number {
  return 10 ** (db / 10);
}

/** What a generator puts on the air. It is all that the mock sky knows of the radar. */
export interface Transmission {
  /** Of all pulses together, by the generator's own clock. */
  prfHz: number;
  /** Sent in turn. Each holds its amplitudes, from 0 to 1 of the transmitter's peak, for `stepS` apiece. */
  pulses: { envelope: ArrayLike<number>; stepS: number }[];
}

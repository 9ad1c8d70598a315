/**
 * Interleaved I and Q. Bytes are unsigned around 127.5, as an RTL-SDR gives them; floats have full scale at ±1.
 * A block always holds whole pairs. Audio is carried as floats with Q at zero.
 */
export type Samples = Uint8Array | Float32Array;

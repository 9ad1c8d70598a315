import { wholeVectors, type Workspace } from './workspace.js';

export interface ComplexArray {
  re: Float32Array;
  im: Float32Array;
}

export function complexArray(length: number): ComplexArray {
  return { re: new Float32Array(length), im: new Float32Array(length) };
}

/** A complex array in a workspace, laid out as the kernels want it. */
export class ComplexBuffer implements ComplexArray {
  /** The real parts and then the imaginary ones. */
  readonly both: Float32Array;
  readonly re: Float32Array;
  readonly im: Float32Array;
  readonly pointer: number;
  /** Bytes from a real part to its imaginary part. */
  readonly plane: number;

  constructor(workspace: Workspace, leastLength: number) {
    const length = wholeVectors(leastLength);
    this.both = workspace.floats(length * 2);
    this.re = this.both.subarray(0, length);
    this.im = this.both.subarray(length);
    this.pointer = this.both.byteOffset;
    this.plane = length * 4;
  }
}

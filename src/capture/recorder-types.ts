export interface RecorderOptions {
  /** The recorder's own folder. It deletes only files that it has named. */
  folder: string;
  save: 'echoes' | 'continuous';
  budgetBytes: number;
  minFreeBytes: number;
  /** The length of one continuous file. */
  fileS?: number;
  /** Hears once of each new problem, and null when it is over. */
  onProblem?(problem: string | null): void;
  /** The space left on the folder's disk. */
  freeBytes?(): Promise<number>;
}

/** The stream that one pipeline sees. Its time starts at zero. */
export interface RecordedStream {
  sampleRateHz: number;
  frequencyHz: number | null;
  offsetHz: number;
  /** The pipeline's radar settings. */
  settings: object;
  simulated: boolean;
  /** UTC, in milliseconds, of a time in the stream. */
  utcMsAt(timeS: number): number;
}

/** The recorder stores every field of an echo, and reads these. */
export interface RecordedEcho {
  meteor: string;
  mode: string;
  time: string | null;
  timeS: number;
  durationS: number;
}

export interface RecorderStatus {
  /** Why nothing is being saved just now, with the cure. */
  problem: string | null;
  usedBytes: number;
  recordings: number;
  /** Signal that could not be saved. */
  droppedS: number;
}

/** Something failed, and the message tells the user the cause and the cure. The command exits with 1. */
export class StationError extends Error {
  override name = 'StationError';
}

/** Wrong usage, settings or input. The message names the cause and the cure. The command exits with 2. */
export class InputError extends StationError {
  override name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

import { messageOf } from '../common/errors.js';

/** Checks and applies `request/<name>`. What it returns, or the message of what it throws, is the answer. */
export type RequestHandler = (name: string, value: unknown) => unknown;

/** Room for 32 modes, spelled out in full. */
const MAX_REQUEST_BYTES = 8192;
const MAX_WAITING = 16;

interface Request {
  /** The sender's own mark, returned in the answer. */
  id: unknown;
  value: unknown;
}

/** A request is JSON, or text as typed; `{ "id": …, "value": … }` wraps either. */
function readRequest(text: string): Request {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return { id: null, value: text };
  }
  if (typeof value !== 'object' || value === null || !('value' in value)) return { id: null, value };
  const { id, ...rest } = value as Request;
  const mark = typeof id === 'string' || typeof id === 'number' ? id : null;
  return { id: mark, value: Object.keys(rest).length === 1 ? rest.value : rest };
}

/** Hands requests over one at a time, in the order of their arrival. */
export class RequestQueue {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(private readonly handle: RequestHandler) {}

  /** Gives the JSON for `response/<name>`, and never rejects. */
  async answer(name: string, payload: Buffer): Promise<string> {
    const tooLong = payload.length > MAX_REQUEST_BYTES;
    const { id, value } = readRequest(tooLong ? '' : payload.toString().trim());
    const refuse = (error: string): string => JSON.stringify({ id, ok: false, error });
    if (tooLong) return refuse(`the request is too long: keep it within ${MAX_REQUEST_BYTES} bytes`);
    if (this.waiting >= MAX_WAITING) return refuse('too many requests are waiting: send it again later');
    this.waiting++;
    const answer = this.last
      .then(() => this.handle(name, value))
      .then((result) => JSON.stringify({ id, ok: true, result: result ?? null }))
      .catch((error) => refuse(messageOf(error)))
      .finally(() => this.waiting--);
    this.last = answer;
    return answer;
  }
}

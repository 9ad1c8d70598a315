import { setImmediate as nextTurn } from 'node:timers/promises';

/** A file that is read only as fast as the browser takes it. */
export function download(
  fileName: string,
  mediaType: string,
  chunks: Iterable<string> | AsyncIterable<Uint8Array>,
): Response {
  const iterator = (async function* () {
    for await (const chunk of chunks) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  })();
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        // The store is read synchronously, so let the receiver's samples in between the chunks.
        await nextTurn();
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await iterator.return()),
    },
    { highWaterMark: 0 },
  );
  const plainName = fileName.replace(/[^\w.-]/g, '_');
  const fullName = Buffer.from(fileName).toString('hex').replace(/../g, '%$&');
  const disposition = `attachment; filename="${plainName}"${plainName === fileName ? '' : `; filename*=UTF-8''${fullName}`}`;
  return new Response(body, {
    headers: {
      'Content-Type': mediaType,
      'Content-Disposition': disposition,
      'Transfer-Encoding': 'chunked',
    },
  });
}

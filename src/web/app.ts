import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { InputError, messageOf } from '../common/errors.js';
import { apiRoutes } from './api.js';
import { hostCheck } from './host-check.js';
import type { LiveFeed } from './live-feed.js';
import type { Metrics } from './metrics.js';
import { pageRoutes, type NodeEnv } from './page-routes.js';
import type { StationSource } from './source.js';

const SELF = ["'self'"];
const NONE = ["'none'"];

export function createApp(
  station: StationSource,
  feed: LiveFeed,
  metrics: Metrics,
  allowedHosts: string[],
): Hono<NodeEnv> {
  const isOurHost = hostCheck(allowedHosts);
  const app = new Hono<NodeEnv>({ strict: false });

  const headers = secureHeaders({
    contentSecurityPolicy: {
      defaultSrc: NONE,
      scriptSrc: SELF,
      styleSrc: SELF,
      connectSrc: SELF,
      imgSrc: ['data:'],
      baseUri: NONE,
      formAction: NONE,
      frameAncestors: NONE,
    },
    xFrameOptions: 'DENY',
    // Both need HTTPS, which is a proxy's business.
    strictTransportSecurity: false,
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
  });
  // The live stream writes its own head, so nothing can be added to it afterwards.
  app.use((c, next) => (c.req.path === '/page/live' ? next() : headers(c, next)));

  app.use(async (c, next) => {
    if (!isOurHost(c.env.incoming.headers.host)) {
      const error =
        'the station does not know this host name: add it to allowed_hosts under [web] in the settings';
      return c.json({ error }, 403);
    }
    if (c.req.method !== 'GET' && c.req.method !== 'HEAD') {
      return c.json({ error: 'the page is read-only: use GET' }, 405, { Allow: 'GET, HEAD' });
    }
    return next();
  });

  app.route('/', pageRoutes(station, feed));
  app.route('/api', apiRoutes(station));
  app.get('/metrics', async (c) =>
    c.body(await metrics.text(), 200, { 'Content-Type': metrics.contentType }),
  );

  app.notFound((c) => {
    const error = 'no such route: try /, /api/status, /api/echoes, /api/hours, /api/comparison or /metrics';
    return c.json({ error }, 404);
  });
  app.onError((error, c) => {
    const status = error instanceof HTTPException ? error.status : error instanceof InputError ? 400 : 500;
    return c.json({ error: messageOf(error) }, status);
  });
  return app;
}

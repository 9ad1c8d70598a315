-- A store as release 1.0 wrote it, from made-up events. Never edit it: every later release has to read it.
PRAGMA application_id = 1297245298;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE about (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "about" VALUES('observer','{"city":"Tomsk"}');
INSERT INTO "about" VALUES('simulated','false');
INSERT INTO "about" VALUES('station','"home"');
CREATE TABLE echoes (
    key INTEGER PRIMARY KEY,
    settings TEXT NOT NULL,
    trace INTEGER NOT NULL,
    id TEXT NOT NULL,
    meteor TEXT NOT NULL,
    mode TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    time_s REAL NOT NULL,
    range_km REAL,
    snr_db REAL,
    margin_db REAL,
    duration_s REAL,
    kind TEXT NOT NULL,
    decay_s REAL,
    doppler_hz REAL,
    radial_velocity_m_s REAL,
    diffusion_m2_s REAL,
    height_km REAL,
    clipped INTEGER NOT NULL
  );
INSERT INTO "echoes" VALUES(1829379684864000,'1866bb9601',1,'20260812T025958500Z-f01d34-1','20260812T025958500Z-f01d34','gaussian',1786503598500,0.5,142.31,21.4,18.2,0.31,'underdense',0.12,-3.1,11.4,2.866,90.41,0);
INSERT INTO "echoes" VALUES(1829379684864001,'1866bb9601',2,'20260812T025958500Z-f01d34-2','20260812T025958500Z-f01d34','rectangular',1786503598502,0.5025,142.31,20.4,17.2,0.31,'underdense',0.12,-3.1,11.4,2.866,90.41,0);
CREATE TABLE gaps (
    time_ms INTEGER NOT NULL,
    settings TEXT NOT NULL,
    reason TEXT NOT NULL,
    duration_s REAL NOT NULL,
    PRIMARY KEY (time_ms, settings, reason)
  ) WITHOUT ROWID;
INSERT INTO "gaps" VALUES(1786503601000,'1866bb9601','lock lost',0.25);
CREATE TABLE hours (
    hour_ms INTEGER NOT NULL,
    settings TEXT NOT NULL,
    meteors INTEGER NOT NULL,
    live_s REAL NOT NULL,
    unsynchronised INTEGER NOT NULL,
    last_ms INTEGER NOT NULL,
    covered TEXT NOT NULL,
    rejections TEXT NOT NULL,
    evidence TEXT NOT NULL,
    UNIQUE (hour_ms, settings)
  );
INSERT INTO "hours" VALUES(1786500000000,'1866bb9601',1,2.0,0,1786503600000,'[[1786503598000,1786503600000]]','{"aircraft":1}','{"version":1,"meteors":1,"liveS":2,"modes":[{"name":"gaussian","count":1,"crossings":2,"liveS":2,"overdense":0,"withFirstS":2,"withFirst":1,"snrDifference":[1,0,0],"margins":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1],"otherMargins":[]},{"name":"rectangular","count":1,"crossings":2,"liveS":2,"overdense":0,"withFirstS":2,"withFirst":1,"snrDifference":[1,1,1],"margins":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1],"otherMargins":[]}]}');
INSERT INTO "hours" VALUES(1786503600000,'1866bb9601',0,1.0,0,1786503601250,'[[1786503600000,1786503601250]]','{}','{"version":1,"meteors":0,"liveS":1,"modes":[{"name":"gaussian","count":0,"crossings":1,"liveS":1,"overdense":0,"withFirstS":1,"withFirst":0,"snrDifference":[0,0,0],"margins":[],"otherMargins":[]},{"name":"rectangular","count":0,"crossings":1,"liveS":1,"overdense":0,"withFirstS":1,"withFirst":0,"snrDifference":[0,0,0],"margins":[],"otherMargins":[]}]}');
CREATE TABLE noise (
    time_ms INTEGER NOT NULL,
    mode TEXT NOT NULL,
    noise_dbfs REAL NOT NULL,
    PRIMARY KEY (time_ms, mode)
  ) WITHOUT ROWID;
INSERT INTO "noise" VALUES(1786503600000,'gaussian',-41.5);
CREATE TABLE outbox (sequence INTEGER PRIMARY KEY, echo INTEGER, hour TEXT);
INSERT INTO "outbox" VALUES(1,1829379684864000,NULL);
INSERT INTO "outbox" VALUES(2,1829379684864001,NULL);
INSERT INTO "outbox" VALUES(3,NULL,'{"hour":"2026-08-12T02:00:00Z","meteors":1,"liveS":2,"modes":[{"name":"gaussian","count":1,"crossings":2,"liveS":2},{"name":"rectangular","count":1,"crossings":2,"liveS":2}],"finished":true,"unsynchronisedClock":false,"settingsIds":["1866bb9601"]}');
CREATE TABLE settings (id TEXT PRIMARY KEY, json TEXT NOT NULL, measured TEXT);
INSERT INTO "settings" VALUES('1866bb9601','{"radar":{"kind":"pulsed","carrierHz":40680000,"prfHz":400,"modes":[{"name":"gaussian","pulse":"gaussian","filter":"gaussian","widthS":0.00004,"bandwidthHz":18740},{"name":"rectangular","pulse":"gaussian","filter":"gaussian","widthS":0.00004,"bandwidthHz":18740}]},"gainDb":20}',NULL);
CREATE TABLE traces (id INTEGER PRIMARY KEY, packed BLOB NOT NULL);
INSERT INTO "traces" VALUES(1,X'0101CDCC4CBD0AD7A33B0000F841000000001F41313F0AD7A33C0000F041FFFAF50080FF');
INSERT INTO "traces" VALUES(2,X'0101CDCC4CBD0AD7A33B0000F841000000001F41313F0AD7A33C0000F041FFFAF50080FF');
CREATE TABLE unfinished_hours (hour_ms INTEGER PRIMARY KEY);
INSERT INTO "unfinished_hours" VALUES(1786503600000);
CREATE VIEW hour_modes AS
    SELECT hour_ms, settings, value ->> 'name' AS mode, value ->> 'count' AS count,
      value ->> 'crossings' AS crossings, value ->> 'liveS' AS live_s
    FROM hours, json_each(evidence, '$.modes');
CREATE VIEW rejections AS
    SELECT hour_ms, settings, key AS reason, value AS count FROM hours, json_each(hours.rejections);
COMMIT;

BEGIN TRANSACTION;
CREATE TABLE lotgate_entries (
	number INTEGER NOT NULL, 
	time TEXT NOT NULL, 
	as_of TEXT NOT NULL, 
	action TEXT NOT NULL, 
	lot TEXT, 
	name TEXT, 
	account TEXT NOT NULL, 
	reason TEXT, 
	old TEXT NOT NULL, 
	new TEXT NOT NULL, 
	hash TEXT NOT NULL, 
	PRIMARY KEY (number)
);
INSERT INTO "lotgate_entries" VALUES(1,'2026-12-24T05:01:05+00:00','2026-12-24T05:01:05+00:00','plan',NULL,NULL,'root',NULL,'{}','{"constants":{"kind":"time_terminated","limits":{"confidence":0.9,"coverage":0.9,"shape":"exponential"},"n":5,"r":1,"replacement":false,"stop_time":1000.0,"true_alpha":null,"true_beta":null},"id":"1ff009ee012d9591","name":"p","time_unit":null}','3ab3b1bf39d9d361432e83b5208c3eb76884f7ab2ce11bc81317c76eca651b06');
INSERT INTO "lotgate_entries" VALUES(2,'2026-12-24T05:01:05+00:00','2026-12-24T05:01:05+00:00','audit','A',NULL,'root',NULL,'{}','{"disposition":"release","grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[],"final":"accept","life":[5000.0,5000.0],"units":5},"plan":"1ff009ee012d9591","print":-1490283624803226786,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","release"]],"verdict":"accept"}','eed5aaad5b9d9f8fb58eaac093cee637968a9057819cdddca9ad3e580826822d');
INSERT INTO "lotgate_entries" VALUES(3,'2026-12-24T05:01:05+00:00','2026-12-24T05:01:05+00:00','audit','B',NULL,'root',NULL,'{}','{"disposition":"hold","failures":1,"grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[[300.0,300.0,1,"s1",300.0]],"final":"reject","life":[4300.0,4300.0],"units":5},"plan":"1ff009ee012d9591","print":-3033219223111410775,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"]],"verdict":"reject","why":"Failure 1 came at time 300, within the stop time, 1000."}','97a5d1dec4678c9778cbc8ac3ae4c777c51356fd7f261e04c339cbf6ce0d3ca8');
INSERT INTO "lotgate_entries" VALUES(4,'2026-12-24T05:01:05+00:00','2026-12-24T05:01:05+00:00','audit','C',NULL,'root',NULL,'{}','{"disposition":"testing","grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[],"final":null,"life":[2000.0,2000.0],"units":5},"plan":"1ff009ee012d9591","print":-7460393900731166494,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","testing"]],"verdict":"continue"}','3d7d84526f8703440fbf5f86d41983fb7ed573135a1b7dbf6c61d79acedc1b18');
INSERT INTO "lotgate_entries" VALUES(5,'2026-12-24T05:01:05+00:00','2026-12-24T05:01:05+00:00','audit','D',NULL,'root',NULL,'{}','{"disposition":"hold","failures":1,"grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[[300.0,300.0,1,"s1",300.0]],"final":"reject","life":[5300.0,5300.0],"units":6},"plan":"1ff009ee012d9591","print":1489878376411661596,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"]],"verdict":"reject","why":"Failure 1 came at time 300, within the stop time, 1000."}','7ee5c7f7fe623c163d40aa671167363c1c8247837fc538435c867667ef3ed15c');
INSERT INTO "lotgate_entries" VALUES(6,'2026-12-24T05:01:06+00:00','2026-12-24T05:01:06+00:00','scrap','B','A. Reviewer','root','Simulated reason','{"disposition":"hold","print":-3033219223111410775,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"]],"why":"Failure 1 came at time 300, within the stop time, 1000."}','{"disposition":"scrapped","print":null,"reviews":[{"action":"scrap","by":"A. Reviewer","number":6,"reason":"Simulated reason","time":"2026-12-24T05:01:06+00:00","user":"root"}],"since":"2026-12-24T05:01:06+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"],["2026-12-24T05:01:06+00:00","scrapped"]],"why":null}','7788e383ff50497a0a0412d84e8fe183659ee03d73cb9d2d747a4c059322b618');
INSERT INTO "lotgate_entries" VALUES(7,'2026-12-24T05:01:06+00:00','2026-12-24T05:01:06+00:00','exclude','D','A. Reviewer','root','Simulated reason','{"print":1489878376411661596}','{"print":null,"reviews":[{"action":"exclude","by":"A. Reviewer","failure":[300.0,300.0,1,"s1",300.0],"number":7,"reason":"Simulated reason","time":"2026-12-24T05:01:06+00:00","user":"root"}]}','2989649318d5a348db5f258c3359113999953f4337b40561ecac9954ad8a7f4f');
INSERT INTO "lotgate_entries" VALUES(8,'2026-12-24T05:01:06+00:00','2026-12-24T05:01:06+00:00','audit','B',NULL,'root',NULL,'{}','{"print":-3033219223111410775}','5f63a001e02c0ca6c686d5e2ad464b4999fd544b649ebd473b58e0f66a12a852');
INSERT INTO "lotgate_entries" VALUES(9,'2026-12-24T05:01:06+00:00','2026-12-24T05:01:06+00:00','audit','D',NULL,'root',NULL,'{"disposition":"hold","since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"]],"verdict":"reject","why":"Failure 1 came at time 300, within the stop time, 1000."}','{"disposition":"release","print":4488915458247955613,"since":"2026-12-24T05:01:06+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"],["2026-12-24T05:01:06+00:00","release"]],"verdict":"accept","verdict_as_logged":"reject","why":null}','bd40a24c0e9082d6a59680b7e24ad352d5ad04586597bd5e3f26c7b24ace8dfd');
CREATE TABLE lotgate_lots (
	lot TEXT NOT NULL, 
	verdict TEXT NOT NULL, 
	disposition TEXT NOT NULL, 
	since TEXT NOT NULL, 
	change BIGINT NOT NULL, 
	"plan" TEXT, 
	print BIGINT, 
	grown TEXT, 
	noted INTEGER NOT NULL, 
	state TEXT NOT NULL, 
	PRIMARY KEY (lot)
);
INSERT INTO "lotgate_lots" VALUES('A','accept','release','2026-12-24T05:01:05+00:00',2,'1ff009ee012d9591',-1490283624803226786,'2026-12-24T05:01:05+00:00',0,'{"disposition":"release","grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[],"final":"accept","life":[5000.0,5000.0],"units":5},"plan":"1ff009ee012d9591","print":-1490283624803226786,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","release"]],"verdict":"accept"}');
INSERT INTO "lotgate_lots" VALUES('C','continue','testing','2026-12-24T05:01:05+00:00',4,'1ff009ee012d9591',-7460393900731166494,'2026-12-24T05:01:05+00:00',0,'{"disposition":"testing","grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[],"final":null,"life":[2000.0,2000.0],"units":5},"plan":"1ff009ee012d9591","print":-7460393900731166494,"risk":0.1,"since":"2026-12-24T05:01:05+00:00","trail":[["2026-12-24T05:01:05+00:00","testing"]],"verdict":"continue"}');
INSERT INTO "lotgate_lots" VALUES('B','reject','scrapped','2026-12-24T05:01:06+00:00',6,'1ff009ee012d9591',-3033219223111410775,'2026-12-24T05:01:05+00:00',1,'{"disposition":"scrapped","failures":1,"grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[[300.0,300.0,1,"s1",300.0]],"final":"reject","life":[4300.0,4300.0],"units":5},"plan":"1ff009ee012d9591","print":-3033219223111410775,"reviews":[{"action":"scrap","by":"A. Reviewer","number":6,"reason":"Simulated reason","time":"2026-12-24T05:01:06+00:00","user":"root"}],"risk":0.1,"since":"2026-12-24T05:01:06+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"],["2026-12-24T05:01:06+00:00","scrapped"]],"verdict":"reject"}');
INSERT INTO "lotgate_lots" VALUES('D','accept','release','2026-12-24T05:01:06+00:00',9,'1ff009ee012d9591',4488915458247955613,'2026-12-24T05:01:05+00:00',1,'{"disposition":"release","failures":1,"grown":"2026-12-24T05:01:05+00:00","past":{"acceleration":1.0,"failures":[[300.0,300.0,1,"s1",300.0]],"final":"reject","life":[5300.0,5300.0],"units":6},"plan":"1ff009ee012d9591","print":4488915458247955613,"reviews":[{"action":"exclude","by":"A. Reviewer","failure":[300.0,300.0,1,"s1",300.0],"number":7,"reason":"Simulated reason","time":"2026-12-24T05:01:06+00:00","user":"root"}],"risk":0.1,"since":"2026-12-24T05:01:06+00:00","trail":[["2026-12-24T05:01:05+00:00","hold"],["2026-12-24T05:01:06+00:00","release"]],"verdict":"accept","verdict_as_logged":"reject"}');
CREATE TABLE lotgate_meta (
	version INTEGER NOT NULL, 
	PRIMARY KEY (version)
);
INSERT INTO "lotgate_meta" VALUES(1);
CREATE INDEX ix_lotgate_entries_lot ON lotgate_entries (lot);
COMMIT;

CREATE OR REPLACE TEMP VIEW staff AS SELECT * FROM VALUES
  (1, 'Ann', 10, 50.00, NULL), (2, 'Bo', 10, 40.00, 1), (3, 'Cy', 20, 40.00, 1),
  (4, 'Di', 20, NULL, 3), (5, 'Ed', NULL, 25.50, 3), (6, 'Flo', 10, 40.00, 2)
  AS t(id, name, team, pay, boss);

CREATE OR REPLACE TEMP VIEW teams AS SELECT * FROM VALUES
  (10, 'north', 2), (20, 'south', 2), (30, 'west', 0), (NULL, 'none', 1) AS t(team, title, seats);

-- scalar
SELECT name, (SELECT title FROM teams WHERE team = 99) AS none FROM staff WHERE pay > (SELECT
  avg(pay) FROM staff)
----
name string | none string
Ann | NULL
Bo | NULL
Cy | NULL
Flo | NULL

-- a scalar with several rows
SELECT (SELECT id FROM staff)
----
error: more than one row

-- a correlated scalar with several rows
SELECT (SELECT id FROM staff s WHERE s.team = t.team) FROM teams t
----
error: more than one row

-- several rows for a key that is not asked for
SELECT title, (SELECT name FROM staff s WHERE s.boss = t.seats) AS name FROM teams t WHERE seats =
  2
----
title string | name string
north | Flo
south | Flo

-- a count of no rows is 0
SELECT title, (SELECT count(*) FROM staff s WHERE s.team = t.team) AS n, (SELECT coalesce(max(id),
  -1) + count(id) FROM staff s WHERE s.team = t.team) AS m FROM teams t
----
title string | n bigint | m bigint
none | 0 | -1
north | 3 | 9
south | 2 | 6
west | 0 | -1

-- a count of 0 passes a filter
SELECT title FROM teams t WHERE (SELECT count(*) FROM staff s WHERE s.team = t.team) = 0
----
title string
none
west

-- a count with having
SELECT title, (SELECT count(*) FROM staff s WHERE s.team = t.team HAVING count(*) < 3) AS n FROM
  teams t
----
title string | n bigint
none | 0
north | NULL
south | 2
west | 0

-- a grouped count of no rows is null
SELECT title, (SELECT count(*) FROM staff s WHERE s.team = t.team GROUP BY s.team) AS n FROM teams
  t
----
title string | n bigint
none | NULL
north | 3
south | 2
west | NULL

-- correlated by an inequality
SELECT name, (SELECT count(*) FROM staff b WHERE b.pay > a.pay OR a.pay IS NULL) AS above FROM
  staff a
----
name string | above bigint
Ann | 0
Bo | 1
Cy | 1
Di | 6
Ed | 4
Flo | 1

-- correlated with a limit
SELECT title, (SELECT name FROM staff s WHERE s.team = t.team ORDER BY pay DESC, id LIMIT 1) AS
  best FROM teams t
----
title string | best string
none | NULL
north | Ann
south | Cy
west | NULL

-- correlated through a union
SELECT title, (SELECT sum(x) FROM (SELECT id AS x FROM staff WHERE team = t.team UNION ALL SELECT
  seats FROM teams WHERE team > t.team)) AS total FROM teams t
----
title string | total bigint
none | NULL
north | 11
south | 7
west | NULL

-- correlated inside a join
SELECT title, (SELECT count(b.id) FROM (SELECT * FROM staff WHERE team = t.team) a LEFT JOIN staff
  b ON b.boss = a.id) AS reports FROM teams t
----
title string | reports bigint
none | 0
north | 3
south | 2
west | 0

-- correlated under a window
SELECT title FROM teams t WHERE EXISTS (SELECT 1 FROM (SELECT row_number() OVER (ORDER BY id) AS n
  FROM staff WHERE team = t.team) WHERE n = 3)
----
title string
north

-- correlated two levels up
SELECT title FROM teams t WHERE EXISTS (SELECT 1 FROM staff a WHERE a.team = t.team AND EXISTS
  (SELECT 1 FROM staff b WHERE b.boss = a.id AND b.team <> t.team))
---- differs from Spark
title string
north

-- correlated with a key of the groups
SELECT team, count(*) AS n FROM staff s GROUP BY team HAVING count(*) > (SELECT max(seats) FROM
  teams t WHERE t.team = s.team)
----
team int | n bigint
10 | 3

-- inside an aggregate
SELECT sum((SELECT max(seats) FROM teams t WHERE t.team = s.team)) AS total FROM staff s
----
total bigint
10

-- exists
SELECT name FROM staff a WHERE EXISTS (SELECT * FROM staff b WHERE b.boss = a.id AND b.pay <
  a.pay)
----
name string
Ann
Cy

-- not exists
SELECT title FROM teams t WHERE NOT EXISTS (SELECT 1 FROM staff s WHERE s.team = t.team) AND
  EXISTS (SELECT 1 FROM staff)
----
title string
none
west

-- an aggregate always exists
SELECT title FROM teams t WHERE EXISTS (SELECT max(id) FROM staff s WHERE s.team = t.team)
----
title string
none
north
south
west

-- exists inside an or
SELECT title FROM teams t WHERE seats = 0 OR EXISTS (SELECT 1 FROM staff s WHERE s.team = t.team
  AND s.id > t.seats * 2)
----
title string
north
west

-- in
SELECT title FROM teams WHERE team IN (SELECT team FROM staff)
----
title string
north
south

-- not in, with a null among the rows
SELECT title FROM teams WHERE team NOT IN (SELECT team FROM staff)
----
title string

-- not in, with a null value
SELECT title FROM teams WHERE NOT team IN (SELECT team FROM staff WHERE id < 3)
----
title string
south
west

-- not in no rows
SELECT title FROM teams WHERE team NOT IN (SELECT team FROM staff WHERE id > 9)
----
title string
none
north
south
west

-- correlated not in
SELECT title FROM teams t WHERE seats NOT IN (SELECT boss FROM staff s WHERE s.team = t.team)
----
title string
none
south
west

-- in as a value
SELECT title, team IN (SELECT team FROM staff) AS a, team NOT IN (SELECT team FROM staff WHERE id
  < 3) AS b FROM teams
---- differs from Spark
title string | a boolean | b boolean
none | NULL | NULL
north | true | false
south | true | true
west | NULL | true

-- in, of two columns
SELECT name FROM staff WHERE (team, boss) IN (SELECT team, seats FROM teams)
----
name string
Flo

-- not in, of two columns
SELECT name FROM staff WHERE (team, boss) NOT IN (SELECT team, seats FROM teams)
----
name string
Di
Ed

-- a division meets only correlated rows
SELECT name FROM staff s WHERE EXISTS (SELECT 1 FROM teams t WHERE t.team = s.team AND 2 / t.seats
  = 1)
---- differs from Spark
name string
Ann
Bo
Cy
Di
Flo

-- many rows
SELECT count(*) AS n FROM range(3000) a WHERE id >= (SELECT max(b.id) FROM range(3000) b WHERE
  b.id % 700 = a.id % 700) AND id NOT IN (SELECT id * 2 FROM range(2000))
----
n bigint
350

-- too many columns
SELECT (SELECT 1, 2)
----
error: gives 2 column(s)

-- not in as a value, with nothing unknown
SELECT title, seats NOT IN (SELECT id FROM staff) AS absent FROM teams
----
title string | absent boolean
none | false
north | false
south | false
west | true

CREATE OR REPLACE TEMP VIEW staff AS SELECT * FROM VALUES
  (1, 'Ann', 10, 50.00, NULL), (2, 'Bo', 10, 40.00, 1), (3, 'Cy', 20, 40.00, 1),
  (4, 'Di', 20, NULL, 3), (5, 'Ed', NULL, 25.50, 3), (6, 'Flo', 10, 40.00, 2)
  AS t(id, name, team, pay, boss);

CREATE OR REPLACE TEMP VIEW teams AS SELECT * FROM VALUES
  (10, 'north', 2), (20, 'south', 2), (30, 'west', 0), (NULL, 'none', 1) AS t(team, title, seats);

-- comma join
SELECT name, title FROM staff s, teams t WHERE s.team = t.team AND pay >= 40
----
name string | title string
Ann | north
Bo | north
Cy | south
Flo | north

-- left join with a condition on each side
SELECT name, title FROM staff s LEFT OUTER JOIN teams t ON s.team == t.team AND pay > 40 AND seats
  > 0
----
name string | title string
Ann | north
Bo | NULL
Cy | NULL
Di | NULL
Ed | NULL
Flo | NULL

-- right join
SELECT name, title FROM staff s RIGHT JOIN teams t ON s.team = t.team AND id > 2
----
name string | title string
Cy | south
Di | south
Flo | north
NULL | none
NULL | west

-- full join using
SELECT *, s.team AS l, t.team AS r FROM (SELECT team, id FROM staff WHERE id > 3) s FULL JOIN
  teams t USING (team)
----
team int | id int | title string | seats int | l int | r int
10 | 6 | north | 2 | 10 | 10
20 | 4 | south | 2 | 20 | 20
30 | NULL | west | 0 | NULL | 30
NULL | 5 | NULL | NULL | NULL | NULL
NULL | NULL | none | 1 | NULL | NULL

-- natural join
SELECT * FROM staff NATURAL JOIN teams WHERE id < 3
----
team int | id int | name string | pay decimal(4,2) | boss int | title string | seats int
10 | 1 | Ann | 50.00 | NULL | north | 2
10 | 2 | Bo | 40.00 | 1 | north | 2

-- right join using
SELECT team, count(id) AS n FROM staff RIGHT JOIN teams USING (team) GROUP BY team
----
team int | n bigint
10 | 3
20 | 2
30 | 0
NULL | 0

-- semi join
SELECT * FROM teams t LEFT SEMI JOIN staff s ON s.team = t.team
----
team int | title string | seats int
10 | north | 2
20 | south | 2

-- anti join
SELECT title FROM teams t LEFT ANTI JOIN staff s ON s.team = t.team AND t.seats > 0
----
title string
none
west

-- null-safe keys
SELECT name, title FROM staff s JOIN teams t ON s.team <=> t.team WHERE id > 4
----
name string | title string
Ed | none
Flo | north

-- a join with no equality
SELECT a.id, count(b.id) AS n FROM staff a LEFT JOIN staff b ON b.pay > a.pay GROUP BY a.id
----
id int | n bigint
1 | 0
2 | 1
3 | 1
4 | 0
5 | 4
6 | 1

-- a filter for null keeps a join outer
SELECT title FROM teams t LEFT JOIN staff s ON s.team = t.team WHERE s.id IS NULL OR s.id = 1
----
title string
none
north
west

-- a filter on the padded side
SELECT title, name FROM teams t FULL JOIN staff s ON s.team = t.team WHERE s.id > 3
----
title string | name string
NULL | Ed
north | Flo
south | Di

-- a filter on a key does not cross a full join
SELECT title, name FROM (SELECT * FROM teams WHERE team = 10) t FULL JOIN staff s ON s.team =
  t.team
----
title string | name string
NULL | Cy
NULL | Di
NULL | Ed
north | Ann
north | Bo
north | Flo

-- four tables in a poor order
SELECT a.name, b.name AS over, u.title FROM teams t, teams u, staff a, staff b WHERE a.boss = b.id
  AND a.team = t.team AND b.team = u.team AND t.title = 'south'
----
name string | over string | title string
Cy | Ann | north
Di | Cy | south

-- two columns equal to one
SELECT a.id, b.id AS b FROM staff a, staff b, teams t WHERE a.id = t.seats AND a.boss + 0 < 9 AND
  b.id = t.seats AND b.boss = a.boss AND b.team = t.team
----
id int | b int
2 | 2

-- a key in every arm of an or
SELECT name FROM staff s, teams t WHERE (s.team = t.team AND title = 'north' AND pay > 45) OR
  (s.team = t.team AND title = 'south' AND pay IS NULL)
----
name string
Ann
Di

-- a division meets only the rows that joined
SELECT a.name FROM teams t, staff a, staff b WHERE t.team = a.team AND a.boss = b.id AND 4 /
  t.seats = 2
---- differs from Spark
name string
Bo
Cy
Di
Flo

-- joins in brackets
SELECT title, a.name FROM teams t LEFT JOIN (staff a JOIN staff b ON a.boss = b.id AND b.id = 1)
  ON a.team = t.team
----
title string | name string
none | NULL
north | Bo
south | Cy
west | NULL

-- a subquery in an outer join's condition
SELECT title, name FROM teams t LEFT JOIN staff s ON s.team = t.team AND s.pay = (SELECT max(pay)
  FROM staff)
----
title string | name string
none | NULL
north | Ann
south | NULL
west | NULL

-- lateral
SELECT title, name FROM teams t, LATERAL (SELECT name FROM staff s WHERE s.team = t.team ORDER BY
  id DESC LIMIT 2)
----
title string | name string
north | Bo
north | Flo
south | Cy
south | Di

-- left lateral
SELECT title, n FROM teams t LEFT JOIN LATERAL (SELECT count(*) + t.seats AS n FROM staff s WHERE
  s.team = t.team) x ON n > 1
---- differs from Spark
title string | n bigint
none | NULL
north | 5
south | 4
west | NULL

-- many rows
SELECT count(*) AS n, sum(c.id) AS total FROM range(3000) a, range(2000) b, range(1000) c WHERE
  a.id = b.id AND b.id % 1000 = c.id
----
n bigint | total bigint
2000 | 999000

-- an ambiguous name
SELECT team FROM staff s JOIN teams t ON s.team = t.team
----
error: Write s.team or t.team

CREATE OR REPLACE TEMP VIEW staff AS SELECT * FROM VALUES
  (1, 'Ann', 10, 50.00, NULL), (2, 'Bo', 10, 40.00, 1), (3, 'Cy', 20, 40.00, 1),
  (4, 'Di', 20, NULL, 3), (5, 'Ed', NULL, 25.50, 3), (6, 'Flo', 10, 40.00, 2)
  AS t(id, name, team, pay, boss);

CREATE OR REPLACE TEMP VIEW teams AS SELECT * FROM VALUES
  (10, 'north', 2), (20, 'south', 2), (30, 'west', 0), (NULL, 'none', 1) AS t(team, title, seats);

-- star except
SELECT * EXCEPT (pay, BOSS) FROM staff WHERE id == 1
----
id int | name string | team int
1 | Ann | 10

-- an alias serves later items
SELECT id + 1 AS next, next * 2 AS twice FROM staff WHERE id < 3
----
next int | twice int
2 | 4
3 | 6

-- back-quoted names, in any case
SELECT `my col`, `a``b`, X FROM (SELECT 1 AS `my col`, 2 AS `a``b`, 3 AS x)
----
my col int | a`b int | X int
1 | 2 | 3

-- default names
SELECT id, s.name, id + 1, -id, upper(name), CAST(pay AS INT), 'x', pay IS NULL, id <> 2, CASE
  WHEN id > 1 THEN 'a' ELSE 'b' END, name || 'x', id IN (1, 2), id BETWEEN 1 AND 2, CAST(id + 1 AS
  STRING), name LIKE 'A%' FROM staff s WHERE id = 1
----
id int | name string | (id + 1) int | (- id) int | upper(name) string | pay int | x string | (pay IS NULL) boolean | (NOT (id = 2)) boolean | CASE WHEN (id > 1) THEN a ELSE b END string | concat(name, x) string | (id IN (1, 2)) boolean | between(id, 1, 2) boolean | CAST((id + 1) AS STRING) string | name LIKE A% boolean
1 | Ann | 2 | -1 | ANN | 50 | x | false | true | b | Annx | true | true | 2 | true

-- default names of aggregates
SELECT count(*), count(DISTINCT team), sum(pay * 2), max(name), (SELECT 1) FROM staff
----
count(1) bigint | count(DISTINCT team) bigint | sum((pay * 2)) decimal(16,2) | max(name) string | scalarsubquery() int
6 | 2 | 391.00 | Flo | 1

-- a repeated name
SELECT a.id, b.id FROM staff a JOIN staff b ON a.boss = b.id WHERE a.id = 2
---- differs from Spark
id int | id_1 int
2 | 1

-- order by alias, position and a column that is not selected
SELECT name AS n, team FROM staff
ORDER BY 2 DESC NULLS FIRST, pay, n
----
n string | team int
Ed | NULL
Di | 20
Cy | 20
Bo | 10
Flo | 10
Ann | 10

-- an alias hides a column in order by
SELECT -id AS id FROM staff
ORDER BY id LIMIT 2 OFFSET 1
----
id int
-5
-4

-- order by all
SELECT team, name FROM staff
ORDER BY ALL DESC
----
team int | name string
20 | Di
20 | Cy
10 | Flo
10 | Bo
10 | Ann
NULL | Ed

-- offset alone
SELECT id FROM staff
ORDER BY id OFFSET 4
----
id int
5
6

-- limit all
SELECT count(*) AS n FROM (SELECT id FROM staff LIMIT ALL)
----
n bigint
6

-- distinct
SELECT DISTINCT team, pay > 30 AS high FROM staff
ORDER BY team, high
----
team int | high boolean
NULL | false
10 | true
20 | NULL
20 | true

-- distinct cannot order by what it drops
SELECT DISTINCT team FROM staff
ORDER BY pay
----
error: "pay" is not

-- values are widened
VALUES (1, 'a', NULL), (2.5, NULL, NULL)
----
col1 decimal(11,1) | col2 string | col3 void
1.0 | a | NULL
2.5 | NULL | NULL

-- common table expressions
WITH a (x) AS (SELECT id FROM staff), staff AS (SELECT x * 2 AS y FROM a) SELECT y FROM staff, a
  WHERE x = y
----
y int
2
4
6

-- a guard keeps rows from a division
SELECT title, 10 / seats AS share FROM teams WHERE seats <> 0 AND 10 / seats > 6
----
title string | share double
none | 10.0

-- union by position
SELECT id, name FROM staff WHERE id < 3 UNION ALL SELECT seats * 1.5, title FROM teams
ORDER BY 1, name LIMIT 5
----
id decimal(13,1) | name string
0.0 | west
1.0 | Ann
1.5 | none
2.0 | Bo
3.0 | north

-- union drops repeats, nulls too
SELECT team FROM staff UNION SELECT team FROM teams
----
team int
10
20
30
NULL

-- intersect
SELECT team FROM staff INTERSECT SELECT team FROM teams
----
team int
10
20
NULL

-- except
SELECT team FROM teams EXCEPT SELECT team FROM staff
----
team int
30

-- intersect all
SELECT team FROM staff INTERSECT ALL VALUES (10), (10), (NULL), (NULL), (7)
----
team int
10
10
NULL

-- except all
SELECT team FROM staff EXCEPT ALL SELECT team FROM teams
----
team int
10
10
20

-- intersect binds more tightly than union
SELECT 1 AS x UNION SELECT 2 INTERSECT SELECT 3 MINUS SELECT 4
----
x int
1

-- a union of different widths
SELECT 1, 2 UNION SELECT 3
----
error: has 2 column(s), and another 1

-- range
SELECT count(*) AS n, sum(id) AS total, (SELECT count(*) FROM range(0)) AS none FROM range(10, 0,
  -3)
----
n bigint | total bigint | none bigint
4 | 22 | 0

-- fields
SELECT data.a AS first, t.data.b.c, data.*, data['a'] AS again FROM (SELECT named_struct('a', 1, 'b',
  named_struct('c', 'x')) AS data) t
----
first int | c string | a int | b struct<c:string> | again int
1 | x | 1 | {x} | 1

-- explode in the select list
SELECT id, explode(sequence(1, id)) FROM staff WHERE id < 3
----
id int | col int
1 | 1
2 | 1
2 | 2

-- explode of a map
SELECT explode(map('a', 1, 'b', 2)) AS (k, v)
----
k string | v int
a | 1
b | 2

-- lateral view outer
SELECT id, e.pos, e.part FROM staff LATERAL VIEW OUTER posexplode(if(id = 1, array('a', 'b'),
  array())) e AS pos, part WHERE id < 3
----
id int | pos int | part string
1 | 0 | a
1 | 1 | b
2 | NULL | NULL

-- inline
SELECT inline(array(struct(1 AS a, 'x' AS b), struct(2 AS a, 'y' AS b)))
----
a int | b string
1 | x
2 | y

-- explode as a table
SELECT t.col, u.n FROM explode(array(1, 2)) t, LATERAL explode(sequence(1, t.col)) u(n)
----
col int | n int
1 | 1
2 | 1
2 | 2

-- an unknown column
SELECT nme FROM staff
----
error: Did you mean "name"?

-- an unknown qualified column
SELECT s.tema FROM staff s
----
error: There is no column "s.tema"

-- an unknown table
SELECT * FROM staf
----
error: Did you mean "staff"?

-- an unknown function
SELECT uper(name) FROM staff
----
error: Did you mean "upper"?

-- a syntax error
SELECT id FROM staff WHERE id = = 2
----
error: Syntax error at line

-- a condition that is a number
SELECT id FROM staff WHERE id
----
error: must be a boolean

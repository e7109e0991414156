CREATE OR REPLACE TEMP VIEW staff AS SELECT * FROM VALUES
  (1, 'Ann', 10, 50.00, NULL), (2, 'Bo', 10, 40.00, 1), (3, 'Cy', 20, 40.00, 1),
  (4, 'Di', 20, NULL, 3), (5, 'Ed', NULL, 25.50, 3), (6, 'Flo', 10, 40.00, 2)
  AS t(id, name, team, pay, boss);

CREATE OR REPLACE TEMP VIEW teams AS SELECT * FROM VALUES
  (10, 'north', 2), (20, 'south', 2), (30, 'west', 0), (NULL, 'none', 1) AS t(team, title, seats);

-- by alias
SELECT team / 10 AS floor, count_if(pay > 30) AS high, avg(pay) AS mean FROM staff GROUP BY floor
----
floor double | high bigint | mean decimal(8,6)
1.0 | 3 | 43.333333
2.0 | 1 | 40.000000
NULL | 0 | 25.500000

-- by position
SELECT team, upper(name) > 'C' AS late, sum(id) AS total FROM staff GROUP BY 2, 1
----
team int | late boolean | total bigint
10 | false | 3
10 | true | 6
20 | true | 7
NULL | true | 5

-- by all
SELECT team + 1 AS t, 'k' AS k, max(name) AS last FROM staff GROUP BY ALL
----
t int | k string | last string
11 | k | Flo
21 | k | Di
NULL | k | Ed

-- a column hides an alias in group by
SELECT id % 2 AS id FROM staff GROUP BY id
----
id int
0
0
0
1
1
1

-- an expression of a key
SELECT (id % 2) * 10 + count(*) AS x FROM staff s GROUP BY s.id % 2
----
x bigint
13
3

-- having by alias and by aggregate
SELECT team, sum(pay) AS pay FROM staff GROUP BY team HAVING pay > 30 AND min(pay) < 41 AND
  count(*) > 1
----
team int | pay decimal(14,2)
10 | 130.00
20 | 40.00

-- having with no group by
SELECT count(*) AS n FROM staff HAVING max(id) > 9
----
n bigint

-- order by an aggregate that is not selected
SELECT team FROM staff GROUP BY team
ORDER BY sum(pay) DESC
----
team int
10
20
NULL

-- no rows
SELECT count(*) AS n, sum(id) AS s, collect_list(id) AS l, count_if(id > 1) AS c FROM staff WHERE
  id > 9
----
n bigint | s bigint | l array<int> | c bigint
0 | NULL | [] | 0

-- distinct and filter
SELECT count(DISTINCT pay) AS a, count(DISTINCT team, pay) AS b, sum(DISTINCT pay) FILTER (WHERE
  id > 1) AS c, count(team, pay) AS d FROM staff
----
a bigint | b bigint | c decimal(14,2) | d bigint
3 | 3 | 65.50 | 4

-- statistics
SELECT round(stddev(pay), 6) AS a, round(var_pop(id), 6) AS b, median(id) AS c, percentile(id,
  0.25) AS d, round(corr(id, pay), 6) AS e, round(covar_samp(id, boss), 6) AS f,
  percentile_cont(0.25) WITHIN GROUP (ORDER BY id DESC) AS g FROM staff
----
a double | b double | c double | d double | e double | f double | g double
8.749286 | 2.916667 | 3.5 | 2.25 | -0.650392 | 1.0 | 4.75

-- other aggregates
SELECT max_by(name, id) AS a, min_by(name, pay) AS b, bool_and(id > 1) AS c, some(id > 1) AS d,
  sort_array(collect_set(team)) AS e, approx_count_distinct(team) AS f, sum('1.5') AS g FROM staff
----
a string | b string | c boolean | d boolean | e array<int> | f bigint | g double
Flo | Ed | false | true | [10, 20] | 2 | 9.0

-- rollup
SELECT team, boss, count(*) AS n, sum(team) AS s, grouping(team) AS g, grouping_id() AS id FROM
  staff WHERE id > 3 GROUP BY ROLLUP (team, boss)
----
team int | boss int | n bigint | s bigint | g tinyint | id bigint
10 | 2 | 1 | 10 | 0 | 0
10 | NULL | 1 | 10 | 0 | 1
20 | 3 | 1 | 20 | 0 | 0
20 | NULL | 1 | 20 | 0 | 1
NULL | 3 | 1 | NULL | 0 | 0
NULL | NULL | 1 | NULL | 0 | 1
NULL | NULL | 3 | 30 | 1 | 3

-- cube
SELECT team, pay, count(*) AS n FROM staff WHERE id < 3 GROUP BY team, pay WITH CUBE HAVING
  grouping(pay) = 1 OR team IS NULL
----
team int | pay decimal(4,2) | n bigint
10 | NULL | 2
NULL | 40.00 | 1
NULL | 50.00 | 1
NULL | NULL | 2

-- grouping sets, one of them twice
SELECT team, count(*) AS n FROM staff GROUP BY GROUPING SETS ((team), (team), ())
----
team int | n bigint
10 | 3
10 | 3
20 | 2
20 | 2
NULL | 1
NULL | 1
NULL | 6

-- a rollup of no rows
SELECT team, count(*) AS n FROM staff WHERE id > 9 GROUP BY ROLLUP (team)
----
team int | n bigint

-- many groups
SELECT count(*) AS n, sum(total) AS total FROM (SELECT id % 1500 AS k, sum(id) AS total FROM
  range(4000) GROUP BY k)
----
n bigint | total bigint
1500 | 7998000

-- ranks
SELECT id, rank() OVER w AS r, dense_rank() OVER w AS d, row_number() OVER (ORDER BY id DESC) AS
  n, ntile(4) OVER (ORDER BY id) AS t, cume_dist() OVER w AS c FROM staff WINDOW w AS (PARTITION BY
  team ORDER BY pay DESC)
----
id int | r int | d int | n int | t int | c double
1 | 1 | 1 | 6 | 1 | 0.3333333333333333
2 | 2 | 2 | 5 | 1 | 1.0
3 | 1 | 1 | 4 | 2 | 0.5
4 | 2 | 2 | 3 | 2 | 1.0
5 | 1 | 1 | 2 | 3 | 1.0
6 | 2 | 2 | 1 | 4 | 1.0

-- frames
SELECT id, sum(pay) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) AS a, count(*)
  OVER (ORDER BY pay RANGE BETWEEN 10 PRECEDING AND CURRENT ROW) AS b, sum(id) OVER (ORDER BY pay)
  AS c, count_if(id > 2) OVER () AS d FROM staff
----
id int | a decimal(14,2) | b bigint | c bigint | d bigint
1 | 90.00 | 4 | 21 | 4
2 | 130.00 | 3 | 20 | 4
3 | 80.00 | 3 | 20 | 4
4 | 65.50 | 1 | 4 | 4
5 | 65.50 | 1 | 9 | 4
6 | 65.50 | 3 | 20 | 4

-- a frame of days
SELECT id, count(*) OVER (ORDER BY DATE '2024-01-01' + id * id RANGE BETWEEN INTERVAL 7 DAYS
  PRECEDING AND CURRENT ROW) AS n FROM staff
----
id int | n bigint
1 | 1
2 | 2
3 | 2
4 | 2
5 | 1
6 | 1

-- neighbours
SELECT id, lag(pay, 1, 0) OVER w AS a, lead(name, 2) OVER w AS b, last(pay) IGNORE NULLS OVER w AS
  c, first_value(boss, true) OVER w AS d FROM staff WINDOW w AS (ORDER BY id)
----
id int | a decimal(4,2) | b string | c decimal(4,2) | d int
1 | 0.00 | Cy | 50.00 | NULL
2 | 50.00 | Di | 40.00 | 1
3 | 40.00 | Ed | 40.00 | 1
4 | 40.00 | Flo | 40.00 | 1
5 | NULL | NULL | 25.50 | 1
6 | 25.50 | NULL | 40.00 | 1

-- a window over aggregates
SELECT team, sum(sum(pay)) OVER () AS everyone, rank() OVER (ORDER BY count(*) DESC) AS r FROM
  staff GROUP BY team
----
team int | everyone decimal(24,2) | r int
10 | 195.50 | 1
20 | 195.50 | 2
NULL | 195.50 | 3

-- qualify
SELECT name, count(*) OVER () AS n, row_number() OVER (PARTITION BY team ORDER BY id) AS place
  FROM staff QUALIFY place = 1
----
name string | n bigint | place int
Ann | 6 | 1
Cy | 6 | 1
Ed | 6 | 1

-- qualify with its own window
SELECT name FROM staff QUALIFY dense_rank() OVER (ORDER BY pay DESC) = 2
----
name string
Bo
Cy
Flo

-- a column that is not grouped
SELECT name FROM staff GROUP BY team
----
error: "name" has many values

-- an aggregate in where
SELECT id FROM staff WHERE sum(id) > 1
----
error: cannot be used in WHERE

-- an aggregate in an aggregate
SELECT sum(count(*)) FROM staff
----
error: cannot be used in another aggregate

-- a window in where
SELECT id FROM staff WHERE rank() OVER (ORDER BY id) = 1
----
error: cannot be used in WHERE

-- a position out of range
SELECT team FROM staff GROUP BY 2
----
error: not in the select list

-- the default name of a window
SELECT sum(id) OVER () FROM staff WHERE id = 1
---- differs from Spark
sum(id) bigint
1

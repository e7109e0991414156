-- Literals
> 1 => int 1
> 2147483648 => bigint 2147483648
> -2147483648 => int -2147483648
> 9223372036854775808 => decimal(19,0) 9223372036854775808
> 1.50 => decimal(3,2) 1.50
> .05 => decimal(2,2) 0.05
> 1e3 => double 1000.0
> 1.5D => double 1.5
> 2BD => decimal(1,0) 2
> 1L => bigint 1
> -128Y => tinyint -128
> 1S => smallint 1
> 1.5F => float 1.5
> NULL => void NULL
> 'it\'s' => string it's
> 'it''s' => string it's
> "two" ' parts' => string two parts
> 'a\u00e9\101\\' => string aéA\
> r'a\b' => string a\b
> hex(x'1f') => string 1F
> DATE '2024-02-29' => date 2024-02-29
> TIMESTAMP '2024-02-29 08:30:00.25' => timestamp 2024-02-29 08:30:00.25
> 1 /* a /* nested */ comment */ + 1 => int 2

-- Operators
> 1 + 2 || 3 => string 33
> 'a' || 1 + 2 * 3 => error: Cannot cast to int64: "a1" is not an int64.
> '1' || 2 * 3 => string 16
> 7 div 2 * 2 => bigint 6
> 1 + 7 div 2 = 4 => boolean true
> 7 div 2 BETWEEN 1 AND 3 => boolean true
> -7 % 3 => int -1
> 7 / 2 => double 3.5
> 1 / 0 => error: 1.0 / 0 divides by zero.
> 2147483647 + 1 => error: 2147483647 + 1 overflows int32.
> 1.5 * 2.25 => decimal(6,3) 3.375
> 1 / 3.0 => decimal(8,6) 0.333333
> 0.1 + 0.2 = 0.3 => boolean true
> 1.5 + 1e0 => double 2.5
> 1 | 2 & 3 ^ 4 => int 7
> ~5 => int -6
> !true => boolean false
> ! 1 = 2 => boolean true
> NULL <=> NULL => boolean true
> NULL IS DISTINCT FROM 1 => boolean true
> NULL IS NOT TRUE => boolean true
> NULL AND false => boolean false
> 1 IN (2, NULL) => boolean NULL
> 1 NOT IN (2, 3.5) => boolean true
> (1, 'a') IN ((1, 'a'), (2, 'b')) => boolean true
> (1, 2) < (1, 3) => boolean true
> '1' + 1 => bigint 2
> '10' > 9 => boolean true
> '1.5' = 1 => error: Cannot cast to int64: "1.5" is not an int64.
> 'a' = 1 => error: Cannot cast to int64: "a" is not an int64.
> DATE '2024-01-01' = '2024-01-01' => boolean true
> 1 = true => error: eq() needs values of one type, but was given int32 and boolean.
> NOT 1 BETWEEN 2 AND 3 => boolean true
> CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 'b' END => string b
> CASE WHEN false THEN 1 / 0 ELSE 1.5 END => double 1.5

-- Casts
> CAST(1.9 AS INT) => int 1
> CAST('1.9' AS INT) => error: Cannot cast to int32: "1.9" is not an int32.
> try_cast('x' AS INT) => int NULL
> ' 12 '::BIGINT => bigint 12
> CAST(300 AS TINYINT) => error: Cannot cast to int8: 300 is out of range.
> CAST(2.675 AS DECIMAL(3, 2)) => decimal(3,2) 2.68
> CAST(1.5 AS DECIMAL) => decimal(10,0) 2
> CAST(1e10 AS STRING) => string 1.0E10
> CAST('yes' AS BOOLEAN) => boolean true
> CAST(1 AS VARCHAR(3)) => string 1
> CAST(array(1, NULL) AS ARRAY<STRING>) => array<string> [1, null]
> CAST(struct(1, 2) AS STRUCT<a:BIGINT, b STRING>) => struct<a:bigint,b:string> {1, 2}
> CAST(map(1, 2) AS MAP<STRING, DOUBLE>) => map<string,double> {1 -> 2.0}
> CAST('2024-1-2' AS DATE) => date 2024-01-02
> CAST('2024-01-02T03:04:05+02:00' AS TIMESTAMP) => timestamp 2024-01-02 01:04:05
> CAST(TIMESTAMP '1970-01-01 00:01:00' AS BIGINT) => bigint 60
> double('1.5') => double 1.5
> string(1.50) => string 1.50
> int(true) => int 1

-- Conditions
> if(1 > 2, 'a', 'b') => string b
> nvl(NULL, 2) => int 2
> nvl2(1, 'a', 'b') => string a
> nullif(1, 1) => int NULL
> coalesce(NULL, 1, 2.5) => decimal(11,1) 1.0
> coalesce(1, '2') => bigint 1
> greatest(1, NULL, 3L) => bigint 3
> isnan(double('NaN')) => boolean true
> zeroifnull(NULL) => int 0
> raise_error('stop') => error: stop

-- Numbers
> round(2.5) => decimal(2,0) 3
> round(2.345, 2) => decimal(4,2) 2.35
> round(1250, -2) => int 1300
> round(2.5D) => double 3.0
> bround(2.5) => decimal(2,0) 2
> floor(-1.5) => decimal(2,0) -2
> ceil(1.2D) => bigint 2
> ceil(1.23, 1) => error: ceil() takes 1 argument, but was given 2.  (Spark: decimal(3,1) 1.3)
> abs(-1.5) => decimal(2,1) 1.5
> sign(-2) => double -1.0
> pmod(-7, 3) => int 2
> mod(7.5, 2) => decimal(2,1) 1.5
> pow(2, 10) => double 1024.0
> sqrt(-1) => double NaN
> ln(0) => double NULL
> log(2, 8) => double 3.0
> log10(1000) => double 3.0
> round(exp(1), 6) => double 2.718282
> try_divide(1, 0) => double NULL
> round(pi(), 4) => double 3.1416
> degrees(atan2(1, 1)) => double 45.0

-- Strings
> length('héé😀') => int 4
> octet_length('é') => int 2
> upper('straße') => string STRASSE
> initcap('hello wORLD') => string Hello World
> substring('hello', 2, 3) => string ell
> substr('hello', -3) => string llo
> substring('hello' FROM 0 FOR 2) => string he
> left('hello', 2) => string he
> right('hello', 0) => string ''
> trim('  a ') || '.' => string a.
> trim(LEADING 'x' FROM 'xxax') => string ax
> trim(TRAILING FROM ' a ') || '.' => string  a.
> trim('x', 'xax') => string a
> ltrim('x', 'xax') => string ax
> btrim('xax', 'x') => string a
> lpad('a', 3, 'xy') => string xya
> rpad('abc', 2) => string ab
> concat('a', NULL) => string NULL
> concat(1, 2) => string 12
> concat_ws('-', 'a', NULL, array('b', 'c')) => string a-b-c
> replace('aba', 'a') => string b
> translate('abc', 'ab', 'x') => string xc
> instr('abc', 'c') => int 3
> locate('a', 'banana', 3) => int 4
> locate('a', 'banana', 0) => int 0
> position('n' IN 'banana') => int 3
> split('a,b,,', ',') => array<string> [a, b, , ]
> split_part('a.b', '.', -1) => string b
> repeat('ab', 2) => string abab
> reverse('abc') => string cba
> startswith('abc', 'ab') => boolean true
> contains('abc', 'x') => boolean false
> 'a_c' LIKE 'a\_c' => boolean true
> 'a%' LIKE 'a!%' ESCAPE '!' => boolean true
> 'ABC' ILIKE 'a%' => boolean true
> 'abc' LIKE ANY ('x%', '%c') => boolean true
> 'abc' NOT LIKE ALL ('x%', '%c') => boolean false
> 'abc' RLIKE '^a.\\w$' => boolean true
> regexp_extract('a12', '(\\d+)') => string 12
> regexp_replace('a12', '(\\d)', '<$1>') => string a<1><2>
> regexp_extract_all('a1b2', '(\\d)', 1) => array<string> [1, 2]
> md5('a') => string 0cc175b9c0f1b6a831c399e269772661
> sha2('a', 256) => string ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb
> base64('abc') => string YWJj
> hex(255) => error: hex() needs a value of type binary, but was given int32.  (Spark: string FF)

-- Dates and timestamps
> DATE '2024-01-31' + INTERVAL 1 MONTH => date 2024-02-29
> DATE '2024-01-31' - INTERVAL '1' YEAR => date 2023-01-31
> DATE '2024-01-31' + INTERVAL 2 HOURS => timestamp 2024-01-31 02:00:00
> INTERVAL 1 WEEK + DATE '2024-01-01' => date 2024-01-08
> DATE '2024-01-01' + 3 * INTERVAL '2' DAY => date 2024-01-07  (Spark: timestamp 2024-01-07 00:00:00)
> TIMESTAMP '2024-01-01' + INTERVAL 1 DAY -2 HOURS => timestamp 2024-01-01 22:00:00
> TIMESTAMP '2024-01-01' + INTERVAL '1 day 1.5 seconds' => timestamp 2024-01-02 00:00:01.5
> TIMESTAMP '2024-01-01' - INTERVAL '1 02:30' DAY TO MINUTE => timestamp 2023-12-30 21:30:00
> DATE '2024-01-01' + INTERVAL '1-2' YEAR TO MONTH => date 2025-03-01
> '2024-01-01' + INTERVAL 1 DAY => timestamp 2024-01-02 00:00:00  (Spark: string 2024-01-02 00:00:00)
> INTERVAL 1 DAY => error: An interval as a value is not supported.  (Spark: interval day INTERVAL '1' DAY)
> DATE '2024-01-01' + 1 => date 2024-01-02
> DATE '2024-03-01' - DATE '2024-02-01' => int 29  (Spark: interval day INTERVAL '29' DAY)
> TIMESTAMP '2024-03-01' - TIMESTAMP '2024-02-01' => error: subtract() needs numbers, but was given timestamp.  (Spark: interval day to second INTERVAL '29 00:00:00' DAY TO SECOND)
> year('2024-03-05') => int 2024
> dayofweek(DATE '2024-03-03') => int 1
> weekofyear(DATE '2021-01-01') => int 53
> extract(YEAR FROM DATE '2024-03-05') => int 2024
> extract(DOY FROM DATE '2024-03-05') => int 65
> extract(DOW_ISO FROM DATE '2024-03-03') => int 7
> extract(SECOND FROM TIMESTAMP '2024-03-05 01:02:03.5') => decimal(8,6) 3.500000
> date_part('quarter', DATE '2024-05-05') => int 2
> date_add('2024-02-28', 2) => date 2024-03-01
> date_sub(TIMESTAMP '2024-03-01 12:00:00', 1) => date 2024-02-29
> add_months('2024-01-31', 1) => date 2024-02-29
> datediff('2024-03-01', '2024-02-01') => int 29
> timestampadd(HOUR, 25, DATE '2024-01-01') => timestamp 2024-01-02 01:00:00
> timestampdiff(MONTH, DATE '2024-01-31', DATE '2024-03-30') => bigint 1
> months_between('2024-03-15', '2024-01-01') => double 2.4516129
> last_day('2024-02-03') => date 2024-02-29
> date_trunc('MONTH', DATE '2024-03-05') => timestamp 2024-03-01 00:00:00
> trunc('2024-03-05', 'YY') => date 2024-01-01
> date_format(TIMESTAMP '2024-03-05 01:02:03', 'd MMM yy, HH:mm') => string 5 Mar 24, 01:02
> dayname(DATE '2024-03-05') => string Tue
> to_date('05/03/2024', 'dd/MM/yyyy') => date 2024-03-05
> to_date('2024-03-05 10:00:00') => date 2024-03-05
> to_date('x') => error: Cannot cast to date: "x" is not a date.
> try_to_timestamp('x') => timestamp NULL
> to_timestamp('2024-03-05 01', 'yyyy-MM-dd HH') => timestamp 2024-03-05 01:00:00
> unix_timestamp('1970-01-02 00:00:00') => bigint 86400
> from_unixtime(86400) => string 1970-01-02 00:00:00
> unix_millis(TIMESTAMP '1970-01-01 00:00:01') => bigint 1000
> timestamp_seconds(1.5) => timestamp 1970-01-01 00:00:01.5
> from_utc_timestamp('2024-07-01', 'Europe/Paris') => timestamp 2024-07-01 02:00:00
> make_date(2024, 2, 30) => error: There is no date with year 2024, month 2 and day 30.
> current_date = to_date(now()) => boolean true

-- Lists, maps, structs and JSON
> array(1, 2.5) => array<decimal(11,1)> [1.0, 2.5]
> array() => array<void> []
> array(1, 2)[1] => int 2
> array(1, 2)[2] => error: An index is outside its list.
> array(1, 2)[-1] => error: An index is outside its list.
> get(array(1), 5) => int NULL
> element_at(array(1, 2), -1) => int 2
> element_at(map('a', 1), 'b') => int NULL
> map('a', 1)['a'] => int 1
> map('a', 1).a => int 1
> size(array(1)) => int 1
> size(CAST(NULL AS ARRAY<INT>)) => int NULL
> array_contains(array(1, NULL), 2) => boolean NULL
> array_position(array('a', 'b'), 'b') => bigint 2
> sort_array(array(2, NULL, 1), false) => array<int> [2, 1, null]
> array_distinct(array(1, 1)) => array<int> [1]
> array_append(array(1), 2) => array<int> [1, 2]
> array_join(array('a', NULL, 'b'), '-') => string a-b
> slice(array(1, 2, 3), 2, 5) => array<int> [2, 3]
> flatten(array(array(1), array(2))) => array<int> [1, 2]
> array_except(array(1, 2), array(2)) => array<int> [1]
> map_keys(map(1, 'a')) => array<int> [1]
> map(1, 'a', 1, 'b') => error: A map cannot have the key 1 twice.
> struct(1, 'a' AS b) => struct<col1:int,b:string> {1, a}
> array(named_struct('a', 1)).a => array<int> [1]
> get_json_object('{"a":[{"b":2}]}', '$.a[0].b') => string 2
> from_json('{"a":1}', 'a INT, b ARRAY<STRING>') => struct<a:int,b:array<string>> {1, null}
> from_json('[1]', 'array<bigint>') => array<bigint> [1]
> from_json('{', 'a INT') => struct<a:int> NULL  (Spark: struct<a:int> {null})
> to_json(named_struct('a', 1, 'b', CAST(NULL AS INT))) => string {"a":1}

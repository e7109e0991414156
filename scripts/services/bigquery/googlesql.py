"""Checks GoogleSQL with ZetaSQL, the analyser that BigQuery is built on, and rewrites it for DuckDB.

Takes a host and a port. POST {sql, tables, parameters}; the reply has "error", or else "kind",
"duckdb", "fields" (of a query's result), "target" (of DML) and "options" (of an export).
"""

import functools
import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer

# ZetaSQL's names, where BigQuery's API has others.
KINDS = {"INTEGER": "INT64", "FLOAT": "DOUBLE", "FLOAT64": "DOUBLE", "BOOLEAN": "BOOL"}
API_NAMES = {"INT64": "INTEGER", "DOUBLE": "FLOAT", "BOOL": "BOOLEAN", "STRUCT": "RECORD"}
STATEMENTS = {"Query": "SELECT", "Merge": "MERGE", "Delete": "DELETE", "Insert": "INSERT",
              "Update": "UPDATE", "ExportData": "EXPORT_DATA"}
WINCH = 2


@functools.cache
def language():
    """Loaded by the first request, so that tests which send no SQL do not wait for it."""
    import wasmtime
    from zetasql.core import wasm_client
    from zetasql.types import LanguageOptions, ProductMode

    def quick_config():
        # The optimizing compiler would take 40 seconds over ZetaSQL's WebAssembly.
        config = wasmtime.Config()
        wasmtime._ffi.wasmtime_config_strategy_set(config.ptr(), WINCH)
        config.wasm_threads = True
        return config

    wasm_client.Config = quick_config
    options = LanguageOptions.maximum_features()
    options.product_mode = ProductMode.PRODUCT_EXTERNAL
    return options


def type_of(field):
    from zetasql.api.type_factory import TypeFactory
    from zetasql.types import TypeKind

    if "fields" in field:
        item = TypeFactory.create_struct_type([(f["name"], type_of(f)) for f in field["fields"]])
    else:
        item = TypeFactory.create_simple_type(TypeKind["TYPE_" + KINDS.get(field["type"], field["type"])])
    return TypeFactory.create_array_type(item) if field.get("mode") == "REPEATED" else item


def field_of(name, type_):
    from zetasql.types import TypeKind

    kind = TypeKind(type_.type_kind).name.removeprefix("TYPE_")
    if kind == "ARRAY":
        return {**field_of(name, type_.array_type.element_type), "mode": "REPEATED"}
    field = {"name": name, "type": API_NAMES.get(kind, kind), "mode": "NULLABLE"}
    if kind == "STRUCT":
        field["fields"] = [field_of(f.field_name, f.field_type) for f in type_.struct_type.field]
    return field


def analyse(sql, tables, parameters):
    options = language()
    from zetasql.api import Analyzer, CatalogBuilder
    from zetasql.types import AnalyzerOptions, SimpleColumn, SimpleTable, ZetaSQLBuiltinFunctionOptions

    catalog = CatalogBuilder("bigquery")
    catalog.with_builtin_functions(ZetaSQLBuiltinFunctionOptions(language_options=options))
    for number, (name, fields) in enumerate(tables.items()):
        columns = [
            SimpleColumn(name=f["name"], type=type_of(f), is_writable_column=True,
                         is_pseudo_column=f["name"] == "_PARTITIONTIME")
            for f in fields
        ]
        catalog.add_table(SimpleTable(name=name, column=columns, serialization_id=number + 1))
    bound = [AnalyzerOptions.QueryParameter(name=p["name"], type=type_of(p)) for p in parameters]
    analyzer = Analyzer(AnalyzerOptions(language_options=options, query_parameters=bound), catalog.build())
    return analyzer.analyze_statement(sql)


def translate(sql):
    import sqlglot
    from sqlglot import exp

    tree = sqlglot.parse_one(sql, "bigquery")
    options = {}
    if isinstance(tree, exp.Export):
        for option in tree.args["options"].expressions:
            is_format = isinstance(option, exp.FileFormatProperty)
            key, value = ("format", option.this) if is_format else (option.name, option.args["value"])
            options[key.lower()] = value.name
        tree = tree.this
    # Each table is one name in DuckDB, dots and all.
    for table in tree.find_all(exp.Table):
        table.set("this", exp.to_identifier(".".join(part.name for part in table.parts), quoted=True))
        table.set("db", None)
        table.set("catalog", None)
    target = tree.this.name if isinstance(tree.this, exp.Table) else None
    return {"duckdb": tree.sql("duckdb"), "target": target, "options": options}


@functools.cache
def answer(text):
    request = json.loads(text)
    try:
        statement = analyse(**request)
    except Exception as error:
        return {"error": str(error)}
    kind = type(statement).__name__.removeprefix("Resolved").removesuffix("Stmt")
    outputs = getattr(statement, "output_column_list", [])
    fields = [field_of(output.name, output.column.type) for output in outputs]
    return {"kind": STATEMENTS.get(kind, kind), "fields": fields, **translate(request["sql"])}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = self.rfile.read(int(self.headers["Content-Length"]))
        body = json.dumps(answer(request)).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


HTTPServer((sys.argv[1], int(sys.argv[2])), Handler).serve_forever()

// The part of Spark Connect's protocol that Heddle speaks. Only the field numbers have to be Spark's.

export const SERVICE = '/spark.connect.SparkConnectService';

export const MESSAGES = `
  syntax = "proto3";
  message Empty {}
  message User { string id = 1; }

  message Relation {
    message Common { int64 planId = 2; }
    message Sql { string query = 1; }
    message Source {
      string format = 1; string schema = 2; map<string, string> options = 3; repeated string paths = 4;
    }
    message Read { Source source = 2; }
    message Local { bytes arrow = 1; string schema = 2; }
    message Alias { Relation input = 1; string name = 2; }
    message Expression { Sql text = 4; }
    message Observed { Relation input = 1; string name = 2; repeated Expression measures = 3; }
    message With { Relation root = 1; repeated Relation references = 2; }
    Common common = 1; Read read = 2; Sql sql = 10; Local local = 11; Alias alias = 16;
    Observed observed = 29; With with = 41;
  }
  message Command {
    message Write {
      Relation input = 1; string format = 2; string path = 3; int32 mode = 5;
      repeated string partitionBy = 7; map<string, string> options = 9;
    }
    message Statement { Relation input = 6; }
    Write write = 2; Statement statement = 5;
  }

  message ExecutePlan {
    message Plan { Relation root = 1; Command command = 2; }
    message Reattach { bool reattachable = 1; }
    message Option { Reattach reattach = 1; }
    string session = 1; User user = 2; Plan plan = 3; string client = 4;
    repeated Option options = 5; string operation = 6; string serverSession = 8;
  }
  message ReattachExecute {
    string session = 1; User user = 2; string operation = 3; string client = 4; string after = 5;
  }
  message Response {
    message Batch { bytes arrow = 2; }
    message Literal { int64 long = 7; }
    message Observation { string name = 1; repeated Literal values = 2; }
    message Stage { int64 id = 1; int64 tasks = 2; int64 tasksDone = 3; int64 bytes = 4; }
    message Progress { repeated Stage stages = 1; }
    Batch batch = 2; repeated Observation observations = 6; string id = 13; Empty complete = 14;
    Progress progress = 18;
  }
  message ReleaseExecute {
    message Until { string id = 1; }
    string session = 1; User user = 2; string operation = 3; string client = 4;
    Empty all = 5; Until until = 6;
  }
  message Interrupt {
    string session = 1; User user = 2; string client = 3; int32 type = 4; string operation = 6;
  }
  message InterruptReply { repeated string interrupted = 2; }
  message Config {
    message Pair { string key = 1; string value = 2; }
    message Set { repeated Pair pairs = 1; }
    message Change { Set set = 1; }
    string session = 1; User user = 2; Change change = 3; string client = 4;
  }
  message ConfigReply { string serverSession = 4; }
  message ReleaseSession { string session = 1; User user = 2; string client = 3; }

  message FetchErrorDetails { string session = 1; User user = 2; string error = 3; string client = 4; }
  message FetchErrorDetailsReply {
    message Cause { string message = 2; }
    repeated Cause causes = 2;
  }
  message ErrorStatus {
    message Info { map<string, string> facts = 3; }
    message Detail { Info info = 2; }
    repeated Detail details = 3;
  }
`;

export const INTERRUPT_BY_ID = 3;

export const SAVE_MODES = { append: 1, overwrite: 2, error: 3 } as const;

export interface Relation {
  readonly common?: { readonly planId: number };
  readonly sql?: { readonly query: string };
  readonly read?: {
    readonly source: {
      readonly format: string;
      readonly schema: string | undefined;
      readonly options: Readonly<Record<string, string>>;
      readonly paths: readonly string[];
    };
  };
  readonly local?: { readonly arrow: Uint8Array; readonly schema: string };
  readonly alias?: { readonly input: Relation; readonly name: string };
  readonly observed?: {
    readonly input: Relation;
    readonly name: string;
    readonly measures: readonly { readonly text: { readonly query: string } }[];
  };
  /** SQL that can name each of the references, which are aliases. */
  readonly with?: { readonly root: Relation; readonly references: readonly Relation[] };
}

export interface Write {
  readonly input: Relation;
  readonly format: string;
  readonly path: string;
  readonly mode: number;
  readonly partitionBy: readonly string[];
  readonly options: Readonly<Record<string, string>>;
}

export type Request =
  | { readonly root: Relation }
  | {
      readonly command:
        { readonly write: Write } | { readonly statement: { readonly input: Relation } };
    };

export interface SparkStage {
  readonly id: number;
  readonly tasks: number;
  readonly tasksDone: number;
  readonly bytes: number;
}

export interface Response {
  readonly id: string;
  /** A whole Arrow stream, with its schema. */
  readonly batch: { readonly arrow: Uint8Array } | null;
  readonly observations: readonly { name: string; values: readonly { long: number }[] }[];
  readonly progress: { readonly stages: readonly SparkStage[] } | null;
  readonly complete: object | null;
}

export function sql(query: string): Relation {
  return { sql: { query } };
}

export function statement(input: Relation): Request {
  return { command: { statement: { input } } };
}

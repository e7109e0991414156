import { type Command, InvalidArgumentError } from 'commander';
import type { TableName } from '../../io/athena/table.js';
import { FlagGroup, FlaggedCommand } from '../options/group.js';
import { GCS, REPORTING, type Reporting, S3 } from '../options/shared.js';
import { formatCount } from '../../engine/quantities.js';
import { inSession } from '../session.js';

interface Cataloguing {
  readonly location?: string;
  readonly register?: boolean;
  readonly glueEndpoint?: string;
}

const CATALOG = new FlagGroup<Cataloguing>('Catalog', {
  location: { flags: '--location <address>', help: 'where the files will be, if not at the path' },
  register: { flags: '--register', help: 'create the table and its partitions in AWS Glue' },
  glueEndpoint: { flags: '--glue-endpoint <url>', help: 'in place of AWS Glue' },
});

const DEBUGGING = new FlagGroup<Reporting>('Reporting', { debug: REPORTING.flags.debug });

function tableName(text: string): TableName {
  const [, database, table] = /^(?:([\w-]+)\.)?(\w+)$/.exec(text) ?? [];
  if (table) return { database, table };
  throw new InvalidArgumentError(
    'Give table or database.table, in letters, digits and underscores.',
  );
}

export function addDdlCommand(program: Command): void {
  const command = new FlaggedCommand('ddl').addTo(program);
  command
    .description('declare a folder of Parquet files as a table of Athena or Hive')
    .argument('<path>', 'a folder, or a gs:// or s3:// address')
    .requiredOption('--table <name>', 'such as ranks or shop.ranks', tableName)
    .addGroups([CATALOG, GCS, S3, DEBUGGING])
    .action((path: string) =>
      inSession(command, async ({ engine, reporter, signal }) => {
        const flags = command.opts<{ table: TableName }>();
        const { location, register, glueEndpoint: endpoint } = CATALOG.valuesIn(flags);
        const { describeTable } = await import('../../io/athena/table.js');
        const table = await describeTable(engine, path, location);
        if (!register) {
          const { statementsFor } = await import('../../io/athena/statements.js');
          return reporter.result(statementsFor(flags.table, table).join('\n\n'));
        }
        const { registerTable } = await import('../../io/athena/glue.js');
        const { region } = S3.valuesIn(flags);
        const { isNew, partitionsAdded } = await registerTable(flags.table, table, {
          region,
          endpoint,
          signal,
        });
        const added = formatCount(partitionsAdded, 'partition');
        reporter.result(
          `${isNew ? 'Created' : 'Updated'} ${flags.table.table} in Glue, and added ${added}.`,
        );
      }),
    );
}

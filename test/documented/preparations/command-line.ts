import { cpSync } from 'node:fs';

export default ({ folder }) => {
  cpSync(`${folder}/events`, `${folder}/landing`, { recursive: true });
  return { replace: { '--input landing/': '--input landing/ --settle 0 --interval 0.1' } };
};

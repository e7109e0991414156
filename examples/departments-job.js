// A job with a user function: revenue by department.
//
//   npx heddle run ./examples/departments-job.js --input events.csv --output departments/
//
// The workers import this module to find `department`, so it only defines things.
import { count, defineFunction, sum } from 'heddle';

/** Turns `appliances.kitchen.oven` into `Appliances`. */
export const department = defineFunction(
  { module: import.meta.url, name: 'department', args: ['string'], returns: 'string' },
  (code) => (code ? code[0].toUpperCase() + code.split('.')[0].slice(1) : 'Unknown'),
);

/** @type {import('heddle').Script} */
export default function revenueByDepartment(engine, { input, read }) {
  return engine
    .read(input, {
      ...read,
      schema: { event_type: 'string', category_code: 'string', price: 'decimal(12,2)' },
    })
    .filter((c) => c.event_type.eq('purchase'))
    .groupBy((c) => ({ department: department(c.category_code) }))
    .agg((c) => ({ sales: count(), revenue: sum(c.price) }));
}

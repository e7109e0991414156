// A function that reads JSON returns the address after what it read, or 0 after noting a fault.
import { JsonFault } from '../../../json-layout';

export let lastFault: JsonFault = JsonFault.ExpectedValue;
export let lastFaultAddress: usize = 0;
export let lastFaultNode: usize = 0;

export function fail(fault: JsonFault, address: usize, node: usize = 0): usize {
  lastFault = fault;
  lastFaultAddress = address;
  lastFaultNode = node;
  return 0;
}

/** A field to copy: its name, or its name and the name that it gets in the table. */
export type DimensionColumn = string | { readonly field: string; readonly as: string };

/** One table that `dimensions` writes. */
export interface DimensionTable {
  /** The input column that holds the fields, as a struct or as JSON text. The default is `data`. */
  readonly from?: string;
  readonly columns: readonly DimensionColumn[];
}

/** Tables by name. Each is written to the folder `<name>_dimension.parquet`. */
export type DimensionTables = Readonly<Record<string, DimensionTable>>;

export const SUPPLY_CHAIN_TABLES: DimensionTables = {
  customer: {
    columns: [
      'Customer Id',
      'Customer Email',
      'Customer Fname',
      'Customer Lname',
      'Customer Segment',
      'Customer City',
      'Customer Country',
      'Customer State',
      'Customer Street',
      'Customer Zipcode',
    ],
  },
  product: {
    columns: [
      'Product Card Id',
      'Product Category Id',
      'Category Name',
      'Product Description',
      'Product Image',
      'Product Name',
      'Product Price',
      'Product Status',
    ],
  },
  location: {
    columns: [
      'Order Zipcode',
      'Order City',
      'Order State',
      'Order Region',
      'Order Country',
      'Latitude',
      'Longitude',
    ],
  },
  order: {
    columns: [
      'Order Id',
      { field: 'Order date (DateOrders)', as: 'Order date' },
      'Order Customer Id',
      'Order Item Id',
      'Product Card Id',
      'Order Item Discount',
      'Order Item Discount Rate',
      'Order Item Product Price',
      'Order Item Profit Ratio',
      'Order Item Quantity',
      'Sales per customer',
      'Sales',
      'Order Item Total',
      'Order Profit Per Order',
      'Order Status',
      'Department Id',
    ],
  },
  shipping: {
    columns: [
      { field: 'Shipping date (DateOrders)', as: 'Shipping date' },
      { field: 'Days for shipping (real)', as: 'Days for shipping real' },
      { field: 'Days for shipment (scheduled)', as: 'Days for shipping scheduled' },
      'Shipping Mode',
      'Delivery Status',
    ],
  },
  department: { columns: ['Department Id', 'Department Name', 'Market'] },
  metadata: { from: 'metadata', columns: ['key', 'offset', 'partition', 'time', 'topic'] },
};

/** A table's columns in one form, with the defaults filled in. */
export function columnsOf(table: DimensionTable): { from: string; field: string; as: string }[] {
  return table.columns.map((column) => ({
    from: table.from ?? 'data',
    ...(typeof column === 'string' ? { field: column, as: column } : column),
  }));
}

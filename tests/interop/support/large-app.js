// A model of 50 records with its policy: chains of parents, references across them, and mixed rules.

/** Each record with its parent. */
const FAMILIES = {
  Project: "Task Milestone Risk Permit SiteVisit ChangeOrder",
  Task: "Subtask TaskComment Checklist",
  Checklist: "ChecklistItem",
  SiteVisit: "Defect Measurement",
  Defect: "Remedy",
  Client: "Contact Quote Invoice Contract Ticket",
  Quote: "QuoteLine",
  Invoice: "InvoiceLine Payment Reminder",
  Contract: "ServiceLevel Renewal",
  Ticket: "TicketReply",
  Company: "Supplier Warehouse Vehicle Tool Course Article CostCenter Holiday Shift Campaign",
  Supplier: "PurchaseOrder PriceList",
  PurchaseOrder: "PurchaseOrderLine Shipment",
  Warehouse: "Shelf Stocktake",
  Shelf: "StockItem",
  Vehicle: "Trip Inspection FuelReceipt",
  Tool: "Loan Calibration",
  Course: "Certificate",
  Article: "ArticleVariant",
  Campaign: "Lead",
};

const RECORDS = Object.entries(FAMILIES).flatMap(([parent, names]) =>
  names.split(" ").map((name) => ({ name, parent })),
);

/** Every second record refers to one that is far from it in the list. */
const targetOf = (place) => place % 2 === 0 && RECORDS[(place * 7 + 11) % RECORDS.length].name;

const typeOf = ({ name, parent }, place) => `
"One ${name} of a ${parent}."
type ${name} @record(parent: ${parent}, plural: "all${name}") {
  title: String!
  stage: Stage! @default(value: "OPEN")
  "What it costs."
  costCents: Cents
  ${targetOf(place) ? `related: ${targetOf(place)}` : ""}
}`;

const READS = ['"visible"', '{ any = ["self", "office:view"] }', '"visible"', '"office:view"'];

const rulesOf = ({ name }, place) => `
[rows.${name}]
read = ${READS[place % READS.length]}
create = "${place % 3 ? "office:edit" : "company"}"
update = { any = ["office:edit", { all = ["self", { where = { stage = "OPEN" } }] }] }
delete = { all = ["office:edit", { where = { stage = ["OPEN", "DROPPED"] } }] }

[fields.${name}]
title = "visible"
stage = "visible"
costCents = { read = "office:view", write = "office:edit" }
${targetOf(place) ? 'related = "visible"' : ""}`;

export const names = RECORDS.map((it) => it.name);

export const model = `enum Stage { OPEN DONE DROPPED }\n${RECORDS.map(typeOf).join("\n")}`;

export const policy = `
[permissions]
"office:view" = "See what the office sees."
"office:edit" = "Do the office's work."

[profiles.trades.roles.meister]
add = ["office:view"]

[profiles.trades.roles.buero]
add = ["office:view", "office:edit"]
${RECORDS.map(rulesOf).join("\n")}`;

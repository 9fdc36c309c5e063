// The hours as bars, split by status. The server totals only the rows and fields that the caller may see.
import { useState } from "react";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { TimeStatus, type HourTotalsQuery } from "../gql/graphql";
import { useFormat, useTexts } from "../texts";
import { Card } from "../ui/layout";

const TOTALS = graphql(`
  query HourTotals($by: TimeEntryGroup!) {
    timeEntryTotals(groupBy: [$by, STATUS]) {
      key {
        status
        day
        project {
          id
          name
        }
        createdBy {
          id
          name
        }
      }
      sum {
        minutes
        costCents
      }
      max {
        costCents
      }
    }
  }
`);

type Total = NonNullable<HourTotalsQuery["timeEntryTotals"]>[number];

const sumOf = (parts: Total[], field: "minutes" | "costCents") =>
  parts.reduce((all, { sum }) => all + (sum[field] ?? 0), 0);

/** The sum of no costs is 0, but their maximum is null. */
const hasCost = (parts: Total[]) => parts.some(({ max }) => max.costCents != null);

export function HoursChart() {
  const t = useTexts();
  const format = useFormat();
  const [by, setBy] = useState<keyof typeof t.totalsBy>("DAY_MONTH");
  const totals = useData(TOTALS, { by }).latest?.timeEntryTotals ?? [];
  if (totals.length === 0) return null;

  const bars = [...Map.groupBy(totals, ({ key }) => key.day ?? (key.project ?? key.createdBy)?.id ?? "")];
  const longest = Math.max(...bars.map(([, parts]) => sumOf(parts, "minutes")));
  const seesCost = totals.some(({ sum }) => sum.costCents != null);
  const nameOf = (key?: Total["key"]) =>
    key?.day ? format.month(key.day) : ((key?.project ?? key?.createdBy)?.name ?? t.formerMember);

  const picker = (
    <select aria-label={t.groupBy} value={by} onChange={({ target }) => setBy(target.value as typeof by)}>
      {Object.entries(t.totalsBy).map(([group, name]) => (
        <option key={group} value={group}>
          {name}
        </option>
      ))}
    </select>
  );
  return (
    <Card title={t.totals} actions={picker}>
      <ul className="chart">
        {bars.map(([id, parts]) => (
          <li key={id}>
            <span>{nameOf(parts[0]?.key)}</span>
            <span className="bar">
              {parts.map(({ key: { status }, sum: { minutes } }) => {
                const label = `${status ? t.timeStatus[status] : ""}: ${format.hours(minutes ?? 0)}`;
                const width = `${String((100 * (minutes ?? 0)) / longest)}%`;
                return (
                  <span
                    key={status}
                    role="img"
                    aria-label={label}
                    title={label}
                    data-status={status}
                    style={{ width }}
                  />
                );
              })}
            </span>
            <span className="figure">
              <strong>{format.hours(sumOf(parts, "minutes"))}</strong>
              {seesCost && (
                <span className="muted cost">
                  {hasCost(parts) ? format.money(sumOf(parts, "costCents")) : t.costNotSet}
                </span>
              )}
            </span>
          </li>
        ))}
      </ul>
      <p className="row legend muted">
        {Object.values(TimeStatus).map((status) => (
          <span key={status}>
            <i data-status={status} /> {t.timeStatus[status]}
          </span>
        ))}
      </p>
    </Card>
  );
}

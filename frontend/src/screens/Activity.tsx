import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useLive } from "../lib/live";
import { formatDay } from "../lib/time";
import type { LogEntry, LogPage } from "../lib/types";
import { Downloads, type Offer } from "../ui/Download";
import { Choice, Field } from "../ui/Field";
import { Failure } from "../ui/Notice";
import { Group } from "../ui/Row";
import { Chart } from "./Chart";
import { LogRow } from "./LogRow";

const selections: [string, string][] = [
  ["", "Decisions and changes"],
  ["silent", "Silent approvals"],
  ["all", "Everything"],
];

function byDay(entries: LogEntry[]): [string, LogEntry[]][] {
  const days = new Map<string, LogEntry[]>();
  for (const entry of entries) {
    const day = formatDay(entry.time);
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  return [...days];
}

const exports: Offer[] = [
  { label: "Export all as JSON Lines", what: "jsonl", fileName: "assent-activity.jsonl" },
  { label: "Export all as CSV", what: "csv", fileName: "assent-activity.csv" },
];

export function Activity(): JSX.Element {
  const [query, setQuery] = useState({ words: "", show: "", trail: [] as string[] });
  const { words, show, trail } = query;
  const { data, error } = useLive<LogPage>(
    `/owner/activity?${new URLSearchParams({ words, show, before: trail.at(-1) ?? "" })}`,
  );
  const next = data?.next;
  return (
    <>
      <Chart />
      <div class="columns wide">
        <Field
          bare
          label="Search the log"
          type="search"
          placeholder="Search"
          value={words}
          onChange={(words) => setQuery({ words, show, trail: [] })}
        />
        <Choice
          bare
          label="Show"
          value={show}
          options={selections}
          onChange={(show) => setQuery({ words, show, trail: [] })}
        />
      </div>
      <Failure error={error} />
      {byDay(data?.entries ?? []).map(([day, ofDay]) => (
        <Group key={day} title={day}>
          {ofDay.map((entry) => (
            <LogRow key={entry.id} entry={entry} />
          ))}
        </Group>
      ))}
      {data?.entries.length === 0 && (
        <p class="box muted">
          {next
            ? "Nothing in this part of the log. Older entries may match."
            : words || show
              ? "Nothing matches."
              : "Nothing has happened yet."}
        </p>
      )}
      {(trail.length > 0 || next) && (
        <div class="buttons">
          <button
            type="button"
            disabled={trail.length === 0}
            onClick={() => setQuery({ ...query, trail: trail.slice(0, -1) })}
          >
            Newer
          </button>
          <button
            type="button"
            disabled={!next}
            onClick={() => next && setQuery({ ...query, trail: [...trail, next] })}
          >
            Older
          </button>
        </div>
      )}
      <Downloads offers={exports} />
    </>
  );
}

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { authorization, post } from "../lib/api";
import { desktop } from "../lib/desktop";
import { useLive } from "../lib/live";
import { formatDay } from "../lib/time";
import type { LogEntry, LogPage } from "../lib/types";
import { Choice, Field } from "../ui/Field";
import { Failure, Notice } from "../ui/Notice";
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

async function download(format: string): Promise<void> {
  const response = await fetch(`/owner/export/${format}`, { headers: authorization() });
  if (!response.ok) throw new Error("The export failed. Sign in again, and retry.");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = `assent-activity.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function Export(): JSX.Element {
  const action = useAction();
  const [saved, setSaved] = useState("");
  const save = async (format: string): Promise<void> =>
    desktop ? setSaved((await post<{ path: string }>(`/owner/window/export/${format}`)).path) : download(format);
  return (
    <>
      <div class="buttons">
        <button type="button" class="small" onClick={() => action.run(() => save("jsonl"))}>
          Export all as JSON Lines
        </button>
        <button type="button" class="small" onClick={() => action.run(() => save("csv"))}>
          Export all as CSV
        </button>
      </div>
      {saved && <Notice>Saved as {saved}</Notice>}
      <Failure error={action.error} />
    </>
  );
}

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
      <Export />
    </>
  );
}

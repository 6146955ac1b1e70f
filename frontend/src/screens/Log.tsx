import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type Live, useLive } from "../lib/live";
import { formatDay } from "../lib/time";
import type { LogEntry, LogPage } from "../lib/types";
import { Failure } from "../ui/Notice";
import { Group } from "../ui/Row";
import { LogRow } from "./LogRow";

function byDay(entries: LogEntry[]): [string, LogEntry[]][] {
  const days = new Map<string, LogEntry[]>();
  for (const entry of entries) {
    const day = formatDay(entry.time);
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  return [...days];
}

export interface Pages extends Live<LogPage> {
  newer?(): void;
  older?(): void;
}

/** Loads what a query finds, a page at a time. One answer covers only a part of a long log, so it goes on past empty ones. */
export function usePages(query: Record<string, string>): Pages {
  const asked = String(new URLSearchParams(query));
  const [place, setPlace] = useState({ asked, trail: [""] });
  const trail = place.asked === asked ? place.trail : [""];
  const { data, error } = useLive<LogPage>(`/owner/activity?${asked}&before=${trail.at(-1)}`);
  const goTo = (trail: string[]): void => setPlace({ asked, trail });
  const next = data?.next;
  const goesOn = next && data.entries.length === 0;
  useEffect(() => setPlace({ asked, trail: [""] }), [asked]);
  useEffect(() => {
    if (goesOn) goTo([...trail.slice(0, -1), next]);
  }, [goesOn, next]);
  return {
    data: goesOn ? undefined : data,
    error,
    newer: trail.length > 1 ? () => goTo(trail.slice(0, -1)) : undefined,
    older: next ? () => goTo([...trail, next]) : undefined,
  };
}

interface Props {
  pages: Pages;
  /** What was searched for. */
  words?: string;
  empty: string;
}

/** Lines of the log, by day. */
export function Log({ pages: { data, error, newer, older }, words = "", empty }: Props): JSX.Element {
  if (!data) return error ? <Failure error={error} /> : <p class="box muted">Looking through the log…</p>;
  return (
    <>
      <Failure error={error} />
      {byDay(data.entries).map(([day, ofDay]) => (
        <Group key={day} title={day}>
          {ofDay.map((entry) => (
            <LogRow key={entry.id} entry={entry} words={words} />
          ))}
        </Group>
      ))}
      {data.entries.length === 0 && <p class="box muted">{newer ? "There is nothing older." : empty}</p>}
      {(newer || older) && (
        <div class="buttons">
          <button type="button" disabled={!newer} onClick={newer}>
            Newer
          </button>
          <button type="button" disabled={!older} onClick={older}>
            Older
          </button>
        </div>
      )}
    </>
  );
}

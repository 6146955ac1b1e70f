import type { JSX } from "preact";
import { useLive } from "../lib/live";
import { useServerClock } from "../lib/time";
import type { Tally } from "../lib/types";

const dayCount = 14;

const series = [
  ["silent", "By a rule"],
  ["approved", "Approved"],
  ["denied", "Denied"],
  ["unanswered", "Unanswered"],
] as const;

interface Day {
  date: Date;
  counts: number[];
  total: number;
}

function daysOf(tallies: Tally[], now: number): Day[] {
  return Array.from({ length: dayCount }, (_, index) => {
    const date = new Date(now);
    date.setDate(date.getDate() + index + 1 - dayCount);
    const ofDay = tallies.filter(({ from }) => new Date(from).toDateString() === date.toDateString());
    const counts = series.map(([name]) => ofDay.reduce((sum, tally) => sum + tally[name], 0));
    return { date, counts, total: counts.reduce((sum, count) => sum + count) };
  });
}

function describe({ date, counts }: Day): string {
  const parts = series.map(([, label], index) => `${counts[index]} ${label.toLowerCase()}`);
  return `${date.toLocaleDateString(undefined, { month: "short", day: "numeric" })}: ${parts.join(", ")}`;
}

/** Requests by day and outcome. */
export function Chart(): JSX.Element {
  const now = useServerClock();
  const days = daysOf(useLive<Tally[]>("/owner/activity/tallies").data ?? [], now());
  const tallest = Math.max(1, ...days.map(({ total }) => total));
  return (
    <figure class="chart" aria-label={`Requests in the last ${dayCount} days`}>
      <div class="bars">
        {days.map((day) => (
          <div key={day.date.toDateString()} class="day" role="img" aria-label={describe(day)} title={describe(day)}>
            <span class="total">{day.total > 999 ? `${Math.round(day.total / 1000)}k` : day.total || ""}</span>
            <span class="column" style={{ height: `${(day.total / tallest) * 5}rem` }}>
              {series.map(
                ([name], index) =>
                  Boolean(day.counts[index]) && (
                    <span key={name} class={name} style={{ flexGrow: day.counts[index] }} />
                  ),
              )}
            </span>
            <span class="date">{day.date.getDate()}</span>
          </div>
        ))}
      </div>
      <ul class="legend">
        {series.map(([name, label], index) => (
          <li key={name}>
            <span class={`swatch ${name}`} />
            {label} <strong>{days.reduce((sum, { counts }) => sum + (counts[index] ?? 0), 0)}</strong>
          </li>
        ))}
      </ul>
    </figure>
  );
}

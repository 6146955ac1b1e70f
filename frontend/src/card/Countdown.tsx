import type { JSX } from "preact";
import { useSecondsUntil } from "../lib/time";
import { Icon } from "../ui/Icon";

const urgentSeconds = 30;

/** The time left. In a list it is plain text, so that a page has one timer: that of the open card. */
export function Countdown({ until, inList }: { until: string; inList?: boolean }): JSX.Element {
  const left = useSecondsUntil(until);
  const classes = `countdown ${left <= urgentSeconds ? "urgent" : ""}`;
  const time = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
  if (inList) return <span class={classes}>{time}</span>;
  return (
    <span class={classes} role="timer" aria-label="Time left">
      <Icon name="clock" />
      {time}
    </span>
  );
}

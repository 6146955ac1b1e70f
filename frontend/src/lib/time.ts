import { useEffect, useState } from "preact/hooks";
import { useStatus } from "./status";

const leads = new WeakMap<object, number>();

/** Returns the whole seconds until a moment by the server's clock, and renders again as they pass. */
export function useSecondsUntil(moment: string): number {
  const now = useServerClock();
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  return Math.max(0, Math.ceil((Date.parse(moment) - now()) / 1000));
}

/** Returns a function that tells the time by the server's clock. */
export function useServerClock(): () => number {
  const status = useStatus();
  return () => Date.now() + (leads.get(status) ?? 0);
}

/** Notes how far the server's clock is ahead of this one. Call it as a status arrives. */
export function syncClock(status: { now: string }): void {
  if (!leads.has(status)) leads.set(status, Date.parse(status.now) - Date.now());
}

export function formatDay(moment: string): string {
  return new Date(moment).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function formatTime(moment: string): string {
  return new Date(moment).toLocaleTimeString(undefined, { timeStyle: "short" });
}

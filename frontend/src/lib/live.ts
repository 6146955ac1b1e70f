import { useEffect, useState } from "preact/hooks";
import { authorization, get } from "./api";
import { desktop } from "./desktop";
import { shareAmongTabs } from "./tabs";

const retryMs = 1000;
const listeners = new Set<() => void>();

/** Makes every live view load again. */
export function refresh(): void {
  for (const listener of listeners) listener();
}

/** Refreshes whenever the server reports a change, until the result is called. */
export function followServer(): () => void {
  if (desktop) return desktop.EventsOn("changed", refresh);
  // A browser opens six connections to a server at most, so one tab listens for all.
  return shareAmongTabs("assent.changes", listen, refresh);
}

async function listen(signal: AbortSignal, announce: () => void): Promise<void> {
  while (!signal.aborted) {
    await readEvents(signal, announce).catch(noop);
    if (!signal.aborted) announce(); // the views find out for themselves what is wrong
    await new Promise((resolve) => setTimeout(resolve, retryMs));
  }
}

async function readEvents(signal: AbortSignal, announce: () => void): Promise<void> {
  const response = await fetch("/owner/events", { headers: authorization(), signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    if (chunk.value.includes("data:")) announce();
  }
}

function noop(): void {}

export interface Live<T> {
  /** The last answer, which stays when a later load fails. */
  data?: T;
  error?: Error;
}

/** Loads a path, if there is one, and again after each change. Loads never overlap, so an old answer cannot replace a new one. */
export function useLive<T>(path: string | undefined): Live<T> {
  const [state, setState] = useState<Live<T> & { path?: string }>({});
  useEffect(() => {
    if (!path) return;
    let active = true;
    let loading = false;
    let wanted = false;
    const load = async (): Promise<void> => {
      wanted = true;
      if (loading) return;
      for (loading = true; wanted && active; ) {
        wanted = false;
        const outcome: Live<T> = await get<T>(path).then(
          (data) => ({ data, error: undefined }),
          (error: Error) => ({ error }),
        );
        if (active) setState((last) => ({ ...(last.path === path && last), ...outcome, path }));
      }
      loading = false;
    };
    listeners.add(load);
    void load();
    return () => {
      active = false;
      listeners.delete(load);
    };
  }, [path]);
  return state.path === path ? state : {};
}

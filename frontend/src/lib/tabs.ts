const beatMs = 1000;
const missedBeats = 3;

/**
 * Runs listen in one tab, and calls onNews in every tab when it announces something, until the result is called.
 * A browser may freeze the tab that listens. So that tab sends a beat, and one in sight takes over if it hears none.
 */
export function shareAmongTabs(
  name: string,
  listen: (signal: AbortSignal, announce: () => void) => Promise<void>,
  onNews: () => void,
): () => void {
  const tabs = new BroadcastChannel(name);
  let turn = new AbortController();
  let isListening = false;
  let silentBeats = 0;

  const announce = (): void => {
    onNews();
    tabs.postMessage("news");
  };
  const queue = (steal: boolean): void => {
    turn.abort();
    turn = new AbortController();
    isListening = false;
    const { signal } = turn;
    const lead = async (): Promise<void> => {
      isListening = !signal.aborted;
      await listen(signal, announce);
    };
    navigator.locks.request(name, steal ? { steal } : { signal }, lead).catch((error: Error) => {
      const wasTakenOver = error.name === "AbortError" && !signal.aborted;
      if (wasTakenOver) queue(false);
    });
  };
  const takeOverIfInSight = (): void => {
    silentBeats = 0;
    if (!document.hidden && !isListening) queue(true);
  };
  const beat = setInterval(() => {
    if (isListening) tabs.postMessage("beat");
    else if (++silentBeats >= missedBeats) takeOverIfInSight();
  }, beatMs);
  tabs.onmessage = ({ data }) => {
    silentBeats = 0;
    if (data !== "beat") onNews();
  };
  document.addEventListener("visibilitychange", takeOverIfInSight);
  queue(!document.hidden);

  return () => {
    document.removeEventListener("visibilitychange", takeOverIfInSight);
    clearInterval(beat);
    turn.abort();
    tabs.close();
  };
}

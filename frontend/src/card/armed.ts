import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { desktop } from "../lib/desktop";

/** How long a yes stays inert. */
export const delayMs = 700;
const watchMs = 100;

export interface Arming {
  armed: boolean;
  /** Looks again at this very moment. A click counts only if this is true. */
  confirm(): boolean;
}

/**
 * Keeps a button inert for a moment after it appears, moves or comes into view,
 * so that a click or a key that was meant for something else cannot land on it.
 */
export function useArming(button: RefObject<HTMLElement | null>): Arming {
  const [armed, setArmed] = useState(false);
  const confirm = useRef((): boolean => false);

  useLayoutEffect(() => {
    let stillSince = performance.now();
    let onPage = "";
    let onScreen = "";
    let pageHeight = 0;
    const look = (): boolean => {
      const box = button.current?.getBoundingClientRect();
      const at = (x: number, y: number): string =>
        box ? `${Math.round(box.left + x)},${Math.round(box.top + y)}` : "";
      // Scrolling is no move: the button either goes along with the page, or sticks to the screen.
      const hasMoved = at(scrollX, scrollY) !== onPage && at(0, 0) !== onScreen;
      const height = document.documentElement.scrollHeight;
      // A page that shrinks may scroll by itself, which moves the button on the screen.
      if (!box || hasMoved || height < pageHeight || document.hidden) stillSince = performance.now();
      [onPage, onScreen] = [at(scrollX, scrollY), at(0, 0)];
      pageHeight = height;
      const ready = performance.now() - stillSince >= delayMs;
      setArmed(ready);
      return ready;
    };
    const restart = (): void => {
      [onPage, onScreen] = ["", ""];
      if (document.activeElement === button.current) button.current?.blur();
      look();
    };
    confirm.current = look;
    look();
    const timer = setInterval(look, watchMs);
    // So that the button never looks ready in a frame in which it has moved. The timer finds moves of other causes.
    const changes = new MutationObserver(look);
    changes.observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });
    addEventListener("resize", look);
    const stopListening = desktop?.EventsOn("raised", restart);
    document.addEventListener("visibilitychange", restart);
    // Any web page can open this one under a pop-up, and close that in the middle of a double click.
    if (!desktop) addEventListener("focus", restart);
    return () => {
      removeEventListener("focus", restart);
      removeEventListener("resize", look);
      changes.disconnect();
      clearInterval(timer);
      stopListening?.();
      document.removeEventListener("visibilitychange", restart);
    };
  }, [button]);

  return { armed, confirm: () => confirm.current() };
}

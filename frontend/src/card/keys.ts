import { useLayoutEffect, useRef } from "preact/hooks";
import { delayMs } from "./armed";

export type Command = "next" | "previous" | "approve" | "deny" | "note" | "allow" | "back" | "help";

const plainKeys: Record<string, Command> = {
  j: "next",
  ArrowRight: "next",
  k: "previous",
  ArrowLeft: "previous",
  d: "deny",
  n: "note",
  r: "allow",
  Escape: "back",
  "?": "help",
};

function commandOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): Command | undefined {
  if (altKey) return undefined;
  // No text has this chord in it, so typing into the wrong window cannot approve.
  if (ctrlKey || metaKey) return key === "Enter" && !shiftKey ? "approve" : undefined;
  return plainKeys[key];
}

/** Reports whether a key is the business of a field or a dialog. */
function isTaken({ target, key, isComposing }: KeyboardEvent): boolean {
  if (isComposing || document.querySelector("dialog[open]")) return true;
  if (!(target instanceof Element)) return false;
  if (target.matches("[type=radio], [type=checkbox]")) return key.startsWith("Arrow");
  return target.matches("input, textarea, select");
}

/**
 * Turns keys into commands. A key that is held down counts once. Text that was meant for another window
 * counts not at all, from its first character that is no command until the typing pauses.
 */
export function useKeys(obey: (command: Command) => void): void {
  const latest = useRef(obey);
  latest.current = obey;
  useLayoutEffect(() => {
    let held: string | undefined; // since not every web view marks a repeat
    let typedAt = Number.NEGATIVE_INFINITY;
    const press = (event: KeyboardEvent): void => {
      const isRepeat = event.repeat || event.code === held;
      held = event.code;
      if (isTaken(event)) return;
      const command = commandOf(event);
      const isTyping = event.timeStamp - typedAt < delayMs;
      const isText = /^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey;
      if (isText && (isTyping || !command)) typedAt = event.timeStamp;
      if (!command) return;
      event.preventDefault();
      if (!isRepeat && !isTyping) latest.current(command);
    };
    const release = (): void => {
      held = undefined;
    };
    addEventListener("keydown", press, true);
    addEventListener("keyup", release, true);
    addEventListener("blur", release);
    return () => {
      removeEventListener("keydown", press, true);
      removeEventListener("keyup", release, true);
      removeEventListener("blur", release);
    };
  }, []);
}

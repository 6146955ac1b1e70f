import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { delayMs } from "./armed";
import { type Command, useKeys } from "./keys";

/** A key presses the card's own button, so it can do nothing that a click could not. */
const buttons: Partial<Record<Command, string>> = {
  approve: "button.primary[aria-disabled=false]",
  deny: "button.deny",
  note: "button.note",
  allow: ".next-time > button",
  back: "button.back, .learning .choices > button:first-child",
};

const modifier = /Mac|iP/.test(navigator.platform) ? "⌘" : "Ctrl";

const help: [string[], string][] = [
  [["J", "→"], "Next request"],
  [["K", "←"], "Previous request"],
  [[`${modifier}+Enter`], "Approve"],
  [["D"], "Deny"],
  [["N"], "Deny with a note"],
  [["R"], "Allow next time, with a rule"],
  [["Esc"], "Go back"],
  [["?"], "List these keys"],
];

interface Props {
  /** The request whose card is open. */
  openId?: string;
  onMove?(step: 1 | -1): void;
}

/** Lets the keyboard answer the page's one card, and lists the keys. */
export function Keyboard({ openId, onMove }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const openedAt = useRef(0);
  useLayoutEffect(() => {
    openedAt.current = performance.now();
    // So that keys scroll the card, and a screen reader starts at it.
    if (document.activeElement === document.body) document.querySelector("article")?.focus({ preventScroll: true });
  }, [openId]);

  useKeys((command) => {
    const isUnseen = performance.now() - openedAt.current < delayMs;
    if (command === "help") dialog.current?.showModal();
    else if (command === "next" || command === "previous") onMove?.(command === "next" ? 1 : -1);
    else if (command !== "deny" || !isUnseen)
      document.querySelector<HTMLElement>(`article .decide :is(${buttons[command]})`)?.click();
  });

  return (
    <>
      {openId && (
        <button type="button" class="quiet keys-hint" onClick={() => dialog.current?.showModal()}>
          <kbd>?</kbd> Keys
        </button>
      )}
      <dialog class="keys" ref={dialog} aria-labelledby={titleId}>
        <form method="dialog" class="stack">
          <h2 id={titleId}>Keys</h2>
          <dl>
            {help.map(([keys, does]) => (
              <div key={does}>
                <dt>
                  {keys.map((key) => (
                    <kbd key={key}>{key}</kbd>
                  ))}
                </dt>
                <dd>{does}</dd>
              </div>
            ))}
          </dl>
          <button type="submit">Close</button>
        </form>
      </dialog>
    </>
  );
}

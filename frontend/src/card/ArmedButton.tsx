import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { useArming } from "./armed";

interface Props {
  disabled?: boolean;
  onPress(): void;
  children: ComponentChildren;
}

/** A held Enter would go on pressing until the button is armed. */
function ignoreRepeat(event: KeyboardEvent): void {
  if (event.repeat && event.key === "Enter") event.preventDefault();
}

/** The button that says yes. A click that it ignores is cancelled. */
export function ArmedButton({ disabled = false, onPress, children }: Props): JSX.Element {
  const button = useRef<HTMLButtonElement>(null);
  const { armed, confirm } = useArming(button);
  const press = (click: MouseEvent): void => {
    if (confirm() && !disabled) onPress();
    else click.preventDefault();
  };
  return (
    <button
      type="button"
      class="primary"
      ref={button}
      aria-disabled={!armed || disabled}
      onClick={press}
      onKeyDown={ignoreRepeat}
    >
      {children}
    </button>
  );
}

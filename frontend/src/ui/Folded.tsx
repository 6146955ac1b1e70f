import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  open?: boolean;
  children: ComponentChildren;
}

/** A part of a page that few owners need, behind its title. */
export function Folded({ title, open, children }: Props): JSX.Element {
  return (
    <details class="folded" open={open}>
      <summary>{title}</summary>
      <div class="stack">{children}</div>
    </details>
  );
}

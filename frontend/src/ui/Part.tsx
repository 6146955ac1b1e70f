import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  note: string;
  children: ComponentChildren;
}

/** The lower part of a page, set off by a heading, which most owners can skip. */
export function Part({ title, note, children }: Props): JSX.Element {
  return (
    <section class="part" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <p class="muted">{note}</p>
      </header>
      {children}
    </section>
  );
}

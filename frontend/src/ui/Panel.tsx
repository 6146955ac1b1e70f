import type { ComponentChildren, JSX } from "preact";
import { Icon, type IconName } from "./Icon";

interface Props {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}

/** One step or state that has the screen to itself. */
export function Panel({ icon, title, children }: Props): JSX.Element {
  return (
    <section class="panel">
      <span class="emblem">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

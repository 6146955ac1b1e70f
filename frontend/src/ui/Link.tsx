import type { ComponentChildren, JSX } from "preact";
import { navigate, usePath } from "../lib/route";

interface Props {
  to: string;
  class?: string;
  children: ComponentChildren;
}

export function Link({ to, children, ...rest }: Props): JSX.Element {
  const isCurrent = usePath() === to;
  const follow = (event: MouseEvent): void => {
    event.preventDefault();
    navigate(to);
  };
  return (
    <a href={to} class={rest.class} aria-current={isCurrent ? "page" : undefined} onClick={follow}>
      {children}
    </a>
  );
}

import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./Icon";

interface Props {
  tone?: "info" | "warning" | "danger";
  children: ComponentChildren;
}

export function Notice({ tone = "info", children }: Props): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={tone === "danger" ? "alert" : undefined}>
      <Icon name={tone === "info" ? "info" : "warning"} />
      <div>{children}</div>
    </div>
  );
}

export function Failure({ error }: { error?: Error }): JSX.Element | null {
  return error ? <Notice tone="danger">{error.message}</Notice> : null;
}

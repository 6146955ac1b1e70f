import type { JSX } from "preact";
import { ApiError } from "../lib/api";

/** Returns the server's own words if it answers, but cannot use its store. They name the problem, and then the way back. */
export function storeFault(error: Error | undefined): string | undefined {
  return error instanceof ApiError && error.code === "temporarily_unavailable" ? error.message : undefined;
}

/** Text in which each of Assent's commands is set as code. */
function WithCommands({ text }: { text: string }): JSX.Element {
  const parts = text.split(/(assent (?:repair|restore)|assent\.db(?:\.rescued)?)/);
  return <>{parts.map((part, index) => (index % 2 ? <code key={part}>{part}</code> : part))}</>;
}

export function StoreBanner({ fault }: { fault: string }): JSX.Element {
  const [problem, wayBack] = fault.split(/; (.*)/);
  return (
    <p class="banner danger" role="alert">
      <strong>{problem}.</strong> Every request is refused.{" "}
      {wayBack && <WithCommands text={wayBack.charAt(0).toUpperCase() + wayBack.slice(1)} />}
    </p>
  );
}

import type { JSX } from "preact";
import { Untrusted } from "../ui/Untrusted";

// Only the marks of headings, bold text and code are taken out. A full Markdown parser would also
// hide comments, link addresses and definitions, and the owner has to see all that they approve.
const fencedCode = /^```[\w+-]{0,12}\n([\s\S]*?)^```$/m;
const heading = /^(#{1,6} .+)$/m;
const marked = /(`[^`\n]+`|\*\*[^*\n]+\*\*)/;

function Words({ text }: { text: string }): JSX.Element {
  const parts = text.split(marked).map((part, index) => {
    if (index % 2 === 0) return <Untrusted key={index} text={part} />;
    const [Mark, width] = part.startsWith("`") ? (["code", 1] as const) : (["strong", 2] as const);
    return (
      <Mark key={index}>
        <Untrusted text={part.slice(width, -width)} />
      </Mark>
    );
  });
  return <>{parts}</>;
}

function Prose({ text }: { text: string }): JSX.Element {
  const parts = text.split(heading).flatMap((part, index) =>
    index % 2 === 1 ? (
      <h3 key={index} class={part.startsWith("# ") ? "title" : undefined}>
        <Words text={part.replace(/^#+ /, "")} />
      </h3>
    ) : (
      part
        .split("\n\n")
        .map((paragraph) => paragraph.replace(/^\n+/, "").trimEnd())
        .filter(Boolean)
        .map((paragraph, place) => (
          <p key={`${index}.${place}`}>
            <Words text={paragraph} />
          </p>
        ))
    ),
  );
  return <>{parts}</>;
}

/** An agent's plan, set for reading. It is never taken for HTML. */
export function Plan({ plan }: { plan: string }): JSX.Element {
  return (
    <div class="plan">
      {plan.split(fencedCode).map((part, index) =>
        index % 2 === 0 ? (
          <Prose key={index} text={part} />
        ) : (
          <div key={index} class="block">
            <Untrusted text={part.trimEnd()} />
          </div>
        ),
      )}
    </div>
  );
}

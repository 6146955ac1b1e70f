import type { ComponentChild, JSX } from "preact";

// The first branch lets an emoji keep its one variation selector. The second finds what draws
// nothing, passes for a plain space, or changes the direction of the text.
const hidden = /\p{Extended_Pictographic}\uFE0F|(?![ \n\t])([\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800])/gu;

function codeOf(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Shows text that someone else wrote, with nothing in it hidden and no effect on the text around it. */
export function Untrusted({ text }: { text: string }): JSX.Element {
  const parts: ComponentChild[] = [];
  let shownUpTo = 0;
  for (const match of text.matchAll(hidden)) {
    if (!match[1]) continue;
    parts.push(text.slice(shownUpTo, match.index), <span class="hidden-character">{codeOf(match[1])}</span>);
    shownUpTo = match.index + match[1].length;
  }
  return (
    <bdi class="untrusted">
      {parts}
      {text.slice(shownUpTo)}
    </bdi>
  );
}

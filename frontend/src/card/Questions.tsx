import type { JSX } from "preact";
import { useId } from "preact/hooks";
import type { Answer } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import type { Question } from "./conversation";

const textLength = 512;

interface AskedProps {
  question: Question;
  answer?: Answer;
  /** Absent once the request is settled. */
  onAnswer?(answer: Answer): void;
}

function Asked({ question, answer = {}, onAnswer }: AskedProps): JSX.Element {
  const group = useId();
  const { multiple, options, header } = question;
  const { chosen = [], text = "" } = answer;
  const choose = (label: string, isOn: boolean): void => {
    const others = chosen.filter((each) => each !== label);
    onAnswer?.(multiple ? { chosen: isOn ? [...others, label] : others, text } : { chosen: [label] });
  };
  const caption = [header, multiple && "Choose any"].filter(Boolean).join(" · ");
  return (
    <fieldset class="question" disabled={!onAnswer}>
      <legend>
        {caption && (
          <span class="topic">
            <Untrusted text={caption} />
          </span>
        )}
        <Untrusted text={question.text} />
      </legend>
      {options.map(({ label, description, preview }, index) => (
        <label class="answer-option" key={index}>
          <input
            type={multiple ? "checkbox" : "radio"}
            name={group}
            checked={chosen.includes(label)}
            onChange={(event) => choose(label, event.currentTarget.checked)}
          />
          <span>
            <Untrusted text={label} />
            {description && (
              <span class="muted">
                <Untrusted text={description} />
              </span>
            )}
            {preview && (
              <span class="block">
                <Untrusted text={preview} />
              </span>
            )}
          </span>
        </label>
      ))}
      {onAnswer ? (
        <input
          type="text"
          aria-label="Your own answer"
          placeholder={options.length > 0 ? "Something else…" : "Your answer"}
          autocomplete="off"
          maxLength={textLength}
          value={text}
          onInput={(event) => onAnswer({ chosen: multiple ? chosen : [], text: event.currentTarget.value })}
        />
      ) : (
        text && (
          <p class="owners-words" dir="auto">
            {text}
          </p>
        )
      )}
    </fieldset>
  );
}

interface Props {
  questions: Question[];
  answers: Answer[];
  onChange?(answers: Answer[]): void;
}

/** An agent's questions. Each takes its options, or the owner's own words. */
export function Questions({ questions, answers, onChange }: Props): JSX.Element {
  const answered = (index: number, answer: Answer): Answer[] =>
    questions.map((_, each) => (each === index ? answer : (answers[each] ?? {})));
  return (
    <>
      {questions.map((question, index) => (
        <Asked
          key={index}
          question={question}
          answer={answers[index]}
          onAnswer={onChange && ((answer) => onChange(answered(index, answer)))}
        />
      ))}
    </>
  );
}
